package demo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	// prizeAmount is what alice pledges to the visitor's bounty.
	prizeAmount = 250
	// prizeMemo is the memo of the payment that wins it.
	prizeMemo = "hello"
)

// A prize is the bounty that a visitor can win.
type prize struct {
	issue forge.Issue
	// bounty is the account of the one that alice opened last.
	bounty string
	// winners has the folded name of each visitor who has won.
	winners map[string]bool
}

// offerPrize opens the prize's issue, and posts its first bounty.
func (s *stage) offerPrize() {
	site := get(s, func() (forge.Pages, error) { return s.Founder.Client.Pages(s.ctx) })
	task := fmt.Sprintf("We need people to try the wallet. Join, and pay someone any amount with the memo `%[1]s`. "+
		"When that lands, I award you this issue's bounty of %[2]d GTC.\n\n"+
		"**[Say hello to bob](%[3]s#/send?to=bob&amount=1&memo=%[1]s)**, or run `gitcoin send bob 1 -m %[1]s`.\n\n"+
		"Each person can win once.", prizeMemo, prizeAmount, site.URL)
	s.prize = &prize{
		issue:   s.openIssue(s.Founder, "Win a bounty: try the wallet", task),
		winners: map[string]bool{},
	}
	s.renewPrize()
}

func (s *stage) renewPrize() {
	opening := s.openBounty(s.Founder, s.prize.issue.URL, prizeAmount)
	if s.err == nil {
		s.prize.bounty = opening.OpenedBounty()
	}
}

// wins reports whether a slip has landed that does the task, for someone who has not won yet.
func (p *prize) wins(status *proposal.Status) bool {
	if !status.Landed || status.Slip == nil || p.winners[ledger.Fold(status.Slip.From)] {
		return false
	}
	return slices.ContainsFunc(status.Slip.Payments, func(payment txbody.Payment) bool {
		return strings.EqualFold(strings.TrimSpace(payment.Memo), prizeMemo)
	})
}

// awardPrize has alice award all that is pledged, and open a bounty for the next visitor.
func (s *stage) awardPrize(winner string) {
	s.scene("%s has said %s, and alice awards them the bounty", winner, prizeMemo)
	bounty := s.prize.bounty
	escrow := s.escrow(bounty)
	if s.err != nil {
		return
	}
	award := s.award(s.Founder, bounty, txbody.Payment{To: winner, Amount: escrow.Total(), Memo: "for trying the wallet"})
	s.renewPrize()
	s.drain()
	s.tellOutcome(bounty)
	if s.err != nil {
		return
	}
	s.prize.winners[ledger.Fold(winner)] = true
	news := fmt.Sprintf("@%s has won. **[Open the award](%s)**. A new bounty is open for the next visitor.", winner, award.URL)
	s.do(func() error { return s.Founder.Client.Comment(s.ctx, s.prize.issue.Number, news) })
}
