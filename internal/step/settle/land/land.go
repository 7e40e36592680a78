package step

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// land tries one block. It returns nil also where the next round should try again.
func (w *sweep) land(ctx context.Context, ready []*proposal.Review) error {
	block, taken, err := w.build(ready)
	if len(taken) == 0 {
		return err
	}
	if err == nil {
		// Main is for ever, so nothing goes there that an audit would fail.
		err = audit.CheckNext(w.chain, block)
	}
	if errors.Is(err, gitdb.ErrUnfetched) {
		return err
	} else if err != nil {
		// What else goes wrong up to here lies in the block, and must not end the sweep.
		w.narrow(taken, (len(taken)+1)/2, err)
		return nil
	}
	switch err := w.push(ctx, block, taken); {
	case err == nil:
		return w.advance(block, taken)
	case errors.Is(err, gitdb.ErrMoved):
		w.logf("Another writer came first, so the block is built again.")
		return nil
	case errors.Is(err, errOutdated), errors.Is(err, errBusy):
		w.logf("The block is built again, since %v.", err)
		return nil
	case errors.Is(err, gitdb.ErrRejected):
		return w.refused(ctx, ready, taken, err)
	default:
		return err
	}
}

// build judges each proposal again, against the tip plus those already taken.
// One that is refused there is left for the next round to judge at the new tip.
func (w *sweep) build(ready []*proposal.Review) (object.ID, []*proposal.Review, error) {
	block, err := w.chain.NewBlock(w.Now())
	if err != nil {
		return object.ID{}, nil, err
	}
	// Suspects come last, and each gets a block of its own.
	room := w.room
	if first := slices.IndexFunc(ready, w.suspect); first == 0 {
		room = 1
	} else if first > 0 {
		ready = ready[:first]
	}
	offers := make([]chain.Offer, len(ready))
	for i, r := range ready {
		offers[i] = r.Offer(block.State)
	}
	indexes, err := block.Fill(offers, room)
	var taken []*proposal.Review
	for _, i := range indexes {
		taken = append(taken, ready[i])
	}
	if taken == nil || err != nil {
		return object.ID{}, taken, err
	}
	traits := w.Forge.Traits()
	id, err := block.Seal(gitdb.Author{Name: traits.Bot.Login, Email: traits.BotEmail})
	return id, taken, err
}

func (w *sweep) advance(block object.ID, taken []*proposal.Review) error {
	step, err := w.chain.Step(block)
	if err != nil {
		return err
	}
	w.logf("block %s landed, with %s", block.Short(), text.Count(len(taken), "proposal"))
	for _, r := range taken {
		w.logf("#%d landed (%s)", r.Pull.Number, r.Title())
		if w.Merges != nil && !r.IsSlip() {
			r.Block, w.unmerged[r.Pull.Number] = block, r
		}
		w.landed = append(w.landed, fmt.Sprintf("#%d %s, in %s", r.Pull.Number, text.Code(r.Title()), block))
	}
	w.room, w.notes.Audited = ledger.MaxEntries, block
	return w.chain.Advance(step)
}
