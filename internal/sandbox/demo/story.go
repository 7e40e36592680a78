package demo

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func (s *stage) story() {
	alice, bob, carol := s.Founder, s.member("bob"), s.member("carol")

	s.scene("bob and carol register, by vote")
	s.land(alice, s.register(bob), s.register(carol))

	s.scene("alice pays three people with one signature")
	s.land(alice, s.transfer(alice,
		txbody.Payment{To: "bob", Amount: 500, Memo: "bounty: the flaky test"},
		txbody.Payment{To: "carol", Amount: 1200, Memo: "the new manual"},
		txbody.Payment{To: "dave", Amount: 75, Memo: "a first bug report"}))

	s.Forge.Advance(9 * time.Hour)
	s.scene("carol says thanks, and approves with a plain comment")
	thanks := s.pay(carol, "bob", 50, "thanks for the review")
	s.wait()
	s.say("carol comments /approve on #%d", thanks.Number)
	s.do(func() error { return carol.Client.Comment(s.ctx, thanks.Number, "/approve") })
	s.wait()

	s.Forge.Advance(9 * time.Hour)
	s.scene("someone in bob's account signs with a key that is not bob's")
	if s.err == nil {
		thief := *bob
		thief.Key = carol.Key
		forged := s.pay(&thief, "mallory", 550, "")
		s.wait()
		s.close(bob, forged)
	}

	s.scene("bob spends the same coins twice")
	first, second := s.pay(bob, "alice", 100, "lunch"), s.pay(bob, "carol", 550, "everything")
	s.land(bob, first, second)
	s.close(bob, second)

	s.scene("carol opens a transfer and never approves it")
	s.pay(carol, "alice", 10, "second thoughts")
	s.wait()
	const patience = 49
	s.say("%d hours pass", patience)
	s.Forge.Advance(patience * time.Hour)
	s.do(func() error { return s.runner.Schedule(s.ctx, step.WorkflowExpire) })
}

// crowd has n accounts pay at once, all from the same commit.
func (s *stage) crowd(n int) {
	s.quiet = true
	var senders []*community.Member
	var funding []txbody.Payment
	var pulls []forge.Pull
	s.scene("alice registers and funds %d accounts", n)
	for i := range n {
		m := s.member(fmt.Sprintf("sender-%02d", i+1))
		if s.err != nil {
			return
		}
		senders, funding = append(senders, m), append(funding, txbody.Payment{To: m.Login, Amount: 1000})
		// Validators who join make the quorum grow, so each block's are asked to help.
		if pulls = append(pulls, s.register(m)); len(pulls) == ledger.MaxPulls || i == n-1 {
			voters := append([]*community.Member{s.Founder}, senders[:len(senders)-len(pulls)]...)
			s.enrol(voters[:ledger.DefaultPolicy().Quorum.Of(len(voters))], pulls)
			pulls = nil
		}
	}
	s.land(s.Founder, s.transfer(s.Founder, funding...))
	s.Forge.Advance(time.Hour)

	s.scene("all %d open a transfer from the same commit, and approve it", n)
	s.mark()
	for i, m := range senders {
		pulls = append(pulls, s.pay(m, senders[(i+1)%n].Login, utxo.Amount(10+i), ""))
	}
	s.wait()
	for i, m := range senders {
		s.approve(m, pulls[i])
	}
	s.wait()
}

// enrol lands registrations by one sweep, with no run for each comment.
func (s *stage) enrol(voters []*community.Member, pulls []forge.Pull) {
	for _, p := range pulls {
		for _, voter := range voters {
			s.approve(voter, p)
		}
	}
	s.Forge.Events()
	s.do(func() error { return s.runner.Schedule(s.ctx, step.WorkflowSettle) })
}

func (s *stage) member(login string) *community.Member {
	return get(s, func() (*community.Member, error) { return s.Member(login) })
}

func (s *stage) opened(p forge.Pull) forge.Pull {
	s.say("%s opens #%d, %s", p.Author.Login, p.Number, p.Title)
	s.pulls = append(s.pulls, p.Number)
	return p
}

func (s *stage) register(m *community.Member) forge.Pull {
	return s.opened(get(s, func() (forge.Pull, error) { return s.Register(s.ctx, m) }))
}

func (s *stage) pay(m *community.Member, to string, amount utxo.Amount, memo string) forge.Pull {
	return s.transfer(m, txbody.Payment{To: to, Amount: amount, Memo: memo})
}

func (s *stage) transfer(m *community.Member, payments ...txbody.Payment) forge.Pull {
	d := get(s, func() (draft.Draft, error) { return s.Transfer(m, payments...) })
	return s.opened(get(s, func() (forge.Pull, error) { return s.Open(s.ctx, m, d) }))
}

func (s *stage) approve(m *community.Member, p forge.Pull) {
	s.do(func() error {
		s.say("%s signs a vote for #%d", m.Login, p.Number)
		return s.Approve(s.ctx, m, p.Number)
	})
}

// land lets the workflows judge some pull requests, and then has one voter approve them.
func (s *stage) land(voter *community.Member, pulls ...forge.Pull) {
	s.wait()
	for _, p := range pulls {
		s.approve(voter, p)
	}
	s.wait()
}

func (s *stage) close(m *community.Member, p forge.Pull) {
	s.do(func() error {
		s.say("%s closes #%d", m.Login, p.Number)
		return m.Client.ClosePull(s.ctx, p.Number)
	})
}
