package bycoin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// A move takes along only what is in the blocks. Open proposals stay at the old
// home, and so do the ids of payments, which only branches and issues show.

// warnIfLeftBehind tells once of a payment that its user believes on its way, and that no home will land.
func (p *Payer) warnIfLeftBehind(set *pending.Set, payment *journal.Payment) error {
	own := payment.Own()
	believed := payment.Stage != journal.Begun && !payment.Touched.IsZero()
	if payment.Moves >= p.Ledger.State.Policy.Moves || !believed || len(own) == 0 {
		return nil
	}
	if s := set.Slip(own[0].Proposal); s != nil && s.Offered() {
		return nil
	}
	if landing, err := p.Pending.Landing(own); landing != nil || err != nil {
		return err
	}
	if paid, err := p.paidByCosigner(payment); paid != nil || err != nil {
		return err
	}
	p.Console.Warn("%s did not land before the ledger moved; send it again if it is still due",
		p.Ledger.InUnit(own[0].Tx.Title()))
	payment.GiveUp()
	return p.Journal.Amend(payment, (*journal.Payment).GiveUp)
}

// checkOldID keeps an id from paying again what it may have paid at an earlier home.
// A series needs no such care, since its ids come from the blocks.
func (r *run) checkOldID(ctx context.Context) error {
	const another = "if this id is new since the move, add --again, with which it still pays only once"
	moved := r.payer.Ledger.State.Policy.Moves > 0
	if !moved || r.order.ID == "" || r.order.Again || !r.journalled() || r.series != nil {
		return nil
	}
	paid, err := paidBeforeMove(ctx, r.payer.Ledger, r.digest)
	if err != nil {
		return console.Then(fmt.Errorf("cannot tell whether this id was paid before the ledger moved: %w", err),
			another)
	}
	known, err := r.payer.Journal.PaymentsWithID()
	if err != nil {
		return console.Then(err, another)
	}
	for _, old := range slices.Backward(paid) {
		if slices.ContainsFunc(known, func(p *journal.Payment) bool { return p.Has(old.transfer) }) {
			continue
		}
		err := fmt.Errorf("the same payment landed on %s, in block %s, and the move has not kept its id; "+
			"nothing was sent, since this could be that payment",
			old.block.Time.UTC().Format(time.DateOnly), old.block.Commit.Short())
		return hint.With(err, "if it is, nothing is left to do; %s", another)
	}
	return nil
}

type oldPayment struct {
	transfer *journal.Transfer
	block    *audit.Block
}

// paidBeforeMove returns the transfers of an order that earlier homes have landed, oldest first.
func paidBeforeMove(ctx context.Context, l *view.View, order string) ([]oldPayment, error) {
	var all []oldPayment
	reachedHome := false
	_, err := l.Replay(ctx, func(b *audit.Block) {
		reachedHome = b.Registers.Policy.Moves == l.State.Policy.Moves
		if reachedHome {
			return
		}
		for _, e := range b.Entries {
			if t := (&journal.Transfer{Tx: e.Transfer}); e.Kind == ledger.KindTransfer && t.Tx != nil && t.Order() == order {
				all = append(all, oldPayment{transfer: t, block: b})
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if !reachedHome {
		return nil, errors.New("the history before the move fails its audit")
	}
	for _, old := range all {
		old.transfer.FirstOutput, err = ledger.FirstOutput(old.transfer.Tx)
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}
