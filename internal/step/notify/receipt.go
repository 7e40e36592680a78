package notify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// This file has the receipts of rules 2, and the notice of returns.

// receiptNeeds returns the needs of the receipt of a slip of rules 2.
func receiptNeeds(f Facts) Needs {
	r := &f.State.Registers
	slip := f.Status.Slip
	var needs Needs
	if slip.Bounty != "" {
		needs.Escrows = append(needs.Escrows, slip.Bounty)
	}
	for _, payment := range shownPayments(r, slip) {
		if !r.CanSpend(payment.To) {
			needs.Escrows = append(needs.Escrows, payment.To)
		}
	}
	needs.People = append(receiptMentions(f), Newcomers(r, slip)...)
	return needs
}

// shownPayments returns as many of a slip's payments as a receipt lists. Those to
// people with no key come first, since they have no other way to hear of it.
func shownPayments(r *ledger.Registers, slip *txbody.Slip) []txbody.Payment {
	var keyless, others []txbody.Payment
	for _, payment := range slip.Payments {
		if r.AwaitsKey(payment.To) {
			keyless = append(keyless, payment)
		} else {
			others = append(others, payment)
		}
	}
	return firstOf(append(keyless, others...), maxMentions)
}

func firstOf[T any](all []T, n int) []T { return all[:min(len(all), n)] }

// refunds returns what went back when the slip closed its bounty.
func (f Facts) refunds() []txbody.Payment {
	escrow := f.Escrows[f.Status.Slip.Bounty]
	if escrow == nil || escrow.Bounty == nil || escrow.Bounty.Outcome == nil {
		return nil
	}
	var refunds []txbody.Payment
	for _, share := range escrow.Bounty.Outcome.Refunds {
		refunds = append(refunds, txbody.Payment{To: share.To, Amount: share.Amount})
	}
	return refunds
}

func receiptMentions(f Facts) []string {
	r := &f.State.Registers
	slip := f.Status.Slip
	listed := slices.Concat(shownPayments(r, slip), firstOf(f.refunds(), maxMentions))
	return toMention(r, listed, slip.From)
}

// toMention returns the folded names of the people whom a comment tells of some
// payments. The author, if there is one, hears of the comment anyway.
func toMention(r *ledger.Registers, payments []txbody.Payment, author string) []string {
	if r.Policy.MuteMentions {
		return nil
	}
	var names []string
	for _, payment := range payments {
		name := ledger.Fold(payment.To)
		isPerson := !utxo.IsFund(name) && !utxo.IsBounty(name)
		if isPerson && name != ledger.Fold(author) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return firstOf(names, maxMentions)
}

// only returns the logins of some folded names, so that no other is mentioned.
func (p People) only(names []string) People {
	some := People{}
	for _, name := range names {
		some[name] = p[name]
	}
	return some
}

// describeDone says what a slip of rules 2 has done.
func describeDone(f Facts) string {
	slip := f.Status.Slip
	policy := f.State.Policy
	people := f.People.only(receiptMentions(f))
	var b strings.Builder
	switch slip.Kind {
	case txbody.SlipVoid:
		return "\nThat payment is cancelled for good. It has paid nobody, and no version of it can land.\n"
	case txbody.SlipBountyOpen:
		fmt.Fprintf(&b, "\n`%s` has opened a bounty%s, whose arbiter is `%s`, until %s:\n\n",
			slip.Payer(), OnLedger(policy), slip.Terms.Arbiter, When(slip.Terms.Deadline))
	case txbody.SlipBountyAward:
		fmt.Fprintf(&b, "\n`%s` has awarded %s%s:\n\n", slip.Payer(), f.describeBounty(slip.Bounty), OnLedger(policy))
	case txbody.SlipBountyCancel:
		fmt.Fprintf(&b, "\n`%s` has cancelled %s%s.\n", slip.Payer(), f.describeBounty(slip.Bounty), OnLedger(policy))
	default:
		fmt.Fprintf(&b, "\n`%s` has paid%s:\n\n", slip.Payer(), OnLedger(policy))
	}
	shown := shownPayments(&f.State.Registers, slip)
	for _, payment := range shown {
		b.WriteString("- " + f.describePayment(payment, people) + "\n")
	}
	writeRest(&b, len(slip.Payments)-len(shown))
	if refunds := f.refunds(); len(refunds) > 0 {
		b.WriteString("\nBack to its backers:\n\n")
		writeRefunds(&b, policy, refunds, people, maxMentions)
	}
	b.WriteString(describeUnfound(f))
	return b.String()
}

func (f Facts) describePayment(payment txbody.Payment, people People) string {
	policy := f.State.Policy
	to := people.mention(payment.To)
	if utxo.IsBounty(payment.To) {
		to = "a pledge to " + f.describeBounty(payment.To)
	}
	line := fmt.Sprintf("%s: **%s**", to, Money(policy, payment.Amount))
	if payment.Memo != "" {
		line += ", for " + text.Code(text.Cut(payment.Memo, maxCell))
	}
	if f.State.AwaitsKey(payment.To) {
		line += describeKept(policy, payment.To, f.Escrows[ledger.Fold(payment.To)], f.Site)
	}
	return line
}

// describeBounty names a bounty, with a link to its page and its subject.
func (f Facts) describeBounty(account string) string {
	name := text.Code(utxo.ShortOwner(account))
	if f.Site != "" {
		name = fmt.Sprintf("[%s](%s#/%s)", name, f.Site, account)
	}
	if escrow := f.Escrows[account]; escrow != nil && escrow.Bounty != nil {
		name += " (" + subject(escrow.Bounty.BountyTerms) + ")"
	}
	return name
}

// writeRefunds lists at most so many refunds.
func writeRefunds(b *strings.Builder, policy ledger.Policy, refunds []txbody.Payment, people People, limit int) {
	for _, refund := range firstOf(refunds, limit) {
		fmt.Fprintf(b, "- %s: **%s**\n", people.mention(refund.To), Money(policy, refund.Amount))
	}
	writeRest(b, len(refunds)-limit)
}

func writeRest(b *strings.Builder, rest int) {
	if rest > 0 {
		fmt.Fprintf(b, "\n… and %s more.\n", text.Number(rest))
	}
}

// describeUnfound warns of payees whom the forge did not show, though it could not rule them out.
func describeUnfound(f Facts) string {
	unfound := slices.DeleteFunc(Newcomers(&f.State.Registers, f.Status.Slip), f.People.Reaches)
	if len(unfound) == 0 {
		return ""
	}
	slices.Sort(unfound)
	outcome := "What is not claimed in time goes back."
	if f.State.Policy.UnclaimedDays == 0 {
		outcome = "Only whoever has that login can claim the payment."
	}
	return fmt.Sprintf("\n⚠️ **No account was found for %s.** "+
		"The profile may be hidden, or the login misspelt. %s\n", listSome(slices.Compact(unfound)), outcome)
}

// A Notice is an issue that the bot opens only to tell people something.
type Notice struct {
	// Marker is the first line of the issue, by which a later run finds it.
	Marker string
	Title  string
	Body   string
}

// RefundedToMention returns the names that [Returned] mentions.
func RefundedToMention(r *ledger.Registers, returns []*ledger.Verdict) []string {
	var refunds []txbody.Payment
	for _, v := range returns {
		refunds = append(refunds, v.Release.Refunds...)
	}
	return toMention(r, firstOf(refunds, maxRows), "")
}

// Returned returns the notice that tells payers of a block's returns. The registers are those of the tip.
func Returned(r *ledger.Registers, block object.ID, returns []*ledger.Verdict, people People) Notice {
	people = people.only(RefundedToMention(r, returns))
	var b strings.Builder
	fmt.Fprintf(&b, "### ↩️ Returned\n\nThe block %s has given these payments back%s. "+
		"They can be spent again, and nothing is left to do.\n", block, OnLedger(r.Policy))
	room := maxRows
	for i, v := range returns {
		if room <= 0 {
			writeRest(&b, len(returns)-i)
			break
		}
		release := v.Release
		if release.Bounty != nil {
			fmt.Fprintf(&b, "\n`%s` (%s) was not awarded by its deadline:\n\n",
				utxo.ShortOwner(release.Account), subject(release.Bounty.BountyTerms))
		} else {
			fmt.Fprintf(&b, "\n`%s` did not join in time:\n\n", release.Account)
		}
		writeRefunds(&b, r.Policy, release.Refunds, people, room)
		room -= len(release.Refunds)
	}
	return Notice{
		Marker: marker(aboutReturns, block.String()),
		Title:  "Payments returned in the block " + block.Short(),
		Body:   b.String(),
	}
}
