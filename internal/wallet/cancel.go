package wallet

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
)

// A Cancellation is a proposal after [Wallet.Cancel].
type Cancellation struct {
	*pending.Entry
	// SetAside says that it is another signer's slip, and that this clone has only stopped building on it.
	SetAside bool
	// Void is the slip that ends a payment by id for good. It is nil if one has landed before.
	Void *outbox.Result
}

const onlyUndone = "only a new proposal can undo it, such as a payment back"

// Cancel withdraws a proposal of the user's. It takes back their approval and deletes
// the wallet's branch as well as closing it, so that reopening it lands nothing.
// For a payment by id, it also signs a void slip and hands that in.
func (w *Wallet) Cancel(ctx context.Context, t pending.Target) (*Cancellation, error) {
	if err := w.checkToken(ctx, t); err != nil {
		return nil, err
	}
	e, err := w.findUnlanded(ctx, t)
	if err != nil {
		return nil, err
	}
	if e.Known != nil && ledger.Kind(e.Known.Kind).PicksCoins() && e.Policy.PaysByID() {
		return w.cancelByID(ctx, e)
	}
	if w.outbox.Out != "" {
		return nil, hint.With(fmt.Errorf("%s is no payment by id, so cancelling it writes no slip", e.Label()),
			"leave out --out")
	}
	aside, err := w.checkAuthor(ctx, e)
	if err != nil {
		return nil, err
	}
	question := "Cancel " + e.Label() + "?"
	if aside {
		w.Console.Warn("only %s can cancel %s, and a vote of yours stays in its file", e.Slip.From, e.Label())
		question = "Set it aside, so that the fund's next payment from this clone takes its coin?"
	}
	if e.Verdict != nil {
		if err := preview.Entry(ctx, w.Console.Log, w.Console, w.Ledger, e); err != nil {
			return nil, err
		}
	}
	if e.Known != nil {
		e, err = w.cancelSlip(ctx, e, question)
	} else {
		e, err = w.cancelPosted(ctx, e, question)
	}
	if err != nil {
		return nil, err
	}
	return &Cancellation{Entry: e, SetAside: aside}, nil
}

func (w *Wallet) findUnlanded(ctx context.Context, t pending.Target) (*pending.Entry, error) {
	e, err := w.Pending.Find(ctx, t)
	if err != nil {
		return nil, err
	}
	if e.Landed {
		return nil, console.Refuse(fmt.Errorf("%s has landed, and cannot be cancelled", e.Label()), onlyUndone)
	}
	if !e.Block.IsZero() || e.Merged {
		return nil, e.Failure()
	}
	return e, nil
}

// checkAuthor returns an error unless a proposal is the user's. The journal also has the
// files of a fund's other signers, and those can only be set aside.
func (w *Wallet) checkAuthor(ctx context.Context, e *pending.Entry) (aside bool, err error) {
	const format = "%s is by %s, and only its author can cancel it"
	if e.OnForge() {
		me, err := w.Ledger.Me(ctx)
		if err != nil || e.Author.ID == me.ID {
			return false, err
		}
		return false, console.Refuse(fmt.Errorf(format, e.Label(), text.Line(e.Author.Login)),
			"`gitcoin approve %s --cancel` takes back a vote of yours", e.Ref())
	}
	s := e.Known
	if s.Saved != nil && !s.ForFund() {
		return false, nil
	}
	if _, err := w.User.Name(ctx); err != nil {
		return false, err
	}
	if w.User.Wrote(s.Slip) {
		return false, nil
	}
	if s.Saved != nil && !s.Posted() && s.NamesCoins() {
		return true, nil
	}
	return false, hint.Refused(fmt.Errorf(format, e.Label(), s.From))
}

// cancelPosted withdraws a pull request, or an issue that is no slip of the wallet's, and returns it as it is then.
func (w *Wallet) cancelPosted(ctx context.Context, e *pending.Entry, question string) (*pending.Entry, error) {
	if err := w.Console.Confirm(ctx, question); err != nil {
		return nil, err
	}
	place := e.Submission()
	if err := w.Routes.Of(&place).Withdraw(ctx, &place); err != nil {
		return nil, console.Retry(err)
	}
	e, err := w.findUnlanded(ctx, pending.Target{Number: e.Number})
	if err != nil {
		return nil, err
	}
	if e.HeadRepo != "" {
		if err := w.Routes.Pulls.DropBranch(ctx, e.HeadBranch, e.HeadID); err != nil {
			w.Console.Warn("its branch %s is left: %v", e.HeadBranch, err)
		}
	}
	return e, w.Follower.Shown(e)
}

// cancelSlip gives up a slip and those that cannot land without it, and returns it as it is then.
func (w *Wallet) cancelSlip(ctx context.Context, e *pending.Entry, question string) (*pending.Entry, error) {
	slips := []*pending.Slip{e.Known}
	for _, s := range e.Set.Dependents(e.Known) {
		it := fmt.Sprintf("%s (%s)", s.Label(), w.Ledger.InUnit(s.Title()))
		if s.Posted() && !ledger.SameName(s.From, e.Known.From) {
			w.Console.Warn("%s spends its change, and then cannot land; tell %s to send that again", it, s.From)
			continue
		}
		if s.ID != e.Known.ID {
			w.Console.Warn("%s spends its change, and is cancelled with it; send that again if it is still due", it)
		}
		slips = append(slips, s)
	}
	if err := w.Console.Confirm(ctx, question); err != nil {
		return nil, err
	}
	// The last goes first, so that a run which fails leaves none waiting in vain.
	for _, s := range slices.Backward(slips) {
		if err := w.outbox.Retract(ctx, s); err != nil {
			return nil, console.Retry(err)
		}
	}
	e, err := w.findUnlanded(ctx, pending.Target{Number: e.Number, ID: e.ID().String()})
	if err != nil {
		return nil, err
	}
	warnOfCopies(w.Console, e.Policy, slips[0])
	return e, nil
}

// warnOfCopies says what can still become of a cancelled slip.
func warnOfCopies(out *console.Console, policy ledger.Policy, s *pending.Slip) {
	const canLand = "whoever has a copy can still land it"
	switch {
	case s.Way == journal.AsIssue:
		// Only its author can post it again.
	case s.Account != "":
		out.Warn("if whoever has the login %s gets a copy, they can still post it and take the name, "+
			"until you have bound that to another account", s.Account)
	case policy.HasForge() && !policy.IsMove(s.Slip):
		out.Say("Do not post it. If you have, close that issue.")
	case s.NamesCoins() && s.SpendsFund():
		out.Warn("%s with enough votes, until another payment has spent its coin; "+
			"to end it now, run `gitcoin send %s 1 --fund %s` in this clone", canLand, s.Payer(), s.Fund)
	case s.NamesCoins():
		out.Warn("%s, until your next payment has landed; to end it now, run `gitcoin send %s 1`", canLand, s.From)
	default:
		out.Warn("%s, until %s", canLand, s.Expires.Format("2 January 2006"))
	}
}
