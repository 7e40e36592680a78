package bycoin

import (
	"cmp"
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
)

// resume takes an earlier transfer as far as its pull request, issue, branch or file.
func (r *run) resume(ctx context.Context, f finding) (*outbox.Result, error) {
	result := &f.result
	result.Resumed = true
	result.Payment = f.payment
	if f.outcome == rerun.Stranded {
		return result, r.handInAgain(ctx, result, f.stranded)
	}
	nothingToAgreeTo := result.Landed || f.approved || result.Number != 0 && r.order.LeaveUnapproved
	if !nothingToAgreeTo {
		preview.Verdict(r.payer.Console.Log, r.payer.Ledger, f.verdict)
		const question = "An earlier run signed this, and did not finish. Finish it?"
		if err := r.payer.Console.Confirm(ctx, question); err != nil {
			return nil, err
		}
	}
	switch {
	case f.slip != nil && r.form.isSlip() && (r.payer.User.Wrote(f.slip.Slip) || r.payer.Outbox.Out != ""):
		return result, r.postSlip(ctx, result, f.slip)
	case f.outcome == rerun.Unposted:
		return result, r.postPull(ctx, result)
	default:
		return result, r.record(result)
	}
}

// handInAgain delivers a stranded slip as it was signed, since no other transfer is safe.
func (r *run) handInAgain(ctx context.Context, result *outbox.Result, t *journal.Transfer) error {
	set := r.purse.set
	if t.Slip == nil || !r.form.isSlip() || t.Slip.Expires.Before(set.Date) || !r.payer.User.Wrote(t.Slip) {
		return rival{transfer: t, wayOut: payUnderNewID}.errStranded()
	}
	r.payer.Console.Warn("%s spends a coin that no block of this history has made; "+
		"if blocks were given up or undone, their slips must be settled again first", result.Label())
	if err := r.payer.Console.Confirm(ctx, "Hand in the same slip again?"); err != nil {
		return err
	}
	return r.postSlip(ctx, result, cmp.Or(set.Slip(ledger.SlipID(t.Slip)), pending.NewSlip(t.Slip)))
}

// addTransfer adds a transfer that was just signed to its payment, which [run.record] then saves.
func (r *run) addTransfer(result *outbox.Result, p *journal.Payment) error {
	t := &journal.Transfer{Body: result.Body, Proposal: result.ID, Branch: result.Branch, Commit: result.Commit}
	if err := t.Parse(); err != nil {
		return err
	}
	for _, other := range slices.Concat(r.earlier.same, r.earlier.others) {
		if other == p || !other.Has(t) {
			continue
		}
		err := r.payer.Journal.Amend(other, func(stored *journal.Payment) {
			for _, twin := range stored.Transfers {
				twin.Ceded = twin.Ceded || twin.Same(t)
			}
		})
		if err != nil {
			return err
		}
	}
	if err := r.noteOvertaken(); err != nil {
		return err
	}
	p.ID = cmp.Or(r.order.ID, p.ID)
	p.Transfers = append(p.Transfers, t)
	result.Payment = p
	return nil
}

// noteOvertaken records that whoever pays once more has taken note of what landed before.
func (r *run) noteOvertaken() error {
	if !r.order.Again {
		return nil
	}
	for _, p := range r.overtaken {
		if err := r.payer.Journal.Amend(p, func(stored *journal.Payment) { stored.Stage = journal.Reported }); err != nil {
			return err
		}
	}
	return nil
}

// record saves that the run is at work on a result's payment, and how far it is.
func (r *run) record(result *outbox.Result) error {
	p := result.Payment
	result.OrderID = p.ID
	p.Stage = journal.Begun
	p.Touched = r.payer.Ledger.Now()
	p.Moves = r.payer.Ledger.State.Policy.Moves
	p.Again = p.Again || r.order.Again
	for _, t := range p.Transfers {
		if t.Pull == 0 && result.Number != 0 && t.Branch == result.Branch && t.Body == result.Body {
			t.Pull = result.Number
			t.URL = result.URL
		}
	}
	return r.payer.Journal.Save(p)
}

// postSlip lets no slip leave the machine before its payment is in the journal.
func (r *run) postSlip(ctx context.Context, result *outbox.Result, s *pending.Slip) error {
	if err := r.record(result); err != nil {
		return err
	}
	if err := r.closeReplaced(ctx, result); err != nil {
		return err
	}
	var err error
	result.Submission, err = r.payer.Outbox.Deliver(ctx, s, r.idKey(result.Payment.ID))
	return err
}

// postPull is like postSlip for a pull request.
func (r *run) postPull(ctx context.Context, result *outbox.Result) error {
	if err := r.record(result); err != nil {
		return err
	}
	if err := r.closeReplaced(ctx, result); err != nil {
		return err
	}
	pulls := r.payer.Routes.Pulls
	if err := pulls.FreeIDBranch(ctx, &result.Submission, len(r.earlier.idPulls)); err != nil {
		return console.Retry(err)
	}
	if err := pulls.Submit(ctx, &result.Submission); err != nil {
		return err
	}
	return r.record(result)
}

// closeReplaced closes the proposals that a payment's new transfer replaces, as far as the
// run reaches them. That only keeps things tidy: the conflict of their coins is what counts.
func (r *run) closeReplaced(ctx context.Context, result *outbox.Result) error {
	canPost := r.payer.Routes.Pulls.Opens()
	for _, t := range result.Payment.Own() {
		old := r.purse.set.Slip(t.Proposal)
		if old == nil || old.ID == result.ID || !old.Offered() || old.Applied() || !r.payer.User.Wrote(old.Slip) {
			continue
		}
		if old.Way == journal.AsIssue && !canPost || old.Way == journal.ByInbox && !old.Seen() {
			continue
		}
		if err := r.payer.Outbox.Retract(ctx, old); err != nil {
			return console.Retry(err)
		}
	}
	if !canPost {
		return nil
	}
	for _, old := range r.purse.open {
		t := transferIn(old.Proposal)
		replaced := t != nil && result.Payment.Has(t) && !old.Viable()
		sameBranch := old.HeadBranch == result.Branch && route.IsIDBranch(result.Branch)
		if old.IsSlip() || !replaced && !sameBranch {
			continue
		}
		r.payer.Console.Say("Closing #%d, which made the same payment and can no longer land.", old.Number)
		if err := r.payer.Ledger.Session.Client.ClosePull(ctx, old.Number); err != nil {
			return console.Retry(err)
		}
	}
	return nil
}
