package actions

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func (e *Env) onGitea() bool {
	return strings.HasSuffix(strings.TrimRight(e.APIURL, "/"), gitea.APIPath)
}

// FromClone returns the surroundings of a step that no runner has started. Its
// repository is the one on Gitea that a clone's remote names.
func FromClone(ctx context.Context, dir string, getenv func(string) string) (*Env, error) {
	c, err := clone.Open(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	host, repository, token, err := session.LocateGitea(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Env{
		Event: "schedule", Repository: repository, APIURL: host.API, ServerURL: host.Server,
		Workspace: dir, Token: token.Secret(), site: strings.TrimSpace(getenv("GITCOIN_SITE")),
	}, nil
}

// giteaBot takes the token's own account for the bot.
func (e *Env) giteaBot(ctx context.Context, options []rest.Option) (forge.Forge, error) {
	if e.Token == "" {
		return nil, hint.With(errors.New("GITEA_TOKEN is not set"), "pass the bot's token to this step in the workflow's `env`; a comment on a fork's pull request gets no secrets")
	}
	client, err := gitea.New(e.ServerURL, e.Token, e.Repository, options...)
	if err != nil {
		return nil, err
	}
	if client, err = client.AsBot(ctx); err != nil {
		return nil, hint.With(fmt.Errorf("cannot tell the bot's account: %w", err), "its token needs write:repository, write:issue and read:user")
	}
	return client, nil
}
