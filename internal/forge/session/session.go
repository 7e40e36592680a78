// Package session works out from a clone's remotes where its ledger lives, and
// who the user is there.
package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// ErrNoRemote means that a clone is tied to no other repository.
var ErrNoRemote = hint.With(errors.New("this clone has no remote"), "add the ledger's with `git remote add origin URL`")

// ErrFetch is wrapped by the error for a ledger that git could not fetch.
var ErrFetch = errors.New("cannot fetch the ledger")

// A Session is a clone, and the ledger's repository as just fetched.
type Session struct {
	Clone *clone.Clone
	// Host is zero, and Client nil, if the ledger has no forge, or the remote is on none.
	Host   Host
	Token  token.Token
	Client Client
	// Upstream is the ledger's repository. If Unreachable is set, the API did
	// not describe it, and only its name and default branch are known.
	Upstream    forge.Repository
	Unreachable error
	// Elsewhere wraps [ledger.ErrElsewhere] if the remote is on a forge that is
	// not the ledger's, such as a mirror. There is then no Token and no Client.
	Elsewhere error
	// Remote is how git reaches Upstream: a remote's name, or a URL.
	Remote string
	// Tip is the last commit of its default branch, and zero if it is empty.
	Tip object.ID

	home    Host   // the user's GitHub
	forge   string // the name of the ledger's
	remotes []remote
	me      forge.User
	fork    Fork
	clock   *clock
	dial    dialer
}

// Open finds the ledger's repository and fetches its default branch.
//
// That is the remote named upstream, or else origin, or what either was forked
// from. A ledger may itself be a fork of the tools or of another ledger, so a
// repository with another genesis is passed over.
//
// The ledger's policy says which kind of forge the host is. If it names none,
// only git speaks to that host, whichever it is.
func Open(ctx context.Context, c *clone.Clone) (*Session, error) {
	known, _ := c.LedgerTip(ctx) // an empty clone has none
	policy := c.PolicyAt(known)
	s, err := open(ctx, c, policy)
	if err != nil {
		return nil, err
	}
	// A remote that lacks a move which the clone has is behind, or is the old home.
	if fetched := c.PolicyAt(s.Tip); !s.Tip.IsZero() && fetched.Moves >= policy.Moves {
		if fetched.Forge != policy.Forge {
			if s, err = open(ctx, c, fetched); err != nil {
				return nil, err
			}
		}
		policy = fetched
	}
	s.checkHome(policy)
	return s, nil
}

// checkHome takes the API away where the remote's forge is not the ledger's.
func (s *Session) checkHome(policy ledger.Policy) {
	if s.Client == nil {
		return
	}
	if err := policy.Serves(s.Host.Kind(), forge.HostOf(cmp.Or(s.Upstream.URL, s.Host.Server))); err != nil {
		s.Elsewhere = hint.With(fmt.Errorf("%s/%s: %w", s.Host.Name(), s.Upstream.FullName, err),
			"point this clone there with `git remote set-url %s %s`", s.remotes[0].name, cmp.Or(policy.Home, "URL"))
		s.Token, s.Client, s.Unreachable = token.Token{}, nil, nil
	}
}

func open(ctx context.Context, c *clone.Clone, policy ledger.Policy) (*Session, error) {
	s := &Session{Clone: c, clock: new(clock)}
	if err := s.readRemotes(ctx, policy); err != nil {
		return nil, err
	}
	if err := s.use(ctx, s.remotes[0]); err != nil {
		return nil, err
	}
	if len(s.remotes) > 1 && s.remotes[0].name == "upstream" && !s.sameLedger(ctx) {
		if err := s.use(ctx, s.remotes[1]); err != nil {
			return nil, err
		}
	}
	for s.Upstream.Parent != "" {
		parent := *s
		at := address{host: s.Host, repository: s.Upstream.Parent}
		if err := parent.use(ctx, remote{s.remoteFor(at.repository), at}); err != nil {
			return nil, err
		}
		if !parent.sameLedger(ctx) {
			break
		}
		*s = parent
	}
	return s, s.keep(ctx)
}

// use takes a repository for the ledger's.
func (s *Session) use(ctx context.Context, r remote) (err error) {
	s.Remote, s.Upstream, s.Unreachable = r.name, forge.Repository{FullName: r.repository}, nil
	if err := s.connect(ctx, r.address); err != nil {
		return err
	}
	if s.Client != nil {
		switch described, err := s.Client.Repository(ctx); {
		case err == nil:
			s.Upstream = described
		case errors.Is(err, forge.ErrBadToken):
			s.Unreachable = hint.With(err, "renew the token, which comes from %s", s.Token.Source)
		default:
			s.Unreachable = err
		}
	}
	if s.Tip, err = s.fetch(ctx); err != nil {
		return fmt.Errorf("%w: %w", ErrFetch, err)
	}
	return nil
}

// fetch asks the remote for its default branch only if no other answer has named it.
func (s *Session) fetch(ctx context.Context) (tip object.ID, err error) {
	if s.Upstream.DefaultBranch != "" {
		if tip, err = s.Clone.FetchBranch(ctx, s.Remote, s.Upstream.DefaultBranch); err != nil || !tip.IsZero() {
			return tip, err
		}
	}
	branch, tip, err := s.Clone.FetchDefault(ctx, s.Remote)
	if err == nil {
		s.Upstream.DefaultBranch = branch
	}
	return tip, err
}

// sameLedger reports whether Tip has the clone's genesis, or any if the clone has none.
func (s *Session) sameLedger(ctx context.Context) bool {
	theirs, _ := s.Clone.FileAt(s.Tip, ledger.GenesisPath) // an empty repository has none
	var ours object.File
	if tip, err := s.Clone.LedgerTip(ctx); err == nil {
		ours, _ = s.Clone.FileAt(tip, ledger.GenesisPath)
	}
	return theirs.Exists() && (theirs == ours || !ours.Exists())
}

// Refresh fetches the default branch again, and moves Tip.
func (s *Session) Refresh(ctx context.Context) error {
	tip, err := s.fetch(ctx)
	if err != nil || tip == s.Tip {
		return err
	}
	s.Tip = tip
	return s.keep(ctx)
}

func (s *Session) keep(ctx context.Context) error {
	if s.Tip.IsZero() {
		return nil
	}
	// The ref only serves later runs with no network. A clone that cannot be written can still be read.
	_ = s.Clone.Remember(ctx, s.Tip)
	return s.Clone.Complete(ctx, s.Tip)
}

// NeedAPI returns why the API cannot be read, if it cannot.
func (s *Session) NeedAPI() error {
	if s.Elsewhere != nil {
		return s.Elsewhere
	} else if s.Client == nil {
		return hint.With(fmt.Errorf("the remote %s is not a repository on %s", s.Remote, s.forge), "point it there with `git remote set-url %s URL`", s.Remote)
	}
	if s.Unreachable != nil && !s.Token.Found() {
		return hint.With(s.Unreachable, "%s", s.tokenHint())
	}
	return s.Unreachable
}

func (s *Session) tokenHint() string {
	if s.Host.Kind() == ledger.Gitea {
		return giteaTokenHint(s.Host)
	} else if s.Host != s.home {
		return fmt.Sprintf("run `gh auth login --hostname %s`, or set GH_HOST=%[1]s if GH_TOKEN is for that host", s.Host.Name())
	}
	return "run `gh auth login`, or set GH_TOKEN"
}

// Me returns the token's account, or why there is none.
func (s *Session) Me(ctx context.Context) (_ forge.User, err error) {
	if s.Client != nil && !s.Token.Found() {
		return forge.User{}, hint.With(fmt.Errorf("there is no token for %s", s.Host.Name()), "%s", s.tokenHint())
	}
	if err = s.NeedAPI(); err == nil && s.me.Login == "" {
		s.me, err = s.Client.Me(ctx)
	}
	return s.me, err
}
