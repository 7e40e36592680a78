package demo

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// purse is what each sender holds.
const purse = 1000

func sender(i int) string { return fmt.Sprintf("sender-%02d", i+1) }

// slipCrowd has n holders of the genesis pay at once.
func (s *stage) slipCrowd(n int) {
	s.say("its genesis gives %s a key and %s GTC", text.Count(n, "other holder"), text.Number(purse))
	s.quiet = true
	s.scene("%s posted before the first run of settle starts", text.Count(n, "slip"))
	for i := range n {
		s.pay(s.member(sender(i)), sender((i+1)%n), utxo.Amount(10+i), "")
	}
	s.wait()
}

// crowd has n accounts pay at once, all from the same commit.
func (s *stage) crowd(n int) {
	s.quiet = true
	var senders []*community.Member
	var funding []txbody.Payment
	var pulls []proposal.Proposal
	s.scene("alice registers and funds %d accounts", n)
	for i := range n {
		m := s.member(sender(i))
		if s.err != nil {
			return
		}
		senders, funding = append(senders, m), append(funding, txbody.Payment{To: m.Login, Amount: purse})
		// Validators who join make the quorum grow, so each block's are asked to help.
		if pulls = append(pulls, s.registerByPull(m)); len(pulls) == ledger.MaxPulls || i == n-1 {
			voters := append([]*community.Member{s.Founder}, senders[:len(senders)-len(pulls)]...)
			s.enrol(voters[:ledger.DefaultPolicy().Quorum.Of(len(voters))], pulls)
			pulls = nil
		}
	}
	s.land(s.Founder, s.payByPull(s.Founder, funding...))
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
func (s *stage) enrol(voters []*community.Member, pulls []proposal.Proposal) {
	for _, p := range pulls {
		for _, voter := range voters {
			s.approve(voter, p)
		}
	}
	s.Forge.Events()
	s.do(func() error { return s.runner.Schedule(s.ctx, step.WorkflowSettle) })
}
