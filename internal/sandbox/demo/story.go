package demo

import (
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// treasury is the story's fund.
const treasury = utxo.FundPrefix + "treasury"

// storyLength is a little more than the story takes by the forge's clock.
const storyLength = 8 * 24 * time.Hour

// A cast is the people of the story. Alice, bob and carol are in the genesis.
type cast struct {
	alice *community.Member
	bob   *community.Member
	carol *community.Member
	dave  *community.Member
}

func storyGenesis() community.Config {
	founders := []string{"alice", "bob", "carol"}
	return community.Config{
		Holders: founders,
		Each:    200_000,
		Others:  []ledger.Holding{{Owner: treasury, Amount: 400_000}},
		Policy: func(p *ledger.Policy) {
			adoptPreset(p)
			p.Funds = []ledger.Fund{{Name: "treasury", Signers: founders, Threshold: 2}}
		},
	}
}

func (s *stage) story() {
	c := cast{
		alice: s.Founder,
		bob:   s.member("bob"),
		carol: s.member("carol"),
		dave:  s.member("dave"),
	}
	if s.err != nil {
		return
	}
	s.say("she, bob and carol hold most of it, and their treasury the rest")
	s.member("edith") // who has an account, and never joins
	s.firstBounty(c)
	s.Forge.Advance(9 * time.Hour)
	s.forgery(c.bob, c.carol)
	s.unsigned(c)
	s.thanks(c)

	s.scene("alice opens another bounty, which is yours to win")
	s.offerPrize()
	s.wait()
}

// firstBounty follows a bounty from its issue to its award.
func (s *stage) firstBounty(c cast) {
	s.scene("alice, the maintainer, puts a bounty on a bug")
	issue := s.openIssue(c.alice, "The upload test is flaky", "It fails about one run in ten.")
	s.comment(c.alice, issue.Number, "/bounty 300")
	s.drain()
	opening := s.openBounty(c.alice, issue.URL, 300)
	if s.err != nil {
		return
	}
	for line := range strings.Lines(opening.String()) {
		s.say("  %s", strings.TrimSpace(line))
	}
	bounty := opening.OpenedBounty()
	s.wait()

	s.scene("bob backs it, and so does the treasury, for which two of the three must sign")
	s.payByID(c.bob, "bob", txbody.Payment{To: bounty, Amount: 100})
	pledge := s.payByID(c.carol, treasury, txbody.Payment{To: bounty, Amount: 200})
	s.approve(c.bob, pledge)
	s.wait()

	s.Forge.Advance(9 * time.Hour)
	s.scene("dave and edith fix the bug; alice splits 450 of the 600 between them, and the rest goes back")
	s.award(c.alice, bounty,
		txbody.Payment{To: "dave", Amount: 300, Memo: "the fix"},
		txbody.Payment{To: "edith", Amount: 150, Memo: "the test that shows it"})
	s.wait()
	s.tellOutcome(bounty)
	s.do(func() error { return c.alice.Client.CloseIssue(s.ctx, issue.Number, forge.Completed) })
}

// forgery pays from one member's account with the key of another.
func (s *stage) forgery(victim, other *community.Member) {
	s.scene("someone in %s's account signs with a key that is not %[1]s's", victim.Login)
	thief := *victim
	thief.Key = other.Key
	forged := s.pay(&thief, "mallory", 550, "")
	s.wait()
	if !s.slips { // settle closes a slip that it refuses
		s.close(victim, forged)
	}
}

// unsigned lets a fund's payment expire for want of a second signature.
func (s *stage) unsigned(c cast) {
	s.scene("bob asks the treasury to pay him, and nobody signs with him")
	s.payByID(c.bob, treasury, txbody.Payment{To: "bob", Amount: 4000, Memo: "a new laptop"})
	s.expire()
}

// thanks has a winner join and pay.
func (s *stage) thanks(c cast) {
	s.scene("carol thanks bob, and dave joins to claim his award")
	thanks := s.pay(c.carol, "bob", 50, "thanks for the review")
	if !s.slips {
		s.wait()
		s.comment(c.carol, thanks.Number, "/approve")
	}
	s.approve(c.alice, s.registerBySlip(c.dave))
	s.wait()

	s.scene("dave tries to pay more than he has")
	s.payByID(c.dave, "dave", txbody.Payment{To: "carol", Amount: 1000, Memo: "lunch"})
	s.wait()
}
