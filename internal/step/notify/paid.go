package notify

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A payee is a person whom a transfer pays, with the sum of its payments to them.
type payee struct {
	name string
	sum  utxo.Amount
}

// payees returns the people whom a transfer pays, other than its sender. Those with
// no key come first, since they have no other way to hear of it. The transfer may be nil.
func payees(r *ledger.Registers, transfer *txbody.Transfer) []payee {
	if transfer == nil || r.Policy.MuteMentions {
		return nil
	}
	var names []string
	sums := map[string]utxo.Amount{}
	for _, payment := range transfer.Payments {
		if utxo.IsFund(payment.To) || ledger.SameName(payment.To, transfer.From) {
			continue
		}
		folded := ledger.Fold(payment.To)
		if sums[folded] == 0 {
			names = append(names, payment.To)
		}
		sums[folded] += payment.Amount // the judge has checked that the total fits
	}
	var newcomers, holders []payee
	for _, name := range names {
		p := payee{name: name, sum: sums[ledger.Fold(name)]}
		if r.Keys.Has(name) {
			holders = append(holders, p)
		} else {
			newcomers = append(newcomers, p)
		}
	}
	return append(newcomers, holders...)
}

// PayeesToMention returns the names that the receipt of a transfer mentions. The transfer may be nil.
func PayeesToMention(r *ledger.Registers, transfer *txbody.Transfer) []string {
	all := payees(r, transfer)
	var names []string
	for _, p := range all[:min(len(all), maxMentions)] {
		names = append(names, p.name)
	}
	return names
}

// A Payment is a transfer that has landed through a pull request.
type Payment struct {
	Transfer *txbody.Transfer
	Block    object.ID
	// Registers are those of the tip.
	Registers *ledger.Registers
	// Comments is the conversation of the pull request.
	Comments []forge.Comment
}

// Paid returns the plan that tells the payees of a pull request.
func Paid(p Payment, people People, site string) Plan {
	body := fmt.Sprintf("### ✅ Paid\n\nIt is in the block %s.\n", p.Block)
	body += describePaid(p.Registers, p.Transfer, people, site)
	return Plan{Comments: readConversation(p.Comments).once(marker(aboutPaid, p.Block.String()), body)}
}

// describePaid lists the payees of a transfer that has landed. It is empty if there is nobody to tell.
func describePaid(r *ledger.Registers, transfer *txbody.Transfer, people People, site string) string {
	all := payees(r, transfer)
	if len(all) == 0 {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "\n`%s` has paid%s:\n\n", transfer.From, OnLedger(r.Policy))
	for _, p := range all[:min(len(all), maxMentions)] {
		fmt.Fprintf(&b, "- %s: **%s**", people.mention(p.name), Money(r.Policy, p.sum))
		if !r.Keys.Has(p.name) {
			b.WriteString(describeKept(r.Policy, p.name, nil, site))
		}
		b.WriteString("\n")
	}
	if rest := len(all) - maxMentions; rest > 0 {
		fmt.Fprintf(&b, "\n… and %s more, who are not notified.\n", text.Number(rest))
	}
	return b.String()
}

// describeKept tells someone with no key how to claim a payment. The escrow is their name's, or nil.
func describeKept(policy ledger.Policy, name string, escrow *ledger.Escrow, site string) string {
	if escrow == nil || !escrow.Holds() {
		return ". It is kept for you: to spend it, " + describeJoining(policy, name, site)
	}
	return fmt.Sprintf(". It is kept for you if you join by **%s**, and otherwise goes back: %s",
		When(escrow.NextDue()), describeJoining(policy, name, site))
}

func describeJoining(policy ledger.Policy, name, site string) string {
	if policy.Slips && site != "" {
		return fmt.Sprintf("[join in your browser](%s#/join?name=%s), or run `gitcoin register`.", site, name)
	}
	return "run `gitcoin register` in a clone of this repository."
}
