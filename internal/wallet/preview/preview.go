package wallet

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// some lists the first few of many names.
func some(names []string) string {
	const shown = 5
	if len(names) > shown+1 {
		return fmt.Sprintf("%s and %s more", strings.Join(names[:shown], ", "), text.Number(len(names)-shown))
	}
	return strings.Join(names, ", ")
}

// DescribePull writes what a valid proposal would do. It goes by the
// verdict, and never by the title or the prose that the author chose.
func (w *Wallet) DescribePull(ctx context.Context, out io.Writer, r *Standing) error {
	where := cmp.Or(r.Pull.URL, r.File(), "as a link")
	if r.slip != nil && r.slip.Way == byInbox {
		where = clone.InboxBranch(r.ID())
	}
	fmt.Fprintf(out, "%s by %s: %s\n", r.Label(), text.Line(r.Pull.Author.Login), text.Line(where))
	w.describe(out, r.Verdict)
	if !r.IsSlip() && (r.Verdict.Kind == ledger.KindChange || len(r.Verdict.Files) > 1) {
		fmt.Fprintf(out, "Read it with: git diff %s...%s\n", w.Chain.Tip().Short(), r.Head.Short())
	}
	if r.Verdict.Fund != nil {
		if err := r.outlook.describeSpending(ctx, out, r.Verdict); err != nil {
			return err
		}
		describeSignatures(out, r)
	}
	w.Caution(r.Cautions...)
	_, err := fmt.Fprintf(out, "Proposal id: %s\n", r.Verdict.ID)
	return err
}

func (w *Wallet) describe(out io.Writer, v *ledger.Verdict) {
	colour := terminal.PaletteFor(out)
	switch v.Kind {
	case ledger.KindTransfer:
		w.describeTransfer(out, v)
	case ledger.KindFundCreate, ledger.KindFundEdit:
		w.describeMandate(out, v)
	case ledger.KindRegister:
		w.describeRegistration(out, v)
	case ledger.KindRotate:
		fmt.Fprintf(out, "%s changes to the key %s, signed for by the old one.\n", v.Author, v.Key.Key)
	case ledger.KindRecover:
		fmt.Fprintf(out, "%s changes to the key %s.\n%s Whoever holds the new key can spend this account's coins.\n",
			v.Author, v.Key.Key, colour.Warn("The old key did not sign."))
		w.describeSeats(out, v.Author)
	case ledger.KindBind:
		fmt.Fprintf(out, "The name %s, with its coins and any vote, goes to the account %s on %s, for good.\n", v.Author, v.Slip.Account, w.State.Policy.Where())
	default:
		w.describeFiles(out, v)
	}
	if v.Claims {
		describeClaim(out, v)
	}
}

// describeTransfer lists every payment, and puts the total last, where it
// stays in sight after a long list.
func (w *Wallet) describeTransfer(out io.Writer, v *ledger.Verdict) {
	payments := v.Transfer.Payments
	total, _ := v.Transfer.Total() // the judge has summed them
	width := 0
	for _, p := range payments {
		width = max(width, len(p.To))
	}
	for _, p := range payments {
		line := fmt.Sprintf("  %-*s  %*s %s  %s", width, p.To, len(text.Number(total)), text.Number(p.Amount), w.Unit(), text.Line(p.Memo))
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
	fmt.Fprintf(out, "%s pays %s%s", v.Payer(), terminal.PaletteFor(out).Bold(w.Amount(total)), w.OnLedger())
	if len(payments) > 1 {
		fmt.Fprintf(out, " in %s", text.Count(len(payments), "payment"))
	}
	fmt.Fprintf(out, " from %s", text.Count(len(v.Inputs), "coin"))
	if len(v.Outputs) > len(payments) {
		fmt.Fprintf(out, ", and gets %s back as change", w.Amount(v.Outputs[len(payments)].Amount))
	}
	fmt.Fprintln(out, ".")
}

func (w *Wallet) describeFiles(out io.Writer, v *ledger.Verdict) {
	for _, c := range v.Files {
		verb := "changes"
		if !c.Old.Exists() {
			verb = "adds"
		} else if !c.New.Exists() {
			verb = "removes"
		}
		fmt.Fprintf(out, "It %s %s\n", verb, text.Line(c.Path))
	}
	if v.Policy != nil {
		if v.Slip != nil {
			fmt.Fprintln(out, "It changes the policy:")
		}
		for _, d := range w.State.Policy.Differences(*v.Policy) {
			fmt.Fprintf(out, "  %s: %s → %s\n", d.Field, text.Line(d.Old), text.Line(d.New))
		}
		w.describeElectorate(out, v)
		if v.Policy.Format != w.State.Policy.Format {
			fmt.Fprintln(out, "It moves every coin to its new path, unchanged. There is no way back, and the Python tools cannot read the result.")
		}
	}
	if v.Moves {
		w.describeMove(out, v)
	} else if v.Accounts != nil {
		fmt.Fprintf(out, "It binds %s to account ids for good.\n", text.Count(v.Accounts.Len(), "name"))
	}
	if v.Workflows {
		fmt.Fprintln(out, terminal.PaletteFor(out).Warn("It changes workflows, which are the code that writes this ledger."))
	}
}
