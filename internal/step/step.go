// Package step is one run of a workflow step, and the two steps that look at a
// single pull request: validate-tx and consensus-check. Package settle has the
// steps that sweep all proposals, and package tip has answer-tip. Both are built on a [Step].
//
// An event says only where to look. Each step reads the proposals and main
// afresh, and works the verdict out again, so events may be lost, doubled or
// late, and a step may die at any point. Labels, statuses and comments are
// output for people; a step reads them only to avoid writing them twice.
//
// The package owns a run's connections to the forge and to git, and the names of
// the workflows. It calls proposal for verdicts, budget for what it may spend,
// and notify for what it says. It never moves main.
package step

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify/post"
	"github.com/gitcoin/gitcoin/internal/text"
)

// A Remote is the ledger's repository on the forge. [gitdb.Remote] is one.
type Remote interface {
	// Refs returns where some refs are now. A ref that does not exist is left out.
	Refs(ctx context.Context, names ...string) (map[string]object.ID, error)
	// Fetch makes commits readable in the step's repository, or returns an error.
	Fetch(ctx context.Context, commits ...object.ID) error
	// Backfill fetches the whole history of a commit, for an audit.
	Backfill(ctx context.Context, tip object.ID) error
	// Push moves a ref from old to next, where zero stands for no ref. It returns
	// [gitdb.ErrMoved] if the ref is not at old, and [gitdb.ErrRejected] if the
	// forge refuses. After any other error, the push may have taken effect.
	Push(ctx context.Context, ref string, old, next object.ID) error
}

// A Step is one run of a workflow step. Its fields must not change once it has begun.
type Step struct {
	Forge forge.Forge
	// These are what only some forges have, or nil. [Step.Use] sets them with Forge.
	Workflows forge.Dispatcher
	Quota     forge.Quota
	Merges    forge.MergeMarker
	Timeline  forge.Timeline
	Closings  forge.ClosingFinder

	Remote Remote
	// Repo is where objects are fetched to and made. Its refs are never read.
	Repo *gitdb.Repo
	// Branch is the default branch. If it is empty, the forge is asked.
	Branch string
	// Site is the explorer's address. If it is empty, comments name only commands.
	Site  string
	Now   func() time.Time
	Sleep func(context.Context, time.Duration) error
	Log   io.Writer
	// Summary adds Markdown to the job summary.
	Summary func(markdown string) error

	poster *post.Poster
	// host is that of the repository's web address, once the forge has been asked.
	host string
	dry  bool
}

// Use gives the step its forge, with all that the forge can do.
func (s *Step) Use(f forge.Forge) *Step {
	s.Forge = f
	s.Workflows, _ = f.(forge.Dispatcher)
	s.Quota, _ = f.(forge.Quota)
	s.Merges, _ = f.(forge.MergeMarker)
	s.Timeline, _ = f.(forge.Timeline)
	s.Closings, _ = f.(forge.ClosingFinder)
	return s
}

// Logf writes one line to the log. Its arguments may hold a stranger's words.
func (s *Step) Logf(format string, args ...any) {
	fmt.Fprintln(s.Log, text.Line(fmt.Sprintf(format, args...)))
}

// Poster returns what writes this run's statuses, labels and comments.
func (s *Step) Poster() *post.Poster {
	if s.poster == nil {
		s.poster = post.New(s.Forge, s.Site, s.Logf)
	}
	return s.poster
}

// NewBudget returns a budget of the forge's requests and comments, with nothing counted yet.
func (s *Step) NewBudget() *budget.Budget {
	return budget.New(s.Quota, s.Forge.Traits().PostsPerHour)
}

// UnlessUnfounded makes a clean end of a run on a repository that awaits its genesis.
func (s *Step) UnlessUnfounded(err error) error {
	if errors.Is(err, chain.ErrNoLedger) {
		s.Logf("This repository holds no coin yet, so there is nothing to do. `gitcoin init` founds a ledger.")
		return nil
	}
	return err
}

// AtHome reports whether this forge is the one that a policy names. On any
// other, logins and ids are those of other people, so nothing may be judged.
func (s *Step) AtHome(ctx context.Context, policy ledger.Policy) (bool, error) {
	// A runner may know its server by an inner name, so the forge is asked.
	if policy.Host() != "" && s.host == "" {
		repo, err := s.Forge.Repository(ctx)
		if err != nil {
			return false, err
		}
		s.host = forge.HostOf(repo.URL)
		if s.host == "" {
			return false, errors.New("the forge does not say where its repository is")
		}
	}
	return policy.Serves(s.Forge.Traits().Kind, s.host) == nil, nil
}

// HoldsKey reports whether an account is a holder's. Any other is a stranger's.
func HoldsKey(r *ledger.Registers, account forge.User) bool {
	name, err := r.Identify(ledger.Account(account))
	return err == nil && r.Keys.Has(name)
}
