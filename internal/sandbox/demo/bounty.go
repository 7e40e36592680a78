package demo

import (
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// openBounty posts the slip that opens a bounty, whose arbiter is its opener.
func (s *stage) openBounty(m *community.Member, subject string, pledge utxo.Amount) *txbody.Slip {
	terms := txbody.BountyTerms{Subject: subject, Arbiter: m.Name, Deadline: s.Forge.Now().Add(draft.DefaultBountyLife)}
	slip := s.sign(m, draft.BountySlip(m.Name, m.Name, newPaymentID(), terms, pledge))
	s.post(m, slip)
	return slip
}

func (s *stage) award(arbiter *community.Member, bounty string, awards ...txbody.Payment) proposal.Proposal {
	return s.post(arbiter, s.sign(arbiter, draft.CloseSlip(arbiter.Name, arbiter.Name, bounty, awards)))
}

// escrow reads a bounty at the tip. One that has not landed is an error.
func (s *stage) escrow(bounty string) *ledger.Escrow {
	return get(s, func() (*ledger.Escrow, error) {
		main, err := s.Chain()
		if err != nil {
			return nil, err
		}
		state, err := main.State()
		if err != nil {
			return nil, err
		}
		escrow, err := state.Escrow(bounty)
		if err == nil && escrow == nil {
			return nil, fmt.Errorf("%s is not on the ledger", utxo.ShortOwner(bounty))
		}
		return escrow, err
	})
}

// tellOutcome says who got what of a bounty, as the ledger has recorded it. One
// that is still open is an error.
func (s *stage) tellOutcome(bounty string) {
	escrow := s.escrow(bounty)
	if s.err != nil {
		return
	}
	outcome := escrow.Bounty.Outcome
	if outcome == nil {
		s.err = fmt.Errorf("the award of %s has not landed", utxo.ShortOwner(bounty))
		return
	}
	for _, share := range outcome.Awards {
		s.say("%s has won %s GTC", share.To, text.Number(share.Amount))
	}
	for _, share := range outcome.Refunds {
		s.say("%s has %s GTC back", share.To, text.Number(share.Amount))
	}
}
