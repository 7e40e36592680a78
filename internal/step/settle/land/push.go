package step

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const (
	stagingRef = "refs/heads/" + StagingBranch
	// spareRefs begins the name of a ref that stages one block, where the rules
	// for a repository's branches keep the staging branch from doing so.
	spareRefs = "refs/gitcoin/staging/"
)

// retryPauses part the pushes of one block. GitHub can go on refusing a commit
// for about a minute after it has taken its statuses.
var retryPauses = []time.Duration{2 * time.Second, 8 * time.Second, 20 * time.Second, 45 * time.Second}

var errUnstaged = errors.New("the block cannot be staged")

// push moves main to a block if main has not moved. Where that takes statuses,
// it first shows the block to the forge, and sets them.
func (w *sweep) push(ctx context.Context, block object.ID, taken []*proposal.Review) error {
	state, err := w.chain.State()
	if err == nil {
		err = w.holdFor(ctx, taken)
	}
	if err != nil {
		return err
	}
	check := func(waited bool) error { return w.recheck(ctx, taken, waited) }
	if !w.Forge.Traits().Stages {
		return w.promote(ctx, block, check)
	}
	if err = w.stage(ctx, block); errors.Is(err, gitdb.ErrRejected) {
		spare, refusal := spareRefs+block.String(), err
		if err = w.swap(ctx, spare, object.ID{}, block); err == nil {
			w.logf("The block waits on %s, since %s did not take it: %v", spare, StagingBranch, refusal)
			defer w.tidy(ctx, spare, block, object.ID{})
		}
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errUnstaged, err)
	}
	if err := w.vouch(ctx, block, RequiredStatuses(state.Policy), "every proposal of this block is valid and approved"); err != nil {
		return err
	}
	return w.promote(ctx, block, check)
}

// vouch sets the statuses that let a commit onto main.
func (s *Step) vouch(ctx context.Context, commit object.ID, names []string, why string) error {
	for _, name := range names {
		status := forge.Status{Context: name, State: forge.Success, Description: why}
		if name == StatusBlock && s.Quota != nil {
			status.Description = withLimit(why, s.Quota.Limit())
		}
		if err := s.Forge.SetStatus(ctx, commit.String(), status); err != nil {
			return err
		}
	}
	return nil
}

// promote moves main to a commit, and tries the same one again if it is
// refused. Before each try, check can call it off.
func (w *sweep) promote(ctx context.Context, commit object.ID, check func(waited bool) error) error {
	for try := 0; ; try++ {
		err := check(try > 0)
		if err == nil {
			err = w.swap(ctx, w.mainRef(), w.chain.Tip(), commit)
		}
		if !errors.Is(err, gitdb.ErrRejected) || try == len(retryPauses) || !w.Forge.Traits().Stages {
			return err
		}
		w.logf("%s was refused, and is tried again in %s.", commit.Short(), retryPauses[try])
		if err := w.Sleep(ctx, retryPauses[try]); err != nil {
			return err
		}
	}
}

// stage puts a commit on the staging branch. A racing run may take the branch
// at any time after: statuses belong to the commit, which the forge then has.
func (w *sweep) stage(ctx context.Context, commit object.ID) error {
	return replace(w.refs[stagingRef], commit, func(old, next object.ID) error { return w.swap(ctx, stagingRef, old, next) })
}

// unstage brings the staging branch back to main, so that it offers nobody a
// block that has green statuses and was given up.
func (w *sweep) unstage(ctx context.Context) {
	if at := w.refs[stagingRef]; !at.IsZero() && at != w.chain.Tip() {
		w.tidy(ctx, stagingRef, at, w.chain.Tip())
	}
}

// tidy moves a ref on which no block depends any more, unless another run has.
func (w *sweep) tidy(ctx context.Context, ref string, old, next object.ID) {
	if err := w.overwrite(ctx, ref, old, next); err != nil && !errors.Is(err, gitdb.ErrMoved) {
		w.logf("%s stays at %s: %v", ref, old.Short(), err)
	}
}

func (s *Step) overwrite(ctx context.Context, ref string, old, next object.ID) error {
	return replace(old, next, func(old, next object.ID) error { return s.Remote.Push(ctx, ref, old, next) })
}

// replace moves a ref of the steps' own. Their token may not move one across a
// change of workflows, but may delete it and make it anew.
func replace(old, next object.ID, move func(old, next object.ID) error) error {
	if err := move(old, next); !errors.Is(err, gitdb.ErrRejected) || old.IsZero() || next.IsZero() {
		return err
	}
	if err := move(old, object.ID{}); err != nil {
		return err
	}
	return move(object.ID{}, next)
}

// swap moves a ref if it is still at old. A push that fails may have
// taken effect, so the ref is looked at before anything is concluded.
func (w *sweep) swap(ctx context.Context, ref string, old, next object.ID) error {
	base := w.chain
	err := w.Remote.Push(ctx, ref, old, next)
	if err == nil {
		w.refs[ref] = next
		return nil
	}
	if errLook := w.reload(ctx, ref); errLook != nil {
		return fmt.Errorf("cannot tell whether the push took effect (%s): %w", err.Error(), errLook)
	}
	switch mainMoved := w.chain.Tip() != base.Tip(); {
	case w.refs[ref] == next && (ref == w.mainRef() || !mainMoved):
		w.chain = base
		return nil
	case w.refs[ref] != old || mainMoved:
		return gitdb.ErrMoved
	}
	return err
}
