package step

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// describeFund shows a fund as a proposal would create or leave it.
func describeFund(b *strings.Builder, v *ledger.Verdict) {
	row := func(when string, f *ledger.Fund) string {
		return fmt.Sprintf("%s | %s | %d", when, people(nil).list(f.Signers), f.Threshold)
	}
	rows, act := []string{row("Proposed", v.NextFund)}, "creates"
	if v.Fund != nil {
		rows, act = []string{row("Now", v.Fund), rows[0]}, "changes who can spend from"
	}
	fmt.Fprintf(b, "`%s` %s `%s`. Only its signers move its coins, or change its signers.\n\n", v.Author, act, v.NextFund.Account())
	table(b, " | Signers | Threshold", "--- | --- | ---:", rows)
}

// browserVote links to the page on which a signer approves. A long slip is pasted there.
func (s *Step) browserVote(r *proposal.Review) string {
	const maxLink = 4000
	if s.Site == "" {
		return ""
	}
	link := fmt.Sprintf("%s#/approve?issue=%d", s.Site, r.Pull.Number)
	if whole := link + "&slip=" + url.QueryEscape(r.Slip.String()); len(whole) <= maxLink {
		link = whole
	}
	return fmt.Sprintf("\nIf your key is in your browser, [approve it there](%s).\n", link)
}

// ofFund reports whether a fund's signers decide on a review.
func ofFund(r *proposal.Review) bool { return r.Verdict != nil && r.Verdict.Fund != nil }

// absent returns the voters who have not approved.
func absent(r *proposal.Review) []string {
	return slices.DeleteFunc(slices.Clone(r.Ballot.Voters), func(name string) bool {
		return slices.ContainsFunc(r.Tally.Votes, func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) })
	})
}

// describeAside names the signers whose word does not count, since they would be paid.
func describeAside(b *strings.Builder, r *proposal.Review) {
	aside := slices.DeleteFunc(slices.Clone(r.Verdict.Fund.Signers), func(name string) bool {
		return r.Ballot.Admits(name) || ledger.SameName(name, r.Ballot.Signer)
	})
	if len(aside) > 0 {
		fmt.Fprintf(b, " It pays %s, whose approval therefore does not count.", people(nil).list(aside))
	}
}

// standing is the marker of who is missing. It changes with the votes and with
// the fund's signers, and with nothing else.
func standing(r *proposal.Review) string {
	return marker(aboutMissing, digest(append(absent(r), strconv.Itoa(r.Ballot.Needed-len(r.Tally.Votes)))...))
}

func describeStanding(r *proposal.Review, who people) string {
	var approvers []string
	if r.Ballot.Signer != "" {
		approvers = append(approvers, r.Ballot.Signer)
	}
	for _, v := range r.Tally.Votes {
		approvers = append(approvers, v.Voter)
	}
	var b strings.Builder
	fmt.Fprintf(&b, "### ⏳ %d of %s\n\n", len(approvers), text.Count(r.Verdict.Fund.Threshold, "approval"))
	if approvers != nil {
		fmt.Fprintf(&b, "Approved by %s. ", people(nil).list(approvers))
	}
	missing := absent(r)
	if len(r.Ballot.Voters) > maxMentions {
		who = nil
	}
	fmt.Fprintf(&b, "**Still missing:** %d of %s. To approve, run `gitcoin approve %d`.\n", r.Ballot.Needed-len(r.Tally.Votes), who.list(missing), r.Pull.Number)
	return b.String()
}
