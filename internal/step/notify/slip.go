package notify

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// planReceipt closes a slip that has landed, and tells those whom it has paid.
func planReceipt(f Facts, said conversation) Plan {
	s := f.Status
	details := describePaid(&f.State.Registers, s.Slip.Transfer(), f.People, f.Site)
	if isOfRules2(s.Slip) {
		details = describeDone(f)
	}
	if s.Slip.Kind == txbody.SlipBind {
		details += fmt.Sprintf(
			"\nThe name `%s`, with its balance and any vote, now belongs to the account `%s` for good.\n",
			s.Slip.From, s.Slip.Account)
	}
	body := describeLanded(s.Policy, s.Slip, s.Block) + details + fmt.Sprintf("\nProposal id: `%s`\n", s.Recorded)
	return Plan{Comments: said.once(marker(aboutLanded, s.Recorded.String()), body), Close: forge.Completed}
}

func describeLanded(policy ledger.Policy, slip *txbody.Slip, block object.ID) string {
	return fmt.Sprintf("### ✅ Landed\n\n%s is in the block %s.\n", title(policy, slip), block)
}

// planWait tells a slip which coin it waits for.
func planWait(s *proposal.Status, said conversation) Plan {
	body := fmt.Sprintf("### ⏳ Waiting for an earlier slip\n\n"+
		"It spends the coin `%s`, which no block has made yet. "+
		"It lands with the slip that makes that coin, if that comes by %s. Close this issue to withdraw it.\n",
		s.Refusal.Coin, deadline(s))
	return Plan{Comments: said.once(marker(aboutWaiting, ledger.SlipID(s.Slip).String()), body)}
}

// planRefusal closes a slip that is refused, expired or withdrawn.
func planRefusal(f Facts, said conversation) Plan {
	refusal := f.Status.Refusal
	if f.Status.Tally.Withdrawn {
		refusal = ledger.Refuse(ledger.RuleWithdrawn, "its author has withdrawn it")
	}
	plan := Plan{Close: forge.NotPlanned}
	mark := refusalPrefix(f.Status.Body) + string(refusal.Rule) + markerClose
	if said.verdict != mark {
		plan.Comments = []string{mark + "\n" + describeUnlanded(f, refusal)}
	}
	return plan
}

// refusalPrefix begins the marker of any refusal of an issue's text.
func refusalPrefix(body string) string { return vote.RefusalOpen + Digest(body) + " " }

// Dismissed reports whether a counted slip was refused by a run that did not live
// to close it. Its author may have paid another way since, so it must not land.
func Dismissed(s *proposal.Status) bool {
	if !s.IsSlip() || s.Reopened {
		return false
	}
	return strings.HasPrefix(readConversation(s.Comments).verdict, refusalPrefix(s.Body))
}

// ReopenedByOther returns the plan for a slip that someone other than its author has reopened.
func ReopenedByOther() Plan {
	comment := marker(aboutRevival) + "\n### ❌ Closed again\n\n" +
		"Someone other than its author has reopened this slip, or a commit's message has. " +
		"It has not landed, and can only if its author reopens it.\n"
	return Plan{Comments: []string{comment}, Close: forge.NotPlanned}
}
