// Package preview writes the text that a person reads before they sign or vote.
//
// It goes by the judge's verdict, and never by a title or prose that the author chose.
// It keeps no state, asks nothing, and reads the ledger through view.
package preview

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A printer writes to one place about one ledger.
type printer struct {
	out    io.Writer
	ledger *view.View
	state  *ledger.State
}

func newPrinter(out io.Writer, l *view.View) printer {
	return printer{out: out, ledger: l, state: l.State}
}

func (p printer) linef(format string, args ...any) { fmt.Fprintf(p.out, format+"\n", args...) }

// stress marks a sentence that the reader must not miss.
func (p printer) stress(sentence string) string { return terminal.PaletteFor(p.out).Warn(sentence) }

// kinds says what a proposal of each kind does. One that it lacks is shown as its own lines.
var kinds = map[ledger.Kind]func(printer, *ledger.Verdict){
	ledger.KindTransfer: printer.transfer,
	ledger.KindPay:      printer.paySlip,
	ledger.KindVoid:     printer.void,

	ledger.KindBountyOpen:   printer.paySlip,
	ledger.KindBountyAward:  printer.closing,
	ledger.KindBountyCancel: printer.closing,

	ledger.KindRegister:   printer.registration,
	ledger.KindRotate:     printer.rotation,
	ledger.KindRecover:    printer.recovery,
	ledger.KindBind:       printer.binding,
	ledger.KindFundCreate: printer.fundSigners,
	ledger.KindFundEdit:   printer.fundSigners,
	ledger.KindPolicy:     printer.change,
	ledger.KindChange:     printer.change,
}

// Verdict writes what a valid proposal would do.
func Verdict(out io.Writer, l *view.View, v *ledger.Verdict) {
	p := newPrinter(out, l)
	describe, known := kinds[v.Kind]
	if !known {
		describe = printer.unknown
	}
	describe(p, v)
	if v.Claims {
		p.linef("%s Ask them by a way that you trusted before: this key gets their coins.",
			p.stress("Nothing shows that this is the "+v.Author+" from before the move."))
	}
}

// unknown shows a slip's own lines, so that no kind is ever described as another.
func (p printer) unknown(v *ledger.Verdict) {
	p.linef("It is a %s by %s.", v.Kind.Name(), v.Author)
	if v.Slip == nil {
		return
	}
	for line := range strings.SplitSeq(v.Slip.String(), "\n") {
		p.linef("  %s", text.Line(line))
	}
}

// Entry writes who has made a valid proposal, where it is, and what it would do. Its cautions go to the console.
func Entry(ctx context.Context, out io.Writer, c *console.Console, l *view.View, e *pending.Entry) error {
	p := newPrinter(out, l)
	where := cmp.Or(e.URL, e.File(), "as a link")
	if e.Origin == proposal.Inbox {
		where = clone.InboxBranch(e.ID())
	}
	p.linef("%s by %s: %s", e.Label(), text.Line(e.Author.Login), text.Line(where))
	Verdict(out, l, e.Verdict)
	if !e.IsSlip() && (e.Verdict.Kind == ledger.KindChange || len(e.Verdict.Files) > 1) {
		p.linef("Read it with: git diff %s...%s", l.Chain.Tip().Short(), e.HeadID.Short())
	}
	if err := p.setting(ctx, e); err != nil {
		return err
	}
	p.signatures(e)
	unread(out, e)
	c.WarnOnce(e.Cautions...)
	_, err := fmt.Fprintf(out, "Proposal id: %s\n", e.Verdict.ID)
	return err
}

// Unjudged writes what can be said of an entry with no verdict: what it pays if it
// waits only for its payer's balance, and its unread lines even if it has landed.
func Unjudged(ctx context.Context, out io.Writer, l *view.View, e *pending.Entry) error {
	if e.Cover != nil {
		if err := Payment(ctx, out, l, e.Set, e.Slip, nil); err != nil {
			return err
		}
	}
	unread(out, e)
	return nil
}

// setting writes what an entry means for its payer's balance and other slips.
func (p printer) setting(ctx context.Context, e *pending.Entry) error {
	v := e.Verdict
	switch {
	case v.Kind.PicksCoins():
		p.versions(e)
		if err := p.balance(ctx, e.Set, v.Slip); err != nil || v.Fund == nil {
			return err
		}
		return p.paidSigners(v)
	case v.Release != nil && v.Fund != nil:
		return p.paidSigners(v)
	case v.Kind.UsesID() && e.Set != nil:
		p.voided(e.Set, v.Slip)
		return nil
	default:
		if v.Kind == ledger.KindTransfer {
			p.keyless(v.Payer(), v.Transfer.Payments, 0)
		}
		return FundPayment(ctx, p.out, p.ledger, e.Set, v)
	}
}

func (p printer) transfer(v *ledger.Verdict) {
	payments := v.Transfer.Payments
	summary := p.list(v.Payer(), payments) + " from " + text.Count(len(v.Inputs), "coin")
	if len(v.Outputs) > len(payments) {
		summary += ", and gets " + p.ledger.Amount(v.Outputs[len(payments)].Amount) + " back as change"
	}
	p.linef("%s.", summary)
}

// rows writes one line for each payment, in columns.
func (p printer) rows(payments []txbody.Payment) {
	nameWidth, amountWidth := 0, 0
	for _, payment := range payments {
		nameWidth = max(nameWidth, len(payment.To))
		amountWidth = max(amountWidth, len(text.Number(payment.Amount)))
	}
	for _, payment := range payments {
		line := fmt.Sprintf("  %-*s  %*s %s  %s",
			nameWidth, payment.To, amountWidth, text.Number(payment.Amount), p.ledger.Unit(), text.Line(payment.Memo))
		p.linef("%s", strings.TrimRight(line, " "))
	}
}

// repeats names whoever a list pays more than once.
func (p printer) repeats(payments []txbody.Payment) {
	rows := map[string]int{}
	var repeated []string
	for _, payment := range payments {
		name := ledger.Fold(payment.To)
		rows[name]++
		if rows[name] == 2 {
			repeated = append(repeated, p.state.Spelling(payment.To))
		}
	}
	if repeated != nil {
		p.linef("Listed more than once: %s.", console.Some(repeated))
	}
}

// list writes every payment, and returns the start of a sentence with their total.
// That goes last, where it stays in sight after a long list.
func (p printer) list(payer string, payments []txbody.Payment) string {
	p.rows(payments)
	p.repeats(payments)
	total, _ := (&txbody.Transfer{Payments: payments}).Total() // the judge has summed them
	summary := payer + " pays " + terminal.PaletteFor(p.out).Bold(p.ledger.Amount(total)) + p.ledger.OnLedger()
	if len(payments) > 1 {
		summary += " in " + text.Count(len(payments), "payment")
	}
	return summary
}
