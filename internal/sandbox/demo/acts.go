package demo

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func (s *stage) member(login string) *community.Member {
	return get(s, func() (*community.Member, error) { return s.Member(login) })
}

func (s *stage) opened(p proposal.Proposal) proposal.Proposal {
	s.say("%s opens #%d, %s", p.Author.Login, p.Number, p.Subject)
	s.counted.proposals = append(s.counted.proposals, p.Number)
	return p
}

func (s *stage) register(m *community.Member) proposal.Proposal {
	register := s.Register
	if s.slips {
		register = s.RegisterSlip
	}
	return s.opened(get(s, func() (proposal.Proposal, error) { return register(s.ctx, m) }))
}

func (s *stage) pay(m *community.Member, to string, amount utxo.Amount, memo string) proposal.Proposal {
	return s.transfer(m, txbody.Payment{To: to, Amount: amount, Memo: memo})
}

func (s *stage) transfer(m *community.Member, payments ...txbody.Payment) proposal.Proposal {
	if s.slips {
		slip, _ := s.sign(m, s.coins(m), payments...)
		return s.post(m, slip)
	}
	d := get(s, func() (draft.Draft, error) { return s.Transfer(m, payments...) })
	return s.opened(get(s, func() (proposal.Proposal, error) { return s.Open(s.ctx, m, d) }))
}

func (s *stage) approve(m *community.Member, p proposal.Proposal) {
	s.do(func() error {
		s.say("%s signs a vote for #%d", m.Login, p.Number)
		return s.Approve(s.ctx, m, p.Number)
	})
}

// land lets the workflows judge some proposals, and then has one voter approve them.
func (s *stage) land(voter *community.Member, pulls ...proposal.Proposal) {
	s.wait()
	for _, p := range pulls {
		s.approve(voter, p)
	}
	s.wait()
}

func (s *stage) close(m *community.Member, p proposal.Proposal) {
	s.do(func() error {
		s.say("%s closes #%d", m.Login, p.Number)
		return s.Close(s.ctx, m, p)
	})
}

// expire lets every open transfer run out of time.
func (s *stage) expire() {
	const patience = 49
	s.wait()
	s.say("%d hours pass", patience)
	s.Forge.Advance(patience * time.Hour)
	s.do(func() error { return s.runner.Schedule(s.ctx, step.WorkflowExpire) })
}

func (s *stage) coins(m *community.Member) []utxo.Coin {
	return get(s, func() ([]utxo.Coin, error) { return s.Coins(m) })
}

// sign returns a slip that spends some coins, and its change.
func (s *stage) sign(m *community.Member, coins []utxo.Coin, payments ...txbody.Payment) (slip *txbody.Slip, change []utxo.Coin) {
	s.do(func() (err error) {
		slip, change, err = s.TransferSlip(m, coins, payments...)
		return err
	})
	return slip, change
}

func (s *stage) post(m *community.Member, slip *txbody.Slip) proposal.Proposal {
	return s.opened(get(s, func() (proposal.Proposal, error) { return s.Post(s.ctx, m, slip) }))
}
