package bycoin

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
)

// A finding is what has become of an earlier payment.
type finding struct {
	payment *journal.Payment
	outcome rerun.Outcome
	// result is that of the transfer which decides the outcome. It is zero for a void payment.
	result outbox.Result

	// These are set for a payment that is unposted or pending. Slip is nil for a pull request.
	verdict  *ledger.Verdict
	slip     *pending.Slip
	approved bool

	// stranded is the transfer that gives a payment that outcome.
	stranded *journal.Transfer
}

// examine works out what has become of a payment.
func (r *run) examine(ctx context.Context, p *journal.Payment) (finding, error) {
	f := finding{payment: p}
	own := p.Own()
	for _, e := range r.purse.Underway() {
		if t := transferIn(e.Proposal); t != nil && slices.ContainsFunc(own, t.Same) {
			f.outcome = rerun.Pending
			f.result.Submission = e.Submission()
			f.verdict = e.Verdict
			f.slip = e.Known
			f.approved = e.IsSlip() || e.HasVoted(r.purse.Owner)
			return f, nil
		}
	}
	landing, err := r.payer.Pending.Landing(own)
	if err != nil {
		return f, err
	}
	if landing != nil {
		return r.examineLanded(ctx, f, landing)
	}
	left, err := notDead(r.purse.set, p)
	if err != nil {
		return f, err
	}
	if left == nil {
		return r.examineDead(f)
	}
	for _, t := range left {
		stranded, err := r.purse.Stranded(t.Tx.Inputs)
		if err != nil {
			return f, err
		}
		if stranded {
			f.outcome = rerun.Stranded
			f.result.Submission = route.FromTransfer(t)
			f.stranded = t
			return f, nil
		}
	}

	// It has lapsed, unless its last transfer never left the wallet and is still good.
	latest := own[0]
	f.outcome = rerun.Lapsed
	f.result.Submission = route.FromTransfer(latest)
	if (latest.Slip != nil) != r.form.isSlip() {
		return f, nil
	}
	verdict, err := r.form.judgeUnposted(ctx, r, &f, latest)
	if err != nil && ledger.AsRefusal(err) == nil {
		return f, err
	}
	if _, held := r.purse.Holder(latest.Tx.Inputs...); verdict != nil && !held {
		f.outcome = rerun.Unposted
		f.verdict = verdict
		f.slip = r.purse.set.Slip(latest.Proposal) // nil for a pull request
	}
	return f, nil
}

// examineLanded finds the pull request that landed a payment. Another clone may have
// signed the very same transfer under another id, which this journal would not know.
func (r *run) examineLanded(ctx context.Context, f finding, landing *pending.Landing) (finding, error) {
	f.outcome = rerun.Landed
	f.result = outbox.Result{Submission: landing.Submission, Landed: true, Block: landing.Block}
	if f.payment != r.earlier.named || len(r.earlier.idPulls) == 0 || !route.IsIDBranch(f.result.Branch) {
		err := r.findPull(ctx, &f.result.Submission)
		return f, err
	}
	for _, pull := range r.earlier.idPulls {
		e, err := r.payer.Pending.Find(ctx, pending.Target{Number: pull.Number})
		if err != nil {
			return f, console.Retry(err)
		}
		if e.Landed {
			f.result.Number = pull.Number
			f.result.URL = pull.URL
			return f, nil
		}
	}
	f.outcome = rerun.Mirrored
	return f, nil
}

// examineDead is for a payment whose own transfers are dead. Another signer of its fund may have made it.
func (r *run) examineDead(f finding) (finding, error) {
	f.outcome = rerun.Void
	paid, err := r.payer.paidByCosigner(f.payment)
	if paid == nil {
		return f, err
	}
	f.outcome = rerun.Mirrored
	f.result = outbox.Result{Submission: pending.NewSlip(paid.Slip).Submission(), Landed: true, Block: paid.Block}
	f.result.Number = paid.Number
	f.result.Posted = true
	return f, nil
}

// findPull looks for a pull request whose opening went unanswered.
func (r *run) findPull(ctx context.Context, s *route.Submission) error {
	if s.Number != 0 || s.IsSlip {
		return nil
	}
	pull, err := r.payer.Routes.Pulls.Find(ctx, s)
	s.Number = pull.Number
	s.URL = pull.URL
	return console.Retry(err)
}
