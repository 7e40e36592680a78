package notify

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// describeUnlanded is the last word on a slip that does not land through its issue.
func describeUnlanded(f Facts, refusal *ledger.Refusal) string {
	s := f.Status
	var b strings.Builder
	switch {
	case s.Repeated():
		b.WriteString(describeRepeated(s))
	case !s.Policy.PaysByID():
		b.WriteString(describeRefusal(refusal))
	default:
		fmt.Fprintf(&b, "### %s\n\n%s\n\n**What to do:** %s.\n",
			refusalHeading(f, refusal), Quote(refusalMessage(refusal)), nextStep(f, refusal))
	}
	if isOfRules2(s.Slip) && len(s.Slip.Payments) > 0 {
		b.WriteString("\n")
		writePayments(&b, "This slip names", s.Slip.Payments, s.Policy)
	}
	b.WriteString(describeClosing(s.Policy, f.EarlierBlock))
	return b.String()
}

// describeRepeated answers the second posting of a slip that has landed.
func describeRepeated(s *proposal.Status) string {
	heading := "Landed already"
	if len(s.Slip.Payments) > 0 {
		heading = "Paid already"
	}
	where := "before this issue was opened"
	if s.RecordedNumber != 0 {
		where = fmt.Sprintf("as #%d, in the block %s", s.RecordedNumber, s.Block)
	} else if !s.Block.IsZero() {
		where = "in the block " + s.Block.String()
	}
	return fmt.Sprintf("### ✅ %s\n\n%s has landed %s. This issue is a copy, and a slip lands once (`%s`). "+
		"Nothing is left to do.\n", heading, title(s.Policy, s.Slip), where, ledger.RuleLanded)
}

// refusalHeading gives the state of a slip on a ledger under rules 2.
func refusalHeading(f Facts, refusal *ledger.Refusal) string {
	s := f.Status
	stage := s.Stage(f.Now)
	switch {
	case stage == proposal.Cancelled:
		return "🚫 Cancelled"
	case stage == proposal.Replaced && s.DoneByOther():
		return "✅ Paid already"
	case stage == proposal.Replaced:
		return "🔁 Replaced"
	case stage == proposal.Expired:
		return "⌛ Expired"
	default:
		return fmt.Sprintf("❌ Refused: `%s`", refusal.Rule)
	}
}

func refusalMessage(refusal *ledger.Refusal) string {
	if refusal.Rule == ledger.RuleNotPaid {
		return "it asks to join with no vote, " +
			"and the payment that it names for that is not its author's, or has gone back"
	}
	return refusal.Message
}

// walletSteps has next steps for the rules whose usual hints name only a command.
// The words "your wallet" suit the browser and the command line alike.
var walletSteps = map[ledger.Rule]string{
	ledger.RuleAuthor: "post it from the account that it names. " +
		"If that name was mistyped, enter your login in your wallet, and sign again",
	ledger.RuleExpired:   "look in your wallet whether another copy has landed, and if none has, sign it again",
	ledger.RuleWithdrawn: "to go ahead after all, sign it again in your wallet",
	ledger.RuleOutdated:  "sign it again in your wallet",
	ledger.RuleReplay:    "sign it again in your wallet",
	ledger.RuleNotPaid:   "ask again to join, from your wallet",
	ledger.RuleNoKey:     "first join from your wallet, and sign this again once that has landed",
	ledger.RuleRegistered: "you have joined already, so there is no need to ask again. " +
		"Open your wallet on the device that has your key, or load the key's backup",
	ledger.RuleWeakKey:     "make a new key in your wallet",
	ledger.RuleKeyTaken:    "make a key of your own in your wallet",
	ledger.RuleLedgerID:    "it was signed for another ledger; sign it again in your wallet for this one",
	ledger.RuleMaxAmount:   "pay less, or ask the validators to raise the limit",
	ledger.RuleRecipient:   "check the name, or ask the recipient to join first",
	ledger.RuleNoFund:      "check the fund's name among the ledger's balances",
	ledger.RuleNotSigner:   "ask one of the fund's signers to sign it; the fund's page names them",
	ledger.RuleUnconfirmed: "ask the fund's other signers to confirm your new key, by an edit of the fund",
}

// nextStep returns what the author of a slip can do, with or without a command line.
func nextStep(f Facts, refusal *ledger.Refusal) string {
	step, reworded := walletSteps[refusal.Rule]
	if !reworded {
		step = refusal.Hint
	}
	if refusal.Rule == ledger.RuleExpired && isOfRules2(f.Status.Slip) {
		step = "it has not landed, and never will; to go ahead after all, sign it again in your wallet"
	}
	if f.Site == "" {
		return step
	}
	if !strings.Contains(step, "your wallet") && strings.Contains(step, "sign ") {
		step += " (in your wallet)"
	}
	return strings.Replace(step, "your wallet", "[your wallet]("+f.Site+"#/wallet)", 1)
}

// describeClosing ends a refusal. An issue can be edited between its block and
// its receipt, and its author must not then be led to pay again.
func describeClosing(policy ledger.Policy, earlier object.ID) string {
	switch {
	case !earlier.IsZero():
		return fmt.Sprintf("\n**What this issue said before it was edited has landed**, in the block %s, "+
			"and stands: do not send that again. Only the edit is refused.\n", earlier)
	case policy.PaysByID():
		return "\nNothing has landed through this issue, which is closed. An edit is no longer read.\n"
	default:
		return "\nThis issue has changed nothing in the ledger, and is closed. An edit is no longer read.\n"
	}
}
