package bycoin

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
)

// choose returns what the run does, and the earlier payment that this concerns. It never returns Ask.
func (r *run) choose(ctx context.Context) (rerun.Action, finding, error) {
	action, chosen, err := r.decide(ctx)
	switch {
	case err != nil:
		return action, chosen, err
	case action == rerun.Pay && r.order.Resume:
		return action, chosen, pay.ErrNothingToResume
	case action != rerun.Ask:
		return action, chosen, nil
	}
	isRerun, err := pay.AskIfRerun(ctx, r.payer.Console, r.order, chosen.payment.ID, chosen.describe())
	if err != nil || isRerun {
		return chosen.outcome.Finish(), chosen, err
	}
	r.order.Again = true
	return rerun.Pay, chosen, nil
}

// decide returns the most cautious action that any earlier payment calls for, and that payment.
func (r *run) decide(ctx context.Context) (rerun.Action, finding, error) {
	candidates := r.earlier.same
	if r.earlier.named != nil {
		candidates = []*journal.Payment{r.earlier.named}
	}
	flags := rerun.Flags{ID: r.order.ID, Again: r.order.Again && !r.order.Resume}
	action := rerun.Pay
	var chosen finding
	for _, p := range candidates {
		f, err := r.examine(ctx, p)
		if err != nil {
			return action, f, err
		}
		if err := r.checkUnnamed(f); err != nil {
			return action, f, err
		}
		earlier := rerun.Earlier{
			Flags:    rerun.Flags{ID: p.ID, Again: p.Again},
			Outcome:  f.outcome,
			Reported: p.Stage == journal.Reported,
			Recent:   r.looksLikeRerun(f),
		}
		if f.outcome == rerun.Landed && !earlier.Recent {
			r.overtaken = append(r.overtaken, p)
		}
		if next := rerun.Decide(earlier, flags); next > action {
			action = next
			chosen = f
		}
	}
	return action, chosen, nil
}

// looksLikeRerun reports whether the run is most likely the command of an earlier payment, given again.
func (r *run) looksLikeRerun(f finding) bool {
	// Paying oneself twice or never harms nobody, and is not worth a question.
	if _, toOthers := pending.PaidTo(r.order.Payments, r.purse.Owner); toOthers == 0 {
		return true
	}
	recent := r.payer.Ledger.Now().Sub(f.payment.Touched).Abs() < rerun.Within
	byCosigner := f.slip != nil && !r.payer.User.Wrote(f.slip.Slip) || f.outcome == rerun.Mirrored && f.result.IsSlip
	goesElsewhere := f.outcome == rerun.Pending && f.slip != nil && r.payer.Outbox.GoesElsewhere(f.slip)
	return recent && !byCosigner && !goesElsewhere
}

// checkUnnamed keeps an id from paying again what another clone has on its way, where nothing shows that payment's id.
func (r *run) checkUnnamed(f finding) error {
	unnamed := f.outcome == rerun.Pending && f.slip != nil && f.payment.ID == "" && f.payment.File() == ""
	if r.order.ID == "" || !unnamed {
		return nil
	}
	const doubt = "nothing was sent, since this id could mean that one"
	const otherwise = "if not, give this one another memo"
	if f.slip.SpendsFund() {
		return hint.With(fmt.Errorf("%s has written the same payment, as %s; %s", f.slip.From, f.result.Label(), doubt),
			"if it does, run `gitcoin approve %s`; %s", f.result.Ref(), otherwise)
	}
	// Earlier tools put no id in the inbox.
	if f.slip.Way == journal.ByInbox {
		return hint.With(fmt.Errorf("the inbox has the same payment, as %s; %s", f.result.Label(), doubt),
			"if it does, nothing is left to do; %s", otherwise)
	}
	return nil
}

// describe tells the user of an earlier payment that the run could be.
func (f finding) describe() string {
	block := f.result.Block.Short()
	if f.outcome == rerun.Mirrored && f.result.IsSlip {
		return fmt.Sprintf("%s made the same payment in place of yours, in block %s", f.result.Label(), block)
	}
	what := "an earlier run made the same payment"
	if f.slip != nil && f.slip.SpendsFund() {
		what = f.slip.From + " has written the same payment"
	}
	if f.payment.ID == unknownID {
		what += " under an id"
	} else if f.payment.ID != "" {
		what += fmt.Sprintf(" under the id %q", f.payment.ID)
	}
	if f.result.File != "" && f.result.Number == 0 {
		what += ", in " + f.result.File
	} else if f.result.Number != 0 || f.result.IsSlip {
		what += ", as " + f.result.Label()
	}
	switch f.outcome {
	case rerun.Mirrored:
		return what + ", and another pull request moved its coins in the same way, in block " + block
	case rerun.Landed:
		return what + ", which landed in block " + block
	case rerun.Pending:
		return what + ", which is still open"
	default:
		return what + ", which has not landed"
	}
}
