package land

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// spareRefs begins the name of a ref that stages one block, where the rules for a
// repository's branches keep the staging branch from doing so.
const spareRefs = "refs/gitcoin/staging/"

// retryPauses part the pushes of one block. GitHub can go on refusing a commit
// for about a minute after it has taken its statuses.
var retryPauses = []time.Duration{2 * time.Second, 8 * time.Second, 20 * time.Second, 45 * time.Second}

var errUnstaged = errors.New("the block cannot be staged")

// A branch is main on the forge. It moves only by compare-and-swap: its methods
// return [gitdb.ErrMoved] if another writer came first, and the view then shows that.
type branch struct {
	step *step.Step
	view *state.View
}

// A lastLook is called before each push to main, and calls it off by returning an
// error. Waited says that an earlier push was refused, and time has passed.
type lastLook func(waited bool) error

// pushBlock moves main to a block. Where that takes statuses, it first shows the
// block to the forge, and sets them.
func (b branch) pushBlock(ctx context.Context, block object.ID, look lastLook) error {
	if !b.step.Forge.Traits().Stages {
		return b.moveTo(ctx, block, look)
	}
	atTip, err := b.view.Chain.State()
	if err != nil {
		return err
	}
	// A racing run may take the staging branch at any time after this. Statuses
	// belong to the commit, which the forge then has.
	err = state.Replace(ctx, b.swap, state.StagingRef, b.view.Refs[state.StagingRef], block)
	if errors.Is(err, gitdb.ErrRejected) {
		refusal := err
		spare := spareRefs + block.String()
		err = b.swap(ctx, spare, object.ID{}, block)
		if err == nil {
			b.step.Logf("The block waits on %s, since %s did not take it: %v", spare, step.StagingBranch, refusal)
			defer b.tidy(ctx, spare, block, object.ID{})
		}
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errUnstaged, err)
	}
	const why = "every proposal of this block is valid and approved"
	if err := b.step.Vouch(ctx, block, step.RequiredStatuses(atTip.Policy), why); err != nil {
		return err
	}
	return b.moveTo(ctx, block, look)
}

// moveTo moves main to a commit. Where statuses may be slow to count, it tries a refused commit again.
func (b branch) moveTo(ctx context.Context, commit object.ID, look lastLook) error {
	for try := 0; ; try++ {
		err := look(try > 0)
		if err == nil {
			err = b.swap(ctx, b.step.MainRef(), b.view.Chain.Tip(), commit)
		}
		if !errors.Is(err, gitdb.ErrRejected) || try == len(retryPauses) || !b.step.Forge.Traits().Stages {
			return err
		}
		b.step.Logf("%s was refused, and is tried again in %s.", commit.Short(), retryPauses[try])
		if err := b.step.Sleep(ctx, retryPauses[try]); err != nil {
			return err
		}
	}
}

// swap moves a ref if it is still at old. A push that fails may have taken
// effect, so the ref is looked at before anything is concluded.
func (b branch) swap(ctx context.Context, ref string, old, next object.ID) error {
	before := b.view.Chain
	errPush := b.step.Remote.Push(ctx, ref, old, next)
	if errPush == nil {
		b.view.Refs[ref] = next
		return nil
	}
	if err := b.view.Reload(ctx, ref); err != nil {
		return fmt.Errorf("cannot tell whether the push took effect (%s): %w", errPush.Error(), err)
	}
	mainMoved := b.view.Chain.Tip() != before.Tip()
	switch {
	case b.view.Refs[ref] == next && (ref == b.step.MainRef() || !mainMoved):
		// It took effect. The caller advances the chain, as after any other push.
		b.view.Chain = before
		return nil
	case b.view.Refs[ref] != old || mainMoved:
		return gitdb.ErrMoved
	default:
		return errPush
	}
}

func (b branch) unstage(ctx context.Context) {
	at := b.view.Refs[state.StagingRef]
	if !at.IsZero() && at != b.view.Chain.Tip() {
		b.tidy(ctx, state.StagingRef, at, b.view.Chain.Tip())
	}
}

// tidy moves a ref on which no block depends any more, unless another run has.
func (b branch) tidy(ctx context.Context, ref string, old, next object.ID) {
	err := state.Replace(ctx, b.step.Remote.Push, ref, old, next)
	if err != nil && !errors.Is(err, gitdb.ErrMoved) {
		b.step.Logf("%s stays at %s: %v", ref, old.Short(), err)
	}
}
