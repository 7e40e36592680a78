package demo

import (
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var rewards = []txbody.Payment{
	{To: "bob", Amount: 500, Memo: "bounty: the flaky test"},
	{To: "carol", Amount: 1200, Memo: "the new manual"},
	{To: "dave", Amount: 75, Memo: "a first bug report"},
}

func (s *stage) story() {
	alice, bob, carol := s.Founder, s.member("bob"), s.member("carol")

	s.scene("bob and carol register, by vote")
	s.land(alice, s.register(bob), s.register(carol))

	s.scene("alice pays three people with one signature")
	s.land(alice, s.transfer(alice, rewards...))

	s.Forge.Advance(9 * time.Hour)
	s.scene("carol says thanks, and approves with a plain comment")
	thanks := s.pay(carol, "bob", 50, "thanks for the review")
	s.wait()
	s.say("carol comments /approve on #%d", thanks.Number)
	s.do(func() error { return carol.Client.Comment(s.ctx, thanks.Number, "/approve") })
	s.wait()

	s.Forge.Advance(9 * time.Hour)
	s.forgery(bob, carol)

	s.scene("bob spends the same coins twice")
	first, second := s.pay(bob, "alice", 100, "lunch"), s.pay(bob, "carol", 550, "everything")
	s.land(bob, first, second)
	s.close(bob, second)

	s.scene("carol opens a transfer and never approves it")
	s.pay(carol, "alice", 10, "second thoughts")
	s.expire()
}

func (s *stage) slipStory() {
	alice, bob, carol := s.Founder, s.member("bob"), s.member("carol")

	s.scene("bob and carol register, by vote")
	s.land(alice, s.register(bob), s.register(carol))

	s.scene("alice pays three people with one slip, and her signature is her vote")
	for line := range strings.Lines(s.transfer(alice, rewards...).Body) {
		s.say("  %s", strings.TrimSpace(line))
	}
	s.wait()

	s.Forge.Advance(9 * time.Hour)
	s.scene("carol's one coin pays three people in a row, each from the change of the last")
	var slip *txbody.Slip
	change := s.coins(carol)
	for _, to := range []string{"alice", "bob", "dave"} {
		slip, change = s.sign(carol, change, txbody.Payment{To: to, Amount: 50, Memo: "thanks for the review"})
		s.post(carol, slip)
	}
	s.wait()

	s.scene("carol posts the last of those again")
	s.post(carol, slip)
	s.wait()

	s.Forge.Advance(9 * time.Hour)
	s.forgery(bob, carol)

	s.scene("bob spends the same coins twice")
	s.pay(bob, "alice", 100, "lunch")
	s.pay(bob, "carol", 550, "everything")
	s.wait()

	s.scene("carol spends the change of a slip that she never posts")
	_, change = s.sign(carol, change, txbody.Payment{To: "bob", Amount: 10, Memo: "second thoughts"})
	slip, _ = s.sign(carol, change, txbody.Payment{To: "alice", Amount: 10})
	s.post(carol, slip)
	s.expire()
}

// forgery pays from one member's account with the key of another.
func (s *stage) forgery(victim, other *community.Member) {
	if s.err != nil {
		return
	}
	s.scene("someone in %s's account signs with a key that is not %[1]s's", victim.Login)
	thief := *victim
	thief.Key = other.Key
	forged := s.pay(&thief, "mallory", 550, "")
	if s.wait(); !s.slips { // settle closes a slip that it refuses
		s.close(victim, forged)
	}
}
