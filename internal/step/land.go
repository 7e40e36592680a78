package step

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain/gitdb"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/object"
	"github.com/gitcoin/gitcoin/internal/review"
	"github.com/gitcoin/gitcoin/internal/text"
)

// land tries one block. It returns nil also where the next round should try again.
func (w *sweep) land(ctx context.Context, ready []*review.Review) error {
	block, taken, err := w.build(ready)
	if len(taken) == 0 {
		return err
	}
	if err == nil {
		// Main is for ever, so nothing goes there that an audit would fail.
		err = audit.CheckNext(w.chain, block)
	}
	// What goes wrong up to here lies in the block, and must not end the sweep.
	refused := err != nil
	if !refused {
		err = w.push(ctx, block)
		refused = errors.Is(err, gitdb.ErrRejected)
	}
	switch {
	case err == nil:
		return w.advance(block, taken)
	case errors.Is(err, gitdb.ErrMoved):
		w.logf("Another writer came first, so the block is built again.")
		return nil
	case refused && len(taken) > 1:
		w.logf("A block of %d was refused, so half of it is tried: %v", len(taken), err)
		w.room = (len(taken) + 1) / 2
		return nil
	case refused:
		// As text: it is no verdict on the proposal, and must not pass for one.
		w.rejected[taken[0].Pull.Number], w.room = errors.New(err.Error()), ledger.MaxEntries
		return nil
	}
	return err
}

// build judges each proposal again, against the tip plus those already taken.
// One that is refused there is left for the next round to judge at the new tip.
func (w *sweep) build(ready []*review.Review) (object.ID, []*review.Review, error) {
	block, err := w.chain.NewBlock()
	if err != nil {
		return object.ID{}, nil, err
	}
	var taken []*review.Review
	for _, r := range ready {
		if len(taken) > 0 && (len(taken) == w.room || !block.Fits(r.Kind()) || w.suspect(r)) {
			continue
		}
		v, err := w.chain.Judge(block.State, r.Head, r.Author(), r.Pull.Body)
		if ledger.AsRefusal(err) != nil {
			continue
		}
		if taken = append(taken, r); err == nil {
			err = block.Add(r.Pull.Number, r.Head, r.Author(), v, r.Tally.Votes)
		}
		if err != nil {
			return object.ID{}, taken, err
		}
	}
	if taken == nil {
		return object.ID{}, nil, nil
	}
	id, err := block.Seal(w.Now())
	return id, taken, err
}

// push shows the block to the forge, gives it the statuses that main requires,
// and moves main to it if main has not moved.
func (w *sweep) push(ctx context.Context, block object.ID) error {
	state, err := w.chain.State()
	if err != nil {
		return err
	}
	// A name of its own, so that racing runs do not disturb each other.
	staging := StagingRefs + block.String()
	if err := w.swap(ctx, staging, object.ID{}, block); err != nil {
		return err
	}
	defer func() {
		if err := w.Remote.Push(ctx, staging, block, object.ID{}); err != nil && !errors.Is(err, gitdb.ErrMoved) {
			w.logf("%s stays behind, and does no harm: %v", staging, err)
		}
	}()
	for _, name := range RequiredStatuses(state.Policy) {
		status := forge.Status{Context: name, State: forge.Success, Description: "every proposal of this block is valid and approved"}
		if err := w.Forge.SetStatus(ctx, block.String(), status); err != nil {
			return err
		}
	}
	return w.swap(ctx, w.mainRef(), w.chain.Tip(), block)
}

// swap moves a ref if it is still at old. A push that fails may have
// taken effect, so the ref is looked at before anything is concluded.
func (w *sweep) swap(ctx context.Context, ref string, old, next object.ID) error {
	base := w.chain
	err := w.Remote.Push(ctx, ref, old, next)
	if err == nil {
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

func (w *sweep) advance(block object.ID, taken []*review.Review) error {
	step, err := w.chain.Step(block)
	if err != nil {
		return err
	}
	w.logf("block %s landed, with %s", block.Short(), text.Count(len(taken), "proposal"))
	for _, r := range taken {
		w.logf("#%d landed (%s)", r.Pull.Number, r.Verdict.Title())
		w.landed = append(w.landed, fmt.Sprintf("#%d %s, in %s", r.Pull.Number, text.Code(r.Verdict.Title()), block))
	}
	w.room = ledger.MaxEntries
	return w.chain.Advance(step)
}
