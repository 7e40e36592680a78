package preview

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// FundPayment writes what a fund's transfer does to its balance, and which signers gain by it.
// It writes nothing for any other verdict. The set has the fund's other slips, and may be nil.
func FundPayment(ctx context.Context, out io.Writer, l *view.View, set *pending.Set, v *ledger.Verdict) error {
	if v.Fund == nil || v.Kind != ledger.KindTransfer {
		return nil
	}
	balance, err := l.Balance(ctx, v.Payer())
	if err != nil {
		return err
	}
	line := fmt.Sprintf("%s holds %s now, ", v.Payer(), l.Amount(balance))
	var earlier []string
	if set != nil {
		for _, before := range set.Before(v.Slip) {
			_, leaves := pending.PaidTo(before.Payments, v.Payer())
			balance -= leaves
			earlier = append(earlier, before.Label())
		}
	}
	if earlier != nil {
		line += fmt.Sprintf("%s after %s, which must land first, ", l.Amount(balance), console.Some(earlier))
	}
	_, leaves := pending.PaidTo(v.Transfer.Payments, v.Payer())
	p := newPrinter(out, l)
	p.linef("%sand %s after this.", line, l.Amount(balance-leaves))
	return p.paidSigners(v)
}

func (p printer) paidSigners(v *ledger.Verdict) error {
	ballot, err := vote.Open(p.state, v, 0)
	if err != nil {
		return err
	}
	for _, signer := range v.Fund.Signers {
		gain, _ := pending.PaidTo(v.Slip.Payments, signer)
		if gain == 0 {
			continue
		}
		counts := "Their vote does not count."
		if ballot.Admits(signer) || ledger.SameName(ballot.Signer, signer) {
			counts = "Their vote counts even so, since too few others are left."
		}
		p.linef("%s %s", p.stress(fmt.Sprintf("It pays the signer %s %s.", signer, p.ledger.Amount(gain))), counts)
	}
	return nil
}

// signatures says who has approved a proposal, and who still can.
func (p printer) signatures(e *pending.Entry) {
	needed := e.ApproversNeeded()
	if needed == 0 {
		return
	}
	noun := "approval"
	if e.Verdict.Fund != nil {
		noun = "signature"
	}
	signed := e.Approvers()
	line := fmt.Sprintf("It has %d of the %s that it needs", len(signed), text.Count(needed, noun))
	if signed != nil {
		line += ": " + strings.Join(signed, ", ")
	}
	if !e.Tally.Approved {
		line += ". Missing: " + console.Some(e.MissingVoters())
	}
	p.linef("%s.", line)
}

// fundSigners says who will sign for a fund that is created or edited.
func (p printer) fundSigners(v *ledger.Verdict) {
	signers := func(f ledger.Fund) string { return fmt.Sprintf("%d of %s", f.Threshold, strings.Join(f.Signers, ", ")) }
	next := *v.NextFund
	if v.Fund == nil {
		p.linef("It creates %s, which pays with the signatures of %s.", next.Account(), signers(next))
	} else {
		if now := signers(*v.Fund); now != signers(next) {
			p.linef("It changes who signs for %s:\n  now   %s\n  then  %s", next.Account(), now, signers(next))
		}
		p.confirmations(*v.Fund, next)
		if gone := slices.DeleteFunc(slices.Clone(v.Fund.Signers), next.Has); len(gone) > 0 {
			p.linef("It removes %s, whose open slips and votes then count for nothing.", strings.Join(gone, ", "))
		}
	}
	policy := p.state.Policy
	switch {
	case next.Threshold == len(next.Signers) && policy.PaysByID():
		p.linef("%s A recovered key signs for it only once its threshold of other signers agrees.",
			p.stress("Every signer is then needed, so one lost key freezes the fund for good."))
	case next.Threshold == len(next.Signers):
		p.linef("%s", p.stress("Every signer is then needed: "+
			"without any one of them, the fund can neither pay nor change."))
	case next.Threshold == 1:
		p.linef("%s", p.stress("Any one signer can then empty the fund, or remove the others."))
	}
	if policy.KeyRecovery && !policy.HasForge() && !policy.PaysByID() {
		p.linef("With no forge, %s can replace any signer's key by a recovery, and then sign for them.",
			text.Count(vote.QuorumsOf(&p.state.Registers).High, "voter"))
	}
}

// confirmations names the recovered keys that an edit lets sign.
func (p printer) confirmations(now, next ledger.Fund) {
	for _, name := range now.Unconfirmed {
		if !next.Has(name) {
			continue
		}
		key, _ := p.state.Keys.Get(name)
		p.linef("It confirms the recovered key of %s, %s, which then signs for %s. %s", name, key, next.Account(),
			p.stress("Ask "+name+" whether that key is theirs."))
	}
}
