package step

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step/review"
	"github.com/gitcoin/gitcoin/internal/text"
)

// These keep a comment well inside the forge's limit, whatever it describes.
const (
	maxRows     = 40
	maxCell     = 120
	maxMentions = 30
)

const timeLayout = "2006-01-02 15:04 UTC"

// describe writes a review as Markdown. Every word of a stranger's goes through
// [text.Code] or [text.Cell]. Logins are checked, and so can be mentioned.
func describe(r *review.Review, state *ledger.State) string {
	if r.Refusal != nil {
		return describeRefusal(r.Refusal)
	}
	var b strings.Builder
	v := r.Verdict
	fmt.Fprintf(&b, "### ✅ Valid %s\n\n", kindNames[v.Kind])
	switch {
	case v.Transfer != nil:
		describeTransfer(&b, v)
	case v.Key != nil:
		fmt.Fprintf(&b, "It sets the key of `%s` to `%s`.\n", v.Author, v.Key.Key)
		if v.Kind == ledger.KindRecover {
			b.WriteString("\n**The old key did not sign.** Whoever holds the new key can spend this account's coins. Ask its owner by some other way first.\n")
		}
	default:
		describeFiles(&b, v, state)
	}
	b.WriteString("\n")
	describeBallot(&b, r)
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
}

func describeTransfer(b *strings.Builder, v *ledger.Verdict) {
	total, _ := v.Transfer.Total() // the judge has summed them
	fmt.Fprintf(b, "`%s` pays **%s GTC**, from %s", v.Author, text.Number(total), text.Count(len(v.Inputs), "coin"))
	if payments := len(v.Transfer.Payments); len(v.Outputs) > payments {
		fmt.Fprintf(b, ", and gets %s GTC back as change", text.Number(v.Outputs[payments].Amount))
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
	table(b, "To | GTC | Memo", "--- | ---: | ---", rows)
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
	if v.Accounts != nil {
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

func describeBallot(b *strings.Builder, r *review.Review) {
	if r.Ballot.Needed == 0 {
		fmt.Fprintf(b, "**Needs no vote**, since `%s` has been paid the coin `%s`. The key can spend, and does not vote.", r.Verdict.Author, r.Verdict.Key.Coin)
	} else {
		describeVoters(b, r)
	}
	if r.Ballot.Signer != "" {
		fmt.Fprintf(b, " The signature of `%s` on the slip has counted already.", r.Ballot.Signer)
	}
	if r.NeedsMaintainer() {
		b.WriteString(" A maintainer then merges it, with a merge commit.")
	} else {
		b.WriteString(" It then lands by itself.")
	}
	fmt.Fprintf(b, "\n\nProposal id: `%s`\n", r.Verdict.ID)
}

func describeVoters(b *strings.Builder, r *review.Review) {
	switch voters := r.Ballot.Voters; {
	case len(voters) == 1 && voters[0] == r.Verdict.Author:
		// The login of today, since the name on the ledger may be someone else's by now.
		fmt.Fprintf(b, "**Needs the approval of** @%s", r.Pull.Author.Login)
	case len(voters) == 1:
		fmt.Fprintf(b, "**Needs the approval of** @%s", voters[0])
	case len(voters) <= maxMentions:
		fmt.Fprintf(b, "**Needs the approval of %d of** @%s", r.Ballot.Needed, strings.Join(voters, ", @"))
	default:
		fmt.Fprintf(b, "**Needs the approval of %d** of the %s validators who vote", r.Ballot.Needed, text.Number(len(voters)))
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
