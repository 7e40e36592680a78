package gitea

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

var errNoSearch = fmt.Errorf("%w: the server lets nobody search its accounts", forge.ErrRefused)

// Me returns the token's own account.
func (c *Client) Me(ctx context.Context) (forge.User, error) {
	u, _, err := c.api(ctx).GetMyUserInfo()
	if err == nil && toUser(u) == (forge.User{}) {
		err = errors.New("the answer names no account")
	}
	return toUser(u), c.failed(err, "find whose token this is")
}

// User finds an account by login, in any letter case.
func (c *Client) User(ctx context.Context, login string) (forge.User, error) {
	user, err := c.byLogin(ctx, login)
	if err != nil {
		return forge.User{}, c.failed(err, "look up the account %q", login)
	}
	return user, nil
}

func (c *Client) byLogin(ctx context.Context, login string) (forge.User, error) {
	if !rest.IsName(login) {
		return forge.User{}, forge.ErrNotFound
	}
	u, _, err := c.api(ctx).GetUserInfo(login)
	user := toUser(u)
	switch {
	case err != nil:
		return user, err
	case user.ID < 1 || !strings.EqualFold(user.Login, login):
		// A former login leads to its last owner, until anyone takes it.
		return user, forge.ErrNotFound
	}
	// An organization is described like a person, but the search leaves it out.
	if _, err = c.byID(ctx, user.ID); errors.Is(err, errNoSearch) {
		if _, _, err = c.api(ctx).GetOrg(login); err == nil {
			err = forge.ErrNotFound
		} else if errors.Is(err, forge.ErrNotFound) {
			err = nil
		}
	}
	if errors.Is(err, forge.ErrNotFound) {
		err = fmt.Errorf("%w: it is an organization, not a person", forge.ErrNotFound)
	}
	return user, err
}

// UserByID finds an account under whatever login it has now.
func (c *Client) UserByID(ctx context.Context, id int64) (forge.User, error) {
	user, err := c.byID(ctx, id)
	return user, c.failed(err, "look up the account with id %d", id)
}

func (c *Client) byID(ctx context.Context, id int64) (forge.User, error) {
	if id < 1 {
		return forge.User{}, forge.ErrNotFound
	}
	found, _, err := c.api(ctx).SearchUsers(sdk.SearchUsersOption{UID: id})
	if rest.Answered(err, http.StatusNotFound, "") {
		return forge.User{}, errNoSearch
	} else if err != nil {
		return forge.User{}, err
	}
	for _, u := range found {
		if user := toUser(u); user.ID == id {
			return user, nil
		}
	}
	return forge.User{}, forge.ErrNotFound
}

// Users returns the people who have these logins or these ids today.
func (c *Client) Users(ctx context.Context, wanted []forge.User) (found []forge.User, err error) {
	keep := func(u forge.User, err error) error {
		if err == nil && !slices.Contains(found, u) {
			found = append(found, u)
		} else if errors.Is(err, forge.ErrNotFound) || errors.Is(err, errNoSearch) {
			return nil
		}
		return err
	}
	for _, w := range wanted {
		err := keep(c.byID(ctx, w.ID))
		if err == nil && !slices.ContainsFunc(found, func(u forge.User) bool { return strings.EqualFold(u.Login, w.Login) }) {
			err = keep(c.byLogin(ctx, w.Login))
		}
		if err != nil {
			return nil, c.failed(err, "look up accounts")
		}
	}
	return found, nil
}
