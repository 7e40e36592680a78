package wallet

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// An Order is the payments that a user asks for.
type Order struct {
	Payments []txbody.Payment
	// Lines has each payment's line, if they come from a file.
	Lines []int
	// Version is that of the transfer. Zero means 1 for one payment, and else 2.
	Version int
	// Inputs names the coins to spend. By default the wallet picks them.
	Inputs []string

	// Again pays even though an earlier run began the same payments.
	Again bool
	// Stage leaves the files in the index, in place of a commit and all that follows.
	Stage bool
	// DryRun stops after the preview. The receipt then has no body.
	DryRun bool
	// LeaveUnapproved leaves the sender's approval to a later comment.
	LeaveUnapproved bool
}

// place begins a message about one payment.
func (o Order) place(i int) string {
	if o.Lines == nil {
		return ""
	}
	return fmt.Sprintf("line %d: ", o.Lines[i])
}

// Send previews an order, and once the user agrees, signs it, opens its pull
// request and approves that. If an earlier run began the same payments, it
// finishes those. Call [Wallet.Done] once the user has had the receipt.
func (w *Wallet) Send(ctx context.Context, o Order) (r *Receipt, err error) {
	if err := w.FindKey(ctx); err != nil {
		return nil, err
	}
	if o.Payments, err = w.resolve(ctx, o); err != nil {
		return nil, err
	}
	unlock, err := w.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	purse, err := w.Purse(ctx)
	if err != nil {
		return nil, err
	}
	var past earlier
	if w.Session != nil && !o.Again && !o.Stage && !o.DryRun {
		if past, err = w.findEarlier(ctx, purse, o.Payments); err != nil {
			return nil, err
		}
	}
	if r = past.receipt; r != nil {
		err = w.resume(ctx, past, o)
	} else {
		r, err = w.begin(ctx, purse, o, past)
	}
	switch {
	case err != nil:
		return nil, err
	case o.LeaveUnapproved:
		return r, w.update(ctx, r)
	}
	return r, w.approveOwn(ctx, r)
}

// begin makes a new transfer, as far as its pull request.
func (w *Wallet) begin(ctx context.Context, purse *Purse, o Order, past earlier) (*Receipt, error) {
	if err := w.checkBranch(ctx); err != nil {
		return nil, err
	}
	if past.inputs != nil {
		o.Inputs = past.inputs
	}
	p, err := w.plan(ctx, purse)
	if err != nil {
		return nil, err
	}
	spend, trial, err := p.try(o)
	if errors.Is(err, errTooBig) {
		return nil, p.explainSize(o)
	} else if err != nil {
		return nil, err
	}
	v, err := w.preview(trial)
	if err != nil {
		return nil, err
	}
	if o.DryRun {
		return &Receipt{Kind: v.Kind, Title: trial.Title, Proposal: v.ID}, nil
	}
	if err := w.Prompt.Confirm(ctx, "Sign this?"); err != nil {
		return nil, err
	}
	return w.sign(ctx, p, spend, o, past)
}

func (w *Wallet) sign(ctx context.Context, p *planner, spend draft.Spend, o Order, past earlier) (*Receipt, error) {
	key, err := w.unlock(ctx)
	if err != nil {
		return nil, err
	}
	signed, err := draft.Transfer(w.State, p.set, spend, key)
	if err != nil {
		return nil, err
	}
	r, err := w.commit(ctx, signed)
	if err != nil {
		return nil, err
	}
	if o.Stage {
		return r, w.stage(ctx, r)
	}
	if err := w.branch(ctx, r); err != nil {
		return nil, err
	}
	if err := w.supersede(ctx, past); err != nil {
		return nil, err
	}
	if err := w.record(r, spend.From, o.Payments); err != nil {
		return nil, err
	}
	return r, w.publish(ctx, r)
}
