package gitea

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

func administers(mode sdk.AccessMode) bool {
	return mode == sdk.AccessModeAdmin || mode == sdk.AccessModeOwner
}

func writes(mode sdk.AccessMode) bool { return mode == sdk.AccessModeWrite || administers(mode) }

// Writers lists the owner, and the teams, collaborators and deploy keys that may push.
func (c *Client) Writers(ctx context.Context) (all []forge.Member, _ error) {
	for _, find := range []func(context.Context) ([]forge.Member, error){c.teams, c.collaborators, c.deployKeys} {
		members, err := find(ctx)
		if err != nil {
			return nil, c.failed(err, "list who may write")
		}
		all = append(all, members...)
	}
	return all, nil
}

// teams returns the owner, where that is a person.
func (c *Client) teams(ctx context.Context) (members []forge.Member, _ error) {
	var teams []struct {
		Name       string
		Permission sdk.AccessMode
		Units      map[string]sdk.AccessMode `json:"units_map"`
	}
	_, err := c.call(ctx, http.MethodGet, "/teams", nil, &teams)
	if rest.Answered(err, http.StatusMethodNotAllowed, "") {
		return []forge.Member{{Kind: forge.Person, Name: c.owner, Admin: true}}, nil
	}
	for _, t := range teams {
		// Whoever may write to Actions has the workflows of their forks run unasked.
		if admin := administers(t.Permission); admin || writes(t.Units["repo.code"]) || writes(t.Units["repo.actions"]) {
			members = append(members, forge.Member{Kind: forge.Team, Name: t.Name, Admin: admin})
		}
	}
	return members, err
}

func (c *Client) collaborators(ctx context.Context) (members []forge.Member, _ error) {
	users, err := counted[sdk.User](ctx, c, "/collaborators")
	for _, u := range users {
		if mode, err := c.accessOf(ctx, u.UserName); err != nil {
			return nil, err
		} else if writes(mode) {
			members = append(members, forge.Member{Kind: forge.Person, Name: u.UserName, Admin: administers(mode)})
		}
	}
	return members, err
}

// accessOf counts what an account has through a team, or as the server's administrator.
func (c *Client) accessOf(ctx context.Context, login string) (sdk.AccessMode, error) {
	var access struct{ Permission sdk.AccessMode }
	_, err := c.call(ctx, http.MethodGet, "/collaborators/"+url.PathEscape(login)+"/permission", nil, &access)
	return access.Permission, err
}

func (c *Client) deployKeys(ctx context.Context) (members []forge.Member, _ error) {
	keys, err := counted[sdk.DeployKey](ctx, c, "/keys")
	for _, k := range keys {
		if !k.ReadOnly {
			members = append(members, forge.Member{Kind: forge.DeployKey, Name: k.Title})
		}
	}
	return members, err
}

// AddWriter makes an account a collaborator with write access.
func (c *Client) AddWriter(ctx context.Context, login string) error {
	_, err := c.api(ctx).AddCollaborator(c.owner, c.name, login, sdk.AddCollaboratorOption{Permission: new(sdk.AccessModeWrite)})
	return c.failed(err, "give %s write access", login)
}

// TokenOwner says whose a token is, once its scopes are known to do.
func (c *Client) TokenOwner(ctx context.Context, token string) (forge.Member, error) {
	other, err := c.with(token)
	if err != nil {
		return forge.Member{}, err
	}
	me, err := other.Me(ctx)
	if err != nil {
		return forge.Member{}, err
	}
	// No request tells a token's scopes. They are checked first of all, and nothing has the number 0.
	for _, kind := range []string{"pulls", "issues"} {
		if _, err := other.call(ctx, http.MethodPatch, "/"+kind+"/0", struct{}{}, nil); rest.Answered(err, http.StatusForbidden, "scope") {
			return forge.Member{}, other.failed(err, "try the token of %s", me.Login)
		} else if err != nil && !errors.Is(err, forge.ErrNotFound) && !errors.Is(err, forge.ErrRefused) {
			return forge.Member{}, other.failed(err, "try the token of %s", me.Login)
		}
	}
	mode, err := c.accessOf(ctx, me.Login)
	return forge.Member{Kind: forge.Person, Name: me.Login, Admin: administers(mode)}, c.failed(err, "find what %s may do", me.Login)
}

// with returns a client for the same repository, with another token.
func (c *Client) with(token string) (*Client, error) {
	return New(c.conn.Base.String(), token, c.owner+"/"+c.name, c.options...)
}
