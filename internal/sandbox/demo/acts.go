package demo

import (
	"crypto/rand"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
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
	s.counted.proposals = append(s.counted.proposals, p)
	return p
}

func (s *stage) openIssue(m *community.Member, title, body string) forge.Issue {
	issue := get(s, func() (forge.Issue, error) { return m.Client.OpenIssue(s.ctx, title, body) })
	s.say("%s opens #%d, %s", m.Login, issue.Number, title)
	return issue
}

func (s *stage) comment(m *community.Member, number int, words string) {
	s.say("%s comments %s on #%d", m.Login, words, number)
	s.do(func() error { return m.Client.Comment(s.ctx, number, words) })
}

func (s *stage) registerByPull(m *community.Member) proposal.Proposal {
	return s.opened(get(s, func() (proposal.Proposal, error) { return s.Register(s.ctx, m) }))
}

func (s *stage) registerBySlip(m *community.Member) proposal.Proposal {
	return s.opened(get(s, func() (proposal.Proposal, error) { return s.RegisterSlip(s.ctx, m) }))
}

// pay proposes a member's own payment, as a slip or as a pull request.
func (s *stage) pay(m *community.Member, to string, amount utxo.Amount, memo string) proposal.Proposal {
	payment := txbody.Payment{To: to, Amount: amount, Memo: memo}
	if s.slips {
		return s.payByID(m, m.Name, payment)
	}
	return s.payByPull(m, payment)
}

// payByID posts a slip for a payer, who is the member or a fund.
func (s *stage) payByID(m *community.Member, payer string, payments ...txbody.Payment) proposal.Proposal {
	return s.post(m, s.sign(m, draft.PaySlip(m.Name, payer, newPaymentID(), payments)))
}

func newPaymentID() txbody.PaymentID { return txbody.DerivePaymentID(txbody.FromPayer, rand.Text(), 0) }

func (s *stage) payByPull(m *community.Member, payments ...txbody.Payment) proposal.Proposal {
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

// expire lets a fund's open payments run out of time.
func (s *stage) expire() {
	s.wait()
	s.say("a week passes")
	s.Forge.Advance(draft.SigningTime + time.Hour)
	s.do(func() error { return s.runner.Schedule(s.ctx, step.WorkflowExpire) })
}

func (s *stage) sign(m *community.Member, content txbody.Slip) *txbody.Slip {
	return get(s, func() (*txbody.Slip, error) { return s.Sign(m, content) })
}

func (s *stage) post(m *community.Member, slip *txbody.Slip) proposal.Proposal {
	return s.opened(get(s, func() (proposal.Proposal, error) { return s.Post(s.ctx, m, slip) }))
}
