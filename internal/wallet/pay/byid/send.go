package byid

import (
	"cmp"
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
)

// sign shows a new slip for a payment, and once the user agrees, signs it and hands it in.
func (r *run) sign(ctx context.Context, p *payment) (*outbox.Result, error) {
	content := r.content(p.id)
	if err := r.checkSize(content); err != nil {
		return nil, err
	}
	unsigned, verdict, err := r.Outbox.Draft(ctx, r.set, content)
	if err != nil {
		return nil, err
	}
	if p.newest != nil {
		r.Console.Say("This replaces %s. They share an id, so only one of them can land.", r.name(p.newest))
	}
	if err := preview.Payment(ctx, r.Console.Log, r.Ledger, r.set, unsigned, verdict); err != nil {
		return nil, err
	}
	r.Console.WarnOnce(r.set.Cautions(pending.NewSlip(unsigned))...)
	if r.order.DryRun {
		shown := route.Submission{Kind: ledger.Kind(unsigned.Kind), Title: unsigned.Title(), IsSlip: true}
		return &outbox.Result{Submission: shown}, nil
	}
	key, err := r.User.Agree(ctx, "Sign this?")
	if err != nil {
		return nil, err
	}
	signed, err := r.Outbox.Sign(r.set, unsigned, key)
	if err != nil {
		return nil, err
	}
	return r.post(ctx, p, signed)
}

// handIn goes on with a slip that is signed already.
func (r *run) handIn(ctx context.Context, p *payment) (*outbox.Result, error) {
	if p.state == unposted {
		if err := preview.Payment(ctx, r.Console.Log, r.Ledger, r.set, p.newest.Slip, nil); err != nil {
			return nil, err
		}
		if err := r.Console.Confirm(ctx, "An earlier run signed this, and did not finish. Finish it?"); err != nil {
			return nil, err
		}
	}
	result, err := r.post(ctx, p, p.newest)
	if err != nil {
		return nil, err
	}
	result.Resumed = true
	return result, nil
}

// post lets no slip leave the machine before its id is in the journal.
func (r *run) post(ctx context.Context, p *payment, s *pending.Slip) (*outbox.Result, error) {
	if err := r.Outbox.WithdrawVersions(ctx, r.set, s); err != nil {
		return nil, err
	}
	result := &outbox.Result{Submission: s.Submission()}
	if err := r.record(p, result); err != nil {
		return nil, err
	}
	if !r.User.Wrote(s.Slip) && r.Outbox.Out == "" {
		return result, nil // another signer has handed it in
	}
	var err error
	result.Submission, err = r.Outbox.Deliver(ctx, s, "")
	if err != nil {
		return nil, err
	}
	return result, nil
}

// reportPaid returns the result of a payment that has landed. It signs nothing.
func (r *run) reportPaid(p *payment) (*outbox.Result, error) {
	result := r.landing(p)
	result.Resumed = true
	if r.order.DryRun {
		return result, nil
	}
	return result, r.record(p, result)
}

// landing returns the slip that has paid an id, as far as the clone knows it.
func (r *run) landing(p *payment) *outbox.Result {
	content := r.content(p.id)
	result := &outbox.Result{Landed: true}
	result.Submission = route.Submission{
		Kind:      p.used.Kind,
		Title:     content.Title(),
		ID:        p.used.Proposal,
		IsSlip:    true,
		Payer:     r.account,
		PaymentID: p.id,
		Posted:    true,
	}
	// The id is paid, whether or not this clone has the history that shows where.
	if found, _ := r.set.Chain.HoldingSlip(p.used.Proposal, time.Time{}); found != nil {
		result.Block = found.Block
		result.Number = found.Number
	}
	if s := r.set.Slip(p.used.Proposal); s != nil {
		result.Body = s.String()
		if s.Post.Number == result.Number {
			result.URL = s.Post.URL
		}
	}
	return result
}

// record saves that the run is at work on a payment. [follow.Follower.Done] saves that it has ended well.
func (r *run) record(p *payment, result *outbox.Result) error {
	result.OrderID = cmp.Or(r.order.ID, p.run.ID)
	result.Tracked = true
	if r.order.Again {
		if err := r.overtake(p); err != nil {
			return err
		}
	}
	return r.Journal.SaveIntent(&journal.Intent{
		Payer:     r.account,
		PaymentID: p.id,
		ID:        result.OrderID,
		Again:     r.order.Again || p.run.Again,
		Stage:     journal.Begun,
		Touched:   r.Ledger.Now(),
	})
}

// overtake forgets the earlier payments of the same order that have landed.
// Whoever pays once more has taken note of them.
func (r *run) overtake(current *payment) error {
	for id, intent := range r.intents {
		used, err := r.set.Tip.UsedID(r.account, id)
		if err != nil {
			return err
		}
		if id == current.id || used == nil || used.Payments != ledger.HashPayments(r.content(id).Payments) {
			continue
		}
		if r.Ledger.Now().Sub(intent.Touched).Abs() < rerun.Within {
			continue // its own command may yet be run again
		}
		if err := r.Journal.ForgetIntent(intent); err != nil {
			return err
		}
	}
	return nil
}
