// Package step is what the workflows run: validate-tx, consensus-check, settle,
// expire-tx and answer-tip.
//
// An event says only where to look. Each step reads the proposals and main
// afresh, and works the verdict out again, so events may be lost, doubled or
// late, and a step may die at any point. Labels, statuses and comments are
// output for people; a step reads them only to avoid writing them twice.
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
	"github.com/gitcoin/gitcoin/internal/text"
)

// What the steps put on the forge, and what they expect there.
const (
	LabelValid   = "tx-valid"
	LabelInvalid = "tx-invalid"
	LabelExpired = "tx-expired"

	StatusValidate  = "validate-tx/validate"
	StatusConsensus = "consensus-check/passed"
	StatusBlock     = "settle/block"

	WorkflowValidate  = "validate-tx.yml"
	WorkflowConsensus = "consensus-check.yml"
	WorkflowSettle    = "settle.yml"
	WorkflowExpire    = "expire-tx.yml"
	WorkflowPages     = "update-pages.yml"
	WorkflowTip       = "answer-tip.yml"

	// StagingBranch is where a block waits for its statuses. Between sweeps it
	// is where main is.
	StagingBranch = "gitcoin/staging"
	// SweepRef holds the notes of the last sweep, and LeaseRef says which run has the slips.
	SweepRef = "refs/gitcoin/sweep"
	LeaseRef = "refs/gitcoin/lease"
)

// RequiredStatuses returns the statuses that branch protection must require.
func RequiredStatuses(p ledger.Policy) []string {
	if p.AutoMerge {
		return []string{StatusValidate, StatusConsensus, StatusBlock}
	}
	return []string{StatusValidate, StatusConsensus}
}

// On GitHub, all workflows of a repository share 1,000 requests an hour. Work for people
// with no key stops early, and all reading stops in time to land a block.
const (
	reserveForHolders  = 400
	reserveForReceipts = 200
	reserveForBlocks   = 40
)

// A Remote is the ledger's repository on the forge. [gitdb.Remote] is one.
type Remote interface {
	Refs(ctx context.Context, names ...string) (map[string]object.ID, error)
	Fetch(ctx context.Context, commits ...object.ID) error
	Backfill(ctx context.Context, tip object.ID) error
	Push(ctx context.Context, ref string, old, next object.ID) error
}

// A Step is one run of a workflow step.
type Step struct {
	Forge forge.Forge
	// What only some forges have, or nil. [Step.Use] sets these with Forge.
	Workflows forge.Dispatcher
	Quota     forge.Quota
	Merges    forge.MergeMarker
	Timeline  forge.Timeline

	Remote Remote
	// Repo is where objects are fetched to and made. Its refs are never read.
	Repo *gitdb.Repo
	// Branch is the default branch. If empty, the forge is asked.
	Branch string
	// Site is the explorer's address. If empty, comments name only commands.
	Site  string
	Now   func() time.Time
	Sleep func(context.Context, time.Duration) error
	Log   io.Writer
	// Summary adds Markdown to the job summary.
	Summary func(markdown string) error

	people people
	host   string // of the repository's web address, once asked for
	dry    bool
}

// Use gives the step its forge, with all that this can do.
func (s *Step) Use(f forge.Forge) *Step {
	s.Forge = f
	s.Workflows, _ = f.(forge.Dispatcher)
	s.Quota, _ = f.(forge.Quota)
	s.Merges, _ = f.(forge.MergeMarker)
	s.Timeline, _ = f.(forge.Timeline)
	return s
}

func (s *Step) logf(format string, args ...any) {
	fmt.Fprintln(s.Log, text.Line(fmt.Sprintf(format, args...)))
}

func (s *Step) mainRef() string { return "refs/heads/" + s.Branch }

// canSpend reports whether more requests than a reserve are left this hour.
func (s *Step) canSpend(reserve int) bool {
	return s.Quota == nil || s.Quota.Remaining() < 0 || s.Quota.Remaining() > reserve
}

// load fetches main as it is now, and looks up other refs in the same call.
// After a failed history, the chain may have no state that can be read.
func (s *Step) load(ctx context.Context, others ...string) (*chain.Chain, map[string]object.ID, error) {
	if s.Branch == "" {
		repo, err := s.Forge.Repository(ctx)
		if err != nil {
			return nil, nil, err
		}
		s.Branch = repo.DefaultBranch
	}
	refs, err := s.Remote.Refs(ctx, append(others, s.mainRef())...)
	if err != nil {
		return nil, nil, err
	}
	tip, ok := refs[s.mainRef()]
	if !ok {
		return nil, nil, fmt.Errorf("the forge has no branch %s", s.Branch)
	}
	if err := s.Remote.Fetch(ctx, tip); err != nil {
		return nil, nil, err
	}
	c, err := chain.At(s.Repo, tip)
	return c, refs, err
}

// Tip fetches main, and returns its last commit.
func (s *Step) Tip(ctx context.Context) (object.ID, error) {
	c, _, err := s.load(ctx)
	if err == nil {
		_, err = c.State()
	}
	if err != nil {
		return object.ID{}, err
	}
	return c.Tip(), nil
}

// unlessUnfounded makes a clean end of a run on a repository that awaits its genesis.
func (s *Step) unlessUnfounded(err error) error {
	if errors.Is(err, chain.ErrNoLedger) {
		s.logf("This repository holds no coin yet, so there is nothing to do. `gitcoin init` founds a ledger.")
		return nil
	}
	return err
}

// fetchHeads brings in the heads of pull requests. It tries them together, and
// then one by one, so that a head that cannot be had holds up no other.
func (s *Step) fetchHeads(ctx context.Context, pulls []forge.Pull) {
	const patience = 2 * time.Minute
	var heads []object.ID
	for _, p := range pulls {
		if head, err := object.ParseID(p.Head); err == nil {
			heads = append(heads, head)
		}
	}
	together, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if s.Remote.Fetch(together, heads...) == nil {
		return
	}
	apart, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for _, head := range heads {
		one, cancel := context.WithTimeout(apart, patience/8)
		if err := s.Remote.Fetch(one, head); err != nil {
			s.logf("cannot fetch %s: %v", head.Short(), err)
		}
		cancel()
	}
}

// holdsKey reports whether the author of a pull request is a validator.
func holdsKey(state *ledger.State, p forge.Pull) bool {
	name, err := state.Identify(ledger.Account(p.Author))
	return err == nil && state.Keys.Has(name)
}

// isRefusal reports whether the forge said no to this one request, as against
// an outage or a token that is good for nothing.
func isRefusal(err error) bool {
	return errors.Is(err, forge.ErrNotFound) || errors.Is(err, forge.ErrRefused) && !errors.Is(err, forge.ErrBadToken)
}

// unlessRefused goes on without a write that the ledger can do without. A
// ledger's workflow files may be older than its tools, and grant less.
func (s *Step) unlessRefused(err error) error {
	if isRefusal(err) {
		s.logf("This is left undone: %v", err)
		return nil
	}
	return err
}
