package notify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// describe writes the verdict on a proposal as Markdown: what it does, and who must approve it.
func describe(s *proposal.Status, atTip *ledger.State, people People) string {
	if s.Refusal != nil {
		return describeRefusal(s.Refusal)
	}
	var b strings.Builder
	v := s.Verdict
	fmt.Fprintf(&b, "### ✅ Valid %s\n\n", v.Kind.Name())
	switch {
	case v.Kind == ledger.KindTransfer:
		writeTransfer(&b, v, atTip.Policy)
	case v.Kind == ledger.KindPay:
		writePay(&b, v, atTip.Policy)
	case v.Kind == ledger.KindVoid:
		writeVoid(&b, v)
	case v.Opens != nil:
		writeOpening(&b, v, atTip.Policy)
	case v.Release != nil:
		writeRelease(&b, v, atTip.Policy)
	case v.NextFund != nil:
		writeFund(&b, v, atTip.Keys)
	case v.Key != nil:
		writeKey(&b, v, atTip.Policy)
	case v.Kind == ledger.KindBind:
		b.WriteString("It ties a name that the move has kept to the account that posted it.\n")
	case v.Kind == ledger.KindPolicy, v.Kind == ledger.KindChange:
		writeFiles(&b, v, atTip.Policy)
	case s.Slip != nil:
		writeSlipLines(&b, s.Slip)
	}
	if v.Claims {
		fmt.Fprintf(&b, "\n**Nothing shows that this is the `%s` from before the move.** "+
			"Anyone can have that login here, and this key gets the name's balance. "+
			"Ask them by a way that you trusted before.\n", v.Author)
	}
	b.WriteString("\n")
	writeBallot(&b, s, people)
	return b.String()
}

func describeRefusal(r *ledger.Refusal) string {
	return fmt.Sprintf("### ❌ Refused: `%s`\n\n%s\n\n**What to do:** %s.\n", r.Rule, Quote(r.Message), r.Hint)
}

func writeTransfer(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	total, _ := v.Transfer.Total() // the judge has checked that the total fits
	fmt.Fprintf(b, "`%s` pays **%s**%s, from %s",
		v.Payer(), Money(policy, total), OnLedger(policy), text.Count(len(v.Inputs), "coin"))
	if payments := len(v.Transfer.Payments); len(v.Outputs) > payments {
		fmt.Fprintf(b, ", and gets %s back as change", Money(policy, v.Outputs[payments].Amount))
	}
	endWithAuthor(b, v)
	writePayments(b, "To", v.Transfer.Payments, policy)
}

// endWithAuthor ends the first paragraph of a request, and says who has written it for a fund.
func endWithAuthor(b *strings.Builder, v *ledger.Verdict) {
	if v.Fund != nil {
		fmt.Fprintf(b, ". Its signer `%s` wrote this", v.Author)
	}
	b.WriteString(".\n\n")
}

// writePayments writes a table. Heading is that of the recipients' column.
func writePayments(b *strings.Builder, heading string, payments []txbody.Payment, policy ledger.Policy) {
	var rows []string
	for _, payment := range payments {
		memo := ""
		if payment.Memo != "" {
			memo = cell(payment.Memo, maxCell)
		}
		rows = append(rows, fmt.Sprintf("`%s` | %s | %s", payment.To, text.Number(payment.Amount), memo))
	}
	writeTable(b, heading+" | "+unit(policy)+" | Memo", "--- | ---: | ---", rows)
}

func writeKey(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	fmt.Fprintf(b, "It sets the key of `%s` to `%s`.\n", v.Author, v.Key.Key)
	if v.Kind != ledger.KindRecover {
		return
	}
	b.WriteString("\n**The old key did not sign.** Whoever holds the new key can spend this account's balance. " +
		"Ask its owner by some other way first.\n")
	writeSuspended(b, v)
	if policy.PaysByID() {
		fmt.Fprintf(b, "\nAny open bounty whose arbiter is `%s` can then only go back to its backers, "+
			"at its deadline.\n", v.Author)
	}
}

func writeFiles(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	var files []string
	for _, change := range v.Files {
		what := "changed"
		if !change.Old.Exists() {
			what = "added"
		} else if !change.New.Exists() {
			what = "removed"
		}
		files = append(files, cell(change.Path, maxCell)+" | "+what)
	}
	writeTable(b, "File | ", "--- | ---", files)
	if v.Policy != nil {
		var fields []string
		for _, d := range policy.Differences(*v.Policy) {
			row := fmt.Sprintf("`%s` | %s | %s", d.Field, cell(d.Old, maxQuote), cell(d.New, maxQuote))
			fields = append(fields, row)
		}
		b.WriteString("\n")
		writeTable(b, "Policy | Now | Proposed", "--- | --- | ---", fields)
	}
	if v.Moves {
		fmt.Fprintf(b, "\n**It moves the ledger to %s.** Every balance stays, and nothing more lands here. "+
			"No login or account id counts there until its holder binds it with their key, by `gitcoin bind`.\n",
			v.Policy.Where())
	} else if v.Accounts != nil {
		fmt.Fprintf(b, "\nIt binds %s to account ids for good. Check each in `%s`.\n",
			text.Count(v.Accounts.Len(), "name"), ledger.AccountsPath)
	}
}

// writeSlipLines is for a kind that has no words of its own here. Voters then see
// what was signed, and never the description of another kind.
func writeSlipLines(b *strings.Builder, slip *txbody.Slip) {
	var rows []string
	for line := range strings.Lines(slip.String()) {
		rows = append(rows, cell(strings.TrimSpace(line), maxQuote))
	}
	writeTable(b, "The slip says", "---", rows)
}

func writeBallot(b *strings.Builder, s *proposal.Status, people People) {
	switch {
	case s.Verdict.Kind == ledger.KindBind:
		b.WriteString("**Needs no vote**, since the name's key has signed it.")
	case s.Ballot.Needed == 0 && s.Verdict.Key != nil && s.Policy.PaysByID():
		fmt.Fprintf(b, "**Needs no vote**, since `%s` has been paid. The key can spend, and does not vote.",
			s.Verdict.Author)
	case s.Ballot.Needed == 0 && s.Verdict.Key != nil:
		fmt.Fprintf(b, "**Needs no vote**, since `%s` has been paid the coin `%s`. "+
			"The key can spend, and does not vote.", s.Verdict.Author, s.Verdict.Key.Coin)
	case s.Ballot.Needed == 0:
		b.WriteString("**Needs no vote**.")
	default:
		writeVoters(b, s, people)
	}
	if s.Ballot.Signer != "" {
		fmt.Fprintf(b, " The signature of `%s` on the slip has counted already.", s.Ballot.Signer)
	}
	if s.NeedsSigners() {
		writeExcludedSigners(b, s)
	}
	switch {
	case !s.NeedsMaintainer():
		b.WriteString(" It then lands by itself.")
	case s.Policy.AutoMerge:
		b.WriteString(" It changes a forge's CI files, so a maintainer then merges it, with a merge commit.")
	default:
		b.WriteString(" A maintainer then merges it, with a merge commit.")
	}
	fmt.Fprintf(b, "\n\nProposal id: `%s`\n", s.Verdict.ID)
}

// onlyAuthorVotes reports whether the one voter is the author, whose login of today is at hand.
func onlyAuthorVotes(s *proposal.Status) bool {
	return slices.Equal(s.Ballot.Voters, []string{s.Verdict.Author})
}

func writeVoters(b *strings.Builder, s *proposal.Status, people People) {
	voters := s.Ballot.Voters
	needed := s.Ballot.Needed
	if s.NeedsSigners() {
		voters = s.MissingVoters()
		needed = votesLacking(s)
	}
	switch {
	case onlyAuthorVotes(s):
		fmt.Fprintf(b, "**Needs the approval of** @%s", s.Author.Login)
	case len(voters) == 1:
		fmt.Fprintf(b, "**Needs the approval of** %s", people.mention(voters[0]))
	case len(s.Ballot.Voters) <= maxMentions:
		fmt.Fprintf(b, "**Needs the approval of %d of** %s", needed, people.MentionAll(voters))
	case s.NeedsSigners():
		fmt.Fprintf(b, "**Needs the approval of %d of** %s", needed, listNames(voters))
	default:
		fmt.Fprintf(b, "**Needs the approval of %d** of the %s validators who vote", needed, text.Number(len(voters)))
	}
	if !s.Deadline.IsZero() {
		fmt.Fprintf(b, ", by %s", deadline(s))
	}
	if s.Ballot.SignedOnly {
		fmt.Fprintf(b, ". Only signed votes count on this: run `gitcoin approve %d`.", s.Number)
	} else {
		fmt.Fprintf(b, ". Comment `/approve %.12s`, or run `gitcoin approve %d` to sign the vote.",
			s.Verdict.ID.String(), s.Number)
	}
}
