package session

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Fork is where the user's branches go. It is the ledger's own repository for
// someone who may write there and has no fork.
type Fork struct {
	// Owner is empty if the repository is on no forge.
	Owner string
	// Remote is a remote's name, or a URL.
	Remote string
	// Name is its full name, and empty if it is no fork or there is no token.
	Name string
	// Fresh says that the forge may still be making it.
	Fresh bool
}

// Fork returns where to push, and creates the fork if there is none. Without a
// token, that can only be one of the remotes.
func (s *Session) Fork(ctx context.Context) (_ Fork, err error) {
	if s.Elsewhere != nil {
		return Fork{}, s.Elsewhere
	} else if s.fork.Remote == "" {
		if s.fork, err = s.findFork(ctx); err == nil && s.fork.Remote == "" {
			s.fork, err = s.makeFork(ctx)
		}
	}
	return s.fork, err
}

// ForkOwner returns the owner of what [Session.Fork] would return, and creates nothing.
func (s *Session) ForkOwner(ctx context.Context) (string, error) {
	fork, err := s.findFork(ctx)
	return fork.Owner, err
}

// findFork gives only the owner of a fork that the forge must be asked for.
func (s *Session) findFork(ctx context.Context) (Fork, error) {
	if !s.Token.Found() {
		r := s.remotes[max(0, slices.IndexFunc(s.remotes, func(r remote) bool { return r.name == "origin" }))]
		return Fork{Owner: owner(r.repository), Remote: r.name}, nil
	}
	me, err := s.Me(ctx)
	if err != nil {
		return Fork{}, err
	}
	_, name, _ := strings.Cut(s.Upstream.FullName, "/")
	if r, ok := s.named(me.Login + "/" + name); ok {
		fork := Fork{Owner: me.Login, Remote: r.name}
		if !ledger.SameName(r.repository, s.Upstream.FullName) {
			fork.Name = r.repository
		}
		return fork, nil
	}
	if s.Upstream.CanPush || ledger.SameName(owner(s.Upstream.FullName), me.Login) {
		return Fork{Owner: owner(s.Upstream.FullName), Remote: s.Remote}, nil
	}
	return Fork{Owner: me.Login}, nil
}

func (s *Session) makeFork(ctx context.Context) (Fork, error) {
	fork, err := s.Client.Fork(ctx)
	if err != nil {
		return Fork{}, Explain(hint.With(err, "fork %s in a browser, and add the fork with `git remote add fork URL`; "+
			"if it cannot be forked, ask an administrator to allow that, or for write access", s.Upstream.URL))
	}
	return Fork{Owner: owner(fork.FullName), Remote: s.remoteFor(fork.FullName), Name: fork.FullName, Fresh: true}, nil
}

// Sync brings a fork's default branch up to date with the ledger.
func (s *Session) Sync(ctx context.Context, fork Fork) error {
	client, err := s.dial(fork.Name)
	if err != nil {
		return err
	}
	return client.SyncFork(ctx, s.Upstream.DefaultBranch)
}

// IsBarred reports whether GitHub has refused a request to a fine-grained token.
func IsBarred(err error) bool {
	return err != nil && strings.Contains(err.Error(), "not accessible by personal access token")
}

// Explain gives the cure for GitHub's refusal of a fine-grained token, and
// leaves any other error as it is.
func Explain(err error) error {
	if !IsBarred(err) {
		return err
	}
	return hint.With(err, "a fine-grained token cannot contribute to a repository of someone else's: "+
		"use `gh auth login`, or a classic token with the scope public_repo (repo for a private ledger)")
}

// CompareURL returns the page that opens a pull request from a branch, or "" if
// there is no forge. The forge fills its form from the branch's one commit.
func (s *Session) CompareURL(fork Fork, branch string) string {
	if s.Client == nil || fork.Owner == "" {
		return ""
	}
	path := url.URL{Path: fmt.Sprintf("/%s/compare/%s...%s:%s", s.Upstream.FullName, s.Upstream.DefaultBranch, fork.Owner, branch)}
	return s.Host.Server + path.EscapedPath() + "?expand=1"
}

// IssueURL returns the page that opens an issue, filled in. If the body is too
// long for that, the page has only the title.
func (s *Session) IssueURL(title, body string) (link string, whole bool) {
	// GitHub takes some 8,000 bytes, and escapes them once more for whoever must sign in first.
	const longest = 8000
	page := s.Host.Server + "/" + s.Upstream.FullName + "/issues/new?title=" + url.QueryEscape(title)
	if link = page + "&body=" + url.QueryEscape(body); len(url.QueryEscape(link)) > longest {
		return page, false
	}
	return link, true
}

func owner(repository string) string {
	login, _, _ := strings.Cut(repository, "/")
	return login
}
