package notify

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// This file tells voters what a slip of rules 2 does.

func writePay(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	total, _ := v.Transfer.Total() // the judge has checked that the total fits
	fmt.Fprintf(b, "`%s` pays **%s**%s", v.Payer(), Money(policy, total), OnLedger(policy))
	endWithAuthor(b, v)
	writePayments(b, "To", v.Slip.Payments, policy)
	for _, escrow := range v.Escrows[:min(len(v.Escrows), maxBounties)] {
		if escrow.Bounty != nil {
			fmt.Fprintf(b, "\nIt pledges to `%s`, for %s. %s\n",
				utxo.ShortOwner(escrow.Account), subject(escrow.Bounty.BountyTerms), describeTerms(escrow.Bounty))
		}
	}
	fmt.Fprintf(b, "\nIts payment id is `%s`. Only one slip with that id can land.\n", v.Slip.PaymentID)
}

// maxBounties bounds the bounties whose terms one request spells out.
const maxBounties = 10

func describeTerms(bounty *ledger.Bounty) string {
	return fmt.Sprintf("A pledge cannot be taken back. The arbiter, `%s`, can award it to anyone; "+
		"what is not awarded by %s goes back.", bounty.Arbiter, When(bounty.Deadline))
}

func writeVoid(b *strings.Builder, v *ledger.Verdict) {
	fmt.Fprintf(b, "`%s` cancels its payment with the id `%s`", v.Payer(), v.Slip.PaymentID)
	endWithAuthor(b, v)
	b.WriteString("It pays nobody, and no version of that payment can land after it. " +
		"**Until this has its approvals, the payment can still land.**\n")
}

func writeOpening(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	pledge := v.Slip.Payments[0]
	fmt.Fprintf(b, "`%s` opens `%s` for %s, and pledges **%s**%s", v.Payer(), utxo.ShortOwner(pledge.To),
		subject(v.Opens.BountyTerms), Money(policy, pledge.Amount), OnLedger(policy))
	endWithAuthor(b, v)
	b.WriteString(describeTerms(v.Opens) + "\n")
}

// writeRelease describes an award or a cancellation.
func writeRelease(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	release := v.Release
	act := "awards"
	if len(release.Awards) == 0 {
		act = "cancels"
	}
	fmt.Fprintf(b, "The arbiter `%s` %s `%s`, for %s. That closes the bounty for good",
		release.Bounty.Arbiter, act, utxo.ShortOwner(release.Account), subject(release.Bounty.BountyTerms))
	endWithAuthor(b, v)
	writePayments(b, "Awarded to", release.Awards, policy)
	b.WriteString("\nEvery pledge that is not awarded goes back to its backer.\n\n")
	writePayments(b, "As of now, back to", release.Refunds, policy)
}
