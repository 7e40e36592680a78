package bycoin

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
)

// rerunWithin is how long after a run the same command is taken for its rerun. It
// is well below the period of anything that people pay regularly.
const rerunWithin = 15 * time.Minute

// choose returns what the run does, and the earlier payment that this concerns. It never returns Ask.
func (r *run) choose(ctx context.Context) (rerun.Action, finding, error) {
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
	if action == rerun.Pay && r.order.Resume {
		return action, chosen, console.Refuse(errors.New("no such payment is unfinished"),
			"see `gitcoin history`; to make it, leave out --resume")
	}
	if action != rerun.Ask {
		return action, chosen, nil
	}
	action, err := r.ask(ctx, chosen)
	return action, chosen, err
}

// looksLikeRerun reports whether the run is most likely the command of an earlier payment, given again.
func (r *run) looksLikeRerun(f finding) bool {
	// Paying oneself twice or never harms nobody, and is not worth a question.
	if _, toOthers := pending.PaidTo(r.order.Payments, r.purse.Owner); toOthers == 0 {
		return true
	}
	recent := r.payer.Ledger.Now().Sub(f.payment.Touched).Abs() < rerunWithin
	byCosigner := f.slip != nil && !r.payer.User.Wrote(f.slip.Slip) || f.outcome == rerun.Mirrored && f.result.IsSlip
	return recent && !byCosigner && !r.goesElsewhere(f)
}

// goesElsewhere reports whether the run would put a pending slip where it is
// not. Its user may then well mean a second payment.
func (r *run) goesElsewhere(f finding) bool {
	if f.outcome != rerun.Pending || f.slip == nil {
		return false
	}
	if out := r.payer.Outbox.Out; out != "" {
		return route.TextIn(out, f.slip.ID) == ""
	}
	return f.slip.Way == journal.AsFile && route.TextIn(route.DefaultFile(f.slip.ID), f.slip.ID) == ""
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

// ask has the user say whether the run is an earlier payment, or another.
func (r *run) ask(ctx context.Context, f finding) (rerun.Action, error) {
	prompt := r.payer.Console.Prompt
	doubt := f.describe()
	switch {
	case f.payment.ID != r.order.ID:
		return rerun.Ask, hint.With(errors.New(doubt),
			"give its --id to finish that one, or --again to pay once more")
	case r.order.Resume:
		return f.outcome.Finish(), nil
	case r.order.ID != "" || prompt.Yes || !prompt.Interactive():
		other := "--again"
		if r.order.Again || r.order.ID != "" {
			other = "an --id that is new"
		}
		err := fmt.Errorf("%s; nothing was sent, since this could be that payment or another", doubt)
		return rerun.Ask, hint.With(err, "add --resume if it is that one, or pay once more with %s", other)
	}
	r.payer.Console.Say("Wait: %s.", doubt)
	action := rerun.Ask
	err := prompt.Until(ctx, "Is this that payment, or another? [that/another]", func(answer string) error {
		switch strings.ToLower(answer) {
		case "that":
			action = f.outcome.Finish()
		case "another":
			action = rerun.Pay
			r.order.Again = true
		default:
			return errors.New("type that or another; Ctrl-C sends nothing")
		}
		return nil
	})
	return action, err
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
