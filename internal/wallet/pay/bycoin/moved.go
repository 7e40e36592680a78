package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A move takes along only what is in the blocks. Open proposals stay at the old
// home, and so do the ids of payments, which only branches and issues bear.

// justMoved reports whether a move has landed during the run, whose forge is then the old home.
func (w *Wallet) justMoved() bool { return w.State.Policy.Moves > w.moves }

// leftBehind reports whether a slip went to an earlier home. A file is wherever its holder takes it.
func (w *Wallet) leftBehind(s *slip) bool {
	return s.Moves < w.State.Policy.Moves && (s.posted() || s.Way == asLink)
}

// warnIfLeft tells once of a payment that its user believes on its way, and that no home will land.
func (o *outlook) warnIfLeft(p *payment) error {
	own := p.own()
	if p.Moves >= o.State.Policy.Moves || p.Stage == begun || p.Touched.IsZero() || len(own) == 0 {
		return nil
	} else if s := o.byID[own[0].Proposal]; s != nil && s.offered() {
		return nil
	}
	if landed, err := o.held(own); landed != nil || err != nil {
		return err
	}
	if paid, err := o.standInFor(p); paid != nil || err != nil {
		return err
	}
	o.Warn("%s did not land before the ledger moved; send it again if it is still due", o.InUnit(own[0].tx.Title()))
	giveUp(p)
	return o.journal().amend(p, giveUp)
}

// checkOldID keeps an id from paying again what it may have paid at an earlier home.
// A series needs no such care, since its ids come from the blocks.
func (s *sending) checkOldID(ctx context.Context) error {
	if s.State.Policy.Moves == 0 || s.ID == "" || s.Again || !s.journalled() || s.series != nil {
		return nil
	}
	const another = "if this id is new since the move, add --again, with which it still pays only once"
	paid, err := s.paidBeforeMove(ctx)
	if err != nil {
		return then(fmt.Errorf("cannot tell whether this id was paid before the ledger moved: %w", err), another)
	}
	known, err := s.journal().withIDs()
	if err != nil {
		return then(err, another)
	}
	for _, old := range slices.Backward(paid) {
		if !slices.ContainsFunc(known, func(p *payment) bool { return p.has(old.transfer) }) {
			return hint.With(fmt.Errorf("the same payment landed on %s, in block %s, and the move has not kept its id; nothing was sent, since this could be that payment",
				old.block.Time.UTC().Format(time.DateOnly), old.block.Commit.Short()), "if it is, nothing is left to do; %s", another)
		}
	}
	return nil
}

type oldPayment struct {
	transfer *transfer
	block    *audit.Block
}

// paidBeforeMove returns the transfers of the run's order that earlier homes have landed, oldest first.
func (s *sending) paidBeforeMove(ctx context.Context) (all []oldPayment, _ error) {
	var moved bool
	var errCoin error
	visit := func(b *audit.Block) {
		if moved = b.Registers.Policy.Moves == s.State.Policy.Moves; moved {
			return
		}
		for _, e := range b.Entries {
			if t := (&transfer{tx: e.Transfer}); t.tx != nil && t.order() == s.order && errCoin == nil {
				t.coin, errCoin = ledger.FirstOutput(t.tx)
				all = append(all, oldPayment{t, b})
			}
		}
	}
	_, err := s.replay(ctx, visit)
	if err == nil && !moved {
		err = errors.New("the history before the move fails its audit")
	}
	return all, errors.Join(err, errCoin)
}
