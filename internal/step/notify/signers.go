package notify

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// maxLink is the longest link that carries a whole slip. A longer slip is pasted into the page.
const maxLink = 4000

// writeFund shows a fund as a proposal would create or leave it.
func writeFund(b *strings.Builder, v *ledger.Verdict, keys ledger.Keys) {
	row := func(when string, f *ledger.Fund) string {
		return fmt.Sprintf("%s | %s | %d", when, listNames(f.Signers), f.Threshold)
	}
	var rows []string
	act := "creates"
	if v.Fund != nil {
		act = "changes who can spend from"
		rows = append(rows, row("Now", v.Fund))
	}
	rows = append(rows, row("Proposed", v.NextFund))
	fmt.Fprintf(b, "`%s` %s `%s`. Only its signers spend from it, or change its signers.\n\n",
		v.Author, act, v.NextFund.Account())
	writeTable(b, " | Signers | Threshold", "--- | --- | ---:", rows)
	if v.Fund == nil {
		return
	}
	for _, name := range v.Fund.Unconfirmed {
		if key, _ := keys.Get(name); v.NextFund.Has(name) && !v.NextFund.IsUnconfirmed(name) {
			fmt.Fprintf(b, "\n**It confirms the recovered key of `%s`**, `%s`, which then signs for the fund. "+
				"The validators set that key, so first ask its owner by some other way whether it is theirs.\n",
				name, key)
		}
	}
}

// writeSuspended says for which funds the author of a recovery would stop signing.
func writeSuspended(b *strings.Builder, v *ledger.Verdict) {
	var suspended, frozen []string
	for _, fund := range v.Suspended {
		if fund.Frozen() {
			frozen = append(frozen, fund.Account())
		} else {
			suspended = append(suspended, fund.Account())
		}
	}
	if len(suspended) > 0 {
		fmt.Fprintf(b, "\nIt suspends `%s` as a signer of %s, until the other signers confirm the new key.\n",
			v.Author, listSome(suspended))
	}
	if len(frozen) > 0 {
		fmt.Fprintf(b, "\n**It would freeze %s for good.** A recovered key does not sign for a fund, "+
			"and too few signers would be left to pay, or to confirm it.\n", listSome(frozen))
	}
}

// describeBrowserVote links to the page on which a voter approves a slip, if the ledger has a site.
func describeBrowserVote(s *proposal.Status, site string) string {
	if site == "" || !s.IsSlip() || s.Refusal != nil || s.Ballot.Needed == 0 {
		return ""
	}
	link := fmt.Sprintf("%s#/approve?issue=%d", site, s.Number)
	withSlip := link + "&slip=" + Escape(s.Slip.String())
	if len(withSlip) <= maxLink {
		link = withSlip
	}
	return fmt.Sprintf("\nIf your key is in your browser, [approve it there](%s).\n", link)
}

// writeExcludedSigners names the signers whose approval does not count, and says why.
func writeExcludedSigners(b *strings.Builder, s *proposal.Status) {
	paid := slices.DeleteFunc(s.Verdict.Fund.ActiveSigners(), func(name string) bool {
		return s.Ballot.Admits(name) || ledger.SameName(name, s.Ballot.Signer)
	})
	if len(paid) > 0 {
		fmt.Fprintf(b, " It pays %s, whose approval therefore does not count.", listNames(paid))
	}
	if unconfirmed := s.Verdict.Fund.Unconfirmed; len(unconfirmed) > 0 {
		fmt.Fprintf(b, " The approval of %s does not count until the fund confirms their recovered key.",
			listNames(unconfirmed))
	}
}

func votesLacking(s *proposal.Status) int { return s.Ballot.Needed - len(s.Tally.Votes) }

// missingMarker changes with the votes and with the fund's signers, and with nothing else.
func missingMarker(s *proposal.Status) string {
	parts := append(s.MissingVoters(), strconv.Itoa(votesLacking(s)))
	return marker(aboutMissing, Digest(parts...))
}

// describeMissing says which signers of a fund have approved, and which have not.
func describeMissing(s *proposal.Status, people People) string {
	approvers := s.Approvers()
	missing := people.MentionAll(s.MissingVoters())
	if len(s.Ballot.Voters) > maxMentions {
		missing = listNames(s.MissingVoters())
	}

	var b strings.Builder
	fmt.Fprintf(&b, "### ⏳ %d of %s\n\n", len(approvers), text.Count(s.Verdict.Fund.Threshold, "approval"))
	if len(approvers) > 0 {
		fmt.Fprintf(&b, "Approved by %s. ", listNames(approvers))
	}
	fmt.Fprintf(&b, "**Still missing:** %d of %s. To approve, run `gitcoin approve %d`.\n",
		votesLacking(s), missing, s.Number)
	return b.String()
}
