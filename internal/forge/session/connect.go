package session

import (
	"context"
	"net/http"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

// A Client is one repository, as a person's token reaches it. What only some
// forges have, such as [forge.Settings], is found by a type assertion.
type Client interface {
	forge.Forge
	forge.Accounts
	forge.Contributor
}

// A dialer returns the client for a repository of one host.
type dialer func(repository string) (Client, error)

// Connect returns a client for a repository, with the user's token for its
// host if there is one. Dir, if not empty, may hold a token's file.
func Connect(ctx context.Context, host Host, repository, dir string) (Client, token.Token, error) {
	dial, t, err := dialerFor(ctx, host, dir, http.DefaultTransport)
	if err != nil {
		return nil, t, err
	}
	client, err := dial(repository)
	return client, t, err
}

// dialerFor is the one place where a person's commands learn which forge they talk to.
func dialerFor(ctx context.Context, host Host, dir string, via http.RoundTripper) (dialer, token.Token, error) {
	t, err := tokenFor(ctx, host, dir)
	options := []rest.Option{rest.WithTransport(via)}
	if !t.Found() {
		// Without a token the API only adds to what git says, and is not worth a wait.
		options = append(options, rest.WithPatience(0))
	}
	return func(repository string) (Client, error) {
		if host.Kind() == ledger.Gitea {
			return gitea.New(host.Server, t.Secret(), repository, options...)
		}
		return github.New(host.API, t.Secret(), repository, options...)
	}, t, err
}

func tokenFor(ctx context.Context, host Host, dir string) (token.Token, error) {
	if host.Kind() == ledger.Gitea {
		return giteaToken(host)
	}
	home, err := Home()
	if err != nil {
		return token.Token{}, err
	}
	return token.Find(ctx, host.Name(), host == home, dir)
}

func (s *Session) connect(ctx context.Context, at address) (err error) {
	if at == (address{}) {
		s.Host, s.Token, s.Client = Host{}, token.Token{}, nil
		return nil
	}
	if at.host != s.Host {
		s.Host = at.host
		if s.dial, s.Token, err = dialerFor(ctx, at.host, s.Clone.WorkTree, s.clock); err != nil {
			return err
		} else if s.Token.Found() {
			s.Clone.FallBackOn(s.Host.Server, s.Token.Secret())
		}
	}
	s.Client, err = s.dial(at.repository)
	return err
}
