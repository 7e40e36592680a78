package wallet

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// cancelSlip gives up a slip, and those that cannot land without it.
func (w *Wallet) cancelSlip(ctx context.Context, r *Standing) (*Standing, error) {
	question := "Cancel " + r.Label() + "?"
	aside, err := w.checkOwn(ctx, r)
	if err != nil {
		return nil, err
	} else if aside {
		w.Warn("only %s can cancel %s, and a vote of yours stays in its file", r.Slip.From, r.Label())
		question = "Set it aside, so that the fund's next payment from this clone takes its coin?"
	}
	doomed := r.outlook.dependents(r.slip)
	cosigners := func(s *slip) bool { return s.posted() && !ledger.SameName(s.From, r.slip.From) }
	if r.Verdict != nil {
		if err := w.DescribePull(ctx, w.Log, r); err != nil {
			return nil, err
		}
	}
	for _, s := range doomed {
		if it := fmt.Sprintf("%s (%s)", label(s.Issue, s.id), w.InUnit(s.Title())); cosigners(s) {
			w.Warn("%s spends its change, and then cannot land; tell %s to send that again", it, s.From)
		} else if s.id != r.slip.id {
			w.Warn("%s spends its change, and is cancelled with it; send that again if it is still due", it)
		}
	}
	doomed = slices.DeleteFunc(doomed, cosigners)
	if err := w.Prompt.Confirm(ctx, question); err != nil {
		return nil, err
	}
	// The last first, so that a run which fails leaves none waiting in vain.
	for _, s := range slices.Backward(append([]*slip{r.slip}, doomed...)) {
		if err := w.retract(ctx, s); err != nil {
			return nil, again(err)
		}
	}
	r, err = w.unlanded(ctx, Target{Number: r.Pull.Number, ID: r.slip.id.String()})
	if err != nil {
		return nil, err
	}
	r.SetAside = aside
	w.warnOfCopies(r.slip)
	return r, nil
}

// checkOwn takes a slip that the clone wrote for the user's, unless it is an issue.
// The journal also has those of a fund's other signers. Such a file can only be set aside.
func (w *Wallet) checkOwn(ctx context.Context, r *Standing) (aside bool, err error) {
	if r.Pull.Number != 0 {
		return false, w.checkAuthor(ctx, r)
	} else if r.slip.journalled && !r.slip.spendsFund() {
		return false, nil
	}
	switch _, err := w.Name(ctx); {
	case err != nil, w.isMine(r.slip):
		return false, err
	case r.slip.journalled && !r.slip.posted():
		return true, nil
	}
	return false, hint.Refused(fmt.Errorf("%s is by %s, and only its author can cancel it", r.Label(), r.Slip.From))
}

// dependents returns the other copies of a slip, and the slips that wait on it, as far as they are on their way.
func (o *outlook) dependents(on *slip) (all []*slip) {
	for _, s := range o.slips {
		waits := s.id == on.id
		for _, before := range o.needs(s.Inputs...) {
			waits = waits || before != nil && before.id == on.id
		}
		if waits && s != on && s.offered() {
			all = append(all, s)
		}
	}
	return all
}

// retract takes a slip back from where it was posted, and then from the journal's count.
func (w *Wallet) retract(ctx context.Context, s *slip) (err error) {
	switch {
	case s.issue.Number != 0:
		err = w.withdraw(ctx, s.issue)
	case !s.inbox.IsZero():
		err = w.Clone.DropInbox(ctx, w.remote(), map[string]object.ID{clone.InboxBranch(s.id): s.inbox})
	case s.offered() && s.posted():
		err = hint.With(fmt.Errorf("%s was posted where this run cannot reach it", label(s.Issue, s.id)), "run this with a network, and on a forge with a token")
	}
	if err != nil {
		return err
	}
	s.GivenUp = true
	if err := w.journal().saveSlip(s); err != nil {
		return err
	}
	return w.amendPayment(func(_ *payment, t *transfer) bool { return t.slip != nil && t.Proposal == s.id }, func(p *payment) {
		if p.Stage != begun {
			giveUp(p)
		}
	})
}

func (w *Wallet) warnOfCopies(s *slip) {
	switch {
	case s.Way == asIssue:
	case s.Kind == txbody.SlipBind:
		w.Warn("if whoever has the login %s gets a copy, they can still post it and take the name, until you have bound that to another account", s.Account)
	case w.State.Policy.HasForge() && !w.State.Policy.IsMove(s.Slip):
		w.say("Do not post it. If you have, close that issue.")
	case s.spendsFund():
		w.Warn("whoever has a copy can still land it with enough votes, until another payment has spent its coin; to end it now, run `gitcoin send %s 1 --fund %s` in this clone", s.payer(), s.Fund)
	case s.Kind == txbody.SlipTransfer:
		w.Warn("whoever has a copy can still land it, until your next payment has landed; to end it now, run `gitcoin send %s 1`", s.From)
	default:
		w.Warn("whoever has a copy can still land it, until %s", s.Expires.Format("2 January 2006"))
	}
}
