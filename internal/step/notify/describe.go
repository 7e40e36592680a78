package step

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// These keep a comment well inside the forge's limit, whatever it describes.
const (
	maxRows = 40
	maxCell = 120
)

const timeLayout = "2006-01-02 15:04 UTC"

// describe writes a review as Markdown. Every word of a stranger's goes through
// [text.Code] or [text.Cell].
func describe(r *proposal.Review, state *ledger.State, who people) string {
	if r.Refusal != nil {
		return describeRefusal(r.Refusal)
	}
	var b strings.Builder
	v := r.Verdict
	fmt.Fprintf(&b, "### ✅ Valid %s\n\n", kindNames[v.Kind])
	switch {
	case v.Transfer != nil:
		describeTransfer(&b, v, state.Policy)
	case v.NextFund != nil:
		describeFund(&b, v)
	case v.Key != nil:
		fmt.Fprintf(&b, "It sets the key of `%s` to `%s`.\n", v.Author, v.Key.Key)
		if v.Kind == ledger.KindRecover {
			b.WriteString("\n**The old key did not sign.** Whoever holds the new key can spend this account's coins. Ask its owner by some other way first.\n")
		}
	case v.Kind == ledger.KindBind:
		b.WriteString("It ties a name that the move has kept to the account that posted it.\n")
	default:
		describeFiles(&b, v, state)
	}
	if v.Claims {
		fmt.Fprintf(&b, "\n**Nothing shows that this is the `%s` from before the move.** Anyone can have that login here, and this key gets the name's coins. Ask them by a way that you trusted before.\n", v.Author)
	}
	b.WriteString("\n")
	describeBallot(&b, r, who)
	return b.String()
}

func describeRefusal(f *ledger.Refusal) string {
	return fmt.Sprintf("### ❌ Refused: `%s`\n\n%s\n\n**What to do:** %s.\n", f.Rule, quote(f.Message), f.Hint)
}

// quote shows a message that may hold a stranger's words.
func quote(message string) string { return text.Code(text.Cut(message, 1000)) }

var kindNames = map[ledger.Kind]string{
	ledger.KindTransfer: "transfer",
	ledger.KindRegister: "registration",
	ledger.KindRotate:   "key rotation",
	ledger.KindRecover:  "key recovery",
	ledger.KindPolicy:   "change of policy",
	ledger.KindChange:   "change",
	ledger.KindBind:     "binding of a name",

	ledger.KindFundCreate: "new fund",
	ledger.KindFundEdit:   "change of a fund",
}

func describeTransfer(b *strings.Builder, v *ledger.Verdict, policy ledger.Policy) {
	total, _ := v.Transfer.Total() // the judge has summed them
	fmt.Fprintf(b, "`%s` pays **%s**%s, from %s", v.Payer(), money(policy, total), onLedger(policy), text.Count(len(v.Inputs), "coin"))
	if payments := len(v.Transfer.Payments); len(v.Outputs) > payments {
		fmt.Fprintf(b, ", and gets %s back as change", money(policy, v.Outputs[payments].Amount))
	}
	if v.Fund != nil {
		fmt.Fprintf(b, ". Its signer `%s` wrote this", v.Author)
	}
	b.WriteString(".\n\n")
	var rows []string
	for _, p := range v.Transfer.Payments {
		memo := ""
		if p.Memo != "" {
			memo = text.Cell(text.Cut(p.Memo, maxCell))
		}
		rows = append(rows, fmt.Sprintf("`%s` | %s | %s", p.To, text.Number(p.Amount), memo))
	}
	table(b, "To | "+unit(policy)+" | Memo", "--- | ---: | ---", rows)
}

func describeFiles(b *strings.Builder, v *ledger.Verdict, state *ledger.State) {
	var rows []string
	for _, c := range v.Files {
		what := "changed"
		if !c.Old.Exists() {
			what = "added"
		} else if !c.New.Exists() {
			what = "removed"
		}
		rows = append(rows, text.Cell(text.Cut(c.Path, maxCell))+" | "+what)
	}
	table(b, "File | ", "--- | ---", rows)
	if v.Policy != nil {
		rows = nil
		for _, d := range state.Policy.Differences(*v.Policy) {
			rows = append(rows, fmt.Sprintf("`%s` | %s | %s", d.Field, text.Cell(text.Cut(d.Old, 1000)), text.Cell(text.Cut(d.New, 1000))))
		}
		b.WriteString("\n")
		table(b, "Policy | Now | Proposed", "--- | --- | ---", rows)
	}
	if v.Moves {
		fmt.Fprintf(b, "\n**It moves the ledger to %s.** Every balance stays, and nothing more lands here. "+
			"No login or account id counts there until its holder binds it with their key, by `gitcoin bind`.\n", v.Policy.Where())
	} else if v.Accounts != nil {
		fmt.Fprintf(b, "\nIt binds %s to account ids for good. Check each in `%s`.\n", text.Count(v.Accounts.Len(), "name"), ledger.AccountsPath)
	}
}

func table(b *strings.Builder, header, rule string, rows []string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(b, "| %s |\n| %s |\n", header, rule)
	for _, row := range rows[:min(len(rows), maxRows)] {
		fmt.Fprintf(b, "| %s |\n", row)
	}
	if len(rows) > maxRows {
		fmt.Fprintf(b, "\n… and %s more.\n", text.Number(len(rows)-maxRows))
	}
}

func describeBallot(b *strings.Builder, r *proposal.Review, who people) {
	switch {
	case r.Verdict.Kind == ledger.KindBind:
		b.WriteString("**Needs no vote**, since the name's key has signed it.")
	case r.Ballot.Needed == 0:
		fmt.Fprintf(b, "**Needs no vote**, since `%s` has been paid the coin `%s`. The key can spend, and does not vote.", r.Verdict.Author, r.Verdict.Key.Coin)
	default:
		describeVoters(b, r, who)
	}
	if r.Ballot.Signer != "" {
		fmt.Fprintf(b, " The signature of `%s` on the slip has counted already.", r.Ballot.Signer)
	}
	if ofFund(r) {
		describeAside(b, r)
	}
	switch {
	case r.Policy.AutoMerge && r.NeedsMaintainer():
		b.WriteString(" It changes a forge's CI files, so a maintainer then merges it, with a merge commit.")
	case r.NeedsMaintainer():
		b.WriteString(" A maintainer then merges it, with a merge commit.")
	default:
		b.WriteString(" It then lands by itself.")
	}
	fmt.Fprintf(b, "\n\nProposal id: `%s`\n", r.Verdict.ID)
}

// ownVote reports whether the author alone votes, whose login of today is at hand.
func ownVote(r *proposal.Review) bool {
	return slices.Equal(r.Ballot.Voters, []string{r.Verdict.Author})
}

func describeVoters(b *strings.Builder, r *proposal.Review, who people) {
	voters, needed := r.Ballot.Voters, r.Ballot.Needed
	if ofFund(r) {
		voters, needed = absent(r), needed-len(r.Tally.Votes)
	}
	switch {
	case ownVote(r):
		fmt.Fprintf(b, "**Needs the approval of** @%s", r.Pull.Author.Login)
	case len(voters) == 1:
		fmt.Fprintf(b, "**Needs the approval of** %s", who.mention(voters[0]))
	case len(r.Ballot.Voters) <= maxMentions:
		fmt.Fprintf(b, "**Needs the approval of %d of** %s", needed, who.list(voters))
	case ofFund(r):
		fmt.Fprintf(b, "**Needs the approval of %d of** %s", needed, people(nil).list(voters))
	default:
		fmt.Fprintf(b, "**Needs the approval of %d** of the %s validators who vote", needed, text.Number(len(voters)))
	}
	if !r.Deadline.IsZero() {
		fmt.Fprintf(b, ", by %s", r.Deadline.UTC().Format(timeLayout))
	}
	if r.Ballot.SignedOnly {
		fmt.Fprintf(b, ". Only signed votes count on this: run `gitcoin approve %d`.", r.Pull.Number)
	} else {
		fmt.Fprintf(b, ". Comment `/approve %.12s`, or run `gitcoin approve %d` to sign the vote.", r.Verdict.ID.String(), r.Pull.Number)
	}
}
