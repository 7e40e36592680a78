package wallet

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// paidTo returns what some payments give one account, and what they give all others.
func paidTo(payments []txbody.Payment, account string) (to, others utxo.Amount) {
	for _, p := range payments {
		if ledger.SameName(p.To, account) {
			to += p.Amount
		} else {
			others += p.Amount
		}
	}
	return to, others
}

// describeSpending says what a fund's payment does to its balance, and which signers gain by it.
func (o *outlook) describeSpending(ctx context.Context, out io.Writer, v *ledger.Verdict) error {
	if v.Fund == nil || v.Transfer == nil {
		return nil
	}
	balance, err := o.Balance(ctx, v.Payer())
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s holds %s now, ", v.Payer(), o.Amount(balance))
	var earlier []string
	needed := slices.Collect(maps.Values(o.needs(v.Slip.Inputs...)))
	for _, before := range o.slips {
		if slices.Contains(needed, before) {
			_, leaves := paidTo(before.Payments, v.Payer())
			earlier, balance = append(earlier, label(before.Issue, before.id)), balance-leaves
		}
	}
	if earlier != nil {
		fmt.Fprintf(out, "%s after %s, which must land first, ", o.Amount(balance), some(earlier))
	}
	_, leaves := paidTo(v.Transfer.Payments, v.Payer())
	fmt.Fprintf(out, "and %s after this.\n", o.Amount(balance-leaves))

	ballot, err := vote.Open(o.tip, v, 0)
	if err != nil {
		return err
	}
	for _, signer := range v.Fund.Signers {
		gain, _ := paidTo(v.Transfer.Payments, signer)
		if gain == 0 {
			continue
		}
		counts := "Their vote does not count."
		if ballot.Admits(signer) || ledger.SameName(ballot.Signer, signer) {
			counts = "Their vote counts even so, since too few others are left."
		}
		fmt.Fprintln(out, terminal.PaletteFor(out).Warn(fmt.Sprintf("It pays the signer %s %s.", signer, o.Amount(gain))), counts)
	}
	return nil
}

// signatures returns those whose approval counts, a slip's author included, and
// those whose approval would count and is missing.
func (s *Standing) signatures() (signed, missing []string) {
	if s.Ballot.Signer != "" {
		signed = append(signed, s.Ballot.Signer)
	}
	for _, v := range s.Tally.Votes {
		signed = append(signed, v.Voter)
	}
	return signed, slices.DeleteFunc(slices.Clone(s.Ballot.Voters), func(name string) bool { return HasVoted(s, name) })
}

func describeSignatures(out io.Writer, r *Standing) {
	signed, missing := r.signatures()
	fmt.Fprintf(out, "It has %d of the %s that it needs", len(signed), text.Count(r.Verdict.Fund.Threshold, "signature"))
	if signed != nil {
		fmt.Fprintf(out, ": %s", strings.Join(signed, ", "))
	}
	if !r.Tally.Approved {
		fmt.Fprintf(out, ". Missing: %s", strings.Join(missing, ", "))
	}
	fmt.Fprintln(out, ".")
}

// describeMandate says who will sign for a fund that is created or edited.
func (w *Wallet) describeMandate(out io.Writer, v *ledger.Verdict) {
	next, colour := *v.NextFund, terminal.PaletteFor(out)
	mandate := func(f ledger.Fund) string { return fmt.Sprintf("%d of %s", f.Threshold, strings.Join(f.Signers, ", ")) }
	if v.Fund == nil {
		fmt.Fprintf(out, "It creates %s, which pays with the signatures of %s.\n", next.Account(), mandate(next))
	} else {
		fmt.Fprintf(out, "It changes who signs for %s:\n  now   %s\n  then  %s\n", next.Account(), mandate(*v.Fund), mandate(next))
		if gone := slices.DeleteFunc(slices.Clone(v.Fund.Signers), next.Has); len(gone) > 0 {
			fmt.Fprintf(out, "It removes %s, whose open slips and votes then count for nothing.\n", strings.Join(gone, ", "))
		}
	}
	if next.Threshold == len(next.Signers) {
		fmt.Fprintln(out, colour.Warn("Every signer is then needed: without any one of them, the fund can neither pay nor change."))
	} else if next.Threshold == 1 {
		fmt.Fprintln(out, colour.Warn("Any one signer can then empty the fund, or remove the others."))
	}
	if p := w.State.Policy; p.KeyRecovery && !p.HasForge() {
		fmt.Fprintf(out, "With no forge, %s can replace any signer's key by a recovery, and then sign for them.\n",
			text.Count(vote.QuorumsOf(&w.State.Registers).High, "voter"))
	}
}

// describeSeats tells the voters on a recovery what else the new key gets.
func (w *Wallet) describeSeats(out io.Writer, name string) {
	for _, f := range w.State.Policy.Funds {
		if f.Has(name) {
			fmt.Fprintf(out, "It also signs for %s, which needs %d of its %s.\n", f.Account(), f.Threshold, text.Count(len(f.Signers), "signer"))
		}
	}
}
