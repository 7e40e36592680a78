package chain_test

import (
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A forge offers all that is ready at once, oldest first.
func TestARegistrationWaitsOnlyForAPolicyThatItWouldOutvote(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	offer := func(p *lt.Pull, votes int) chain.Offer {
		count := func(*ledger.Verdict) ([]ledger.Vote, bool, error) { return make([]ledger.Vote, votes), true, nil }
		return chain.Offer{Number: p.Number, Author: p.Author, Slip: p.Slip, Votes: count}
	}
	registration := offer(l.KeySlip(txbody.SlipRegister, "dave", "dave"), 2)
	policy := l.PolicySlip("alice", func(p *ledger.Policy) { p.ExpiryHours = 72 })
	// Beside alice's signature, the policy needs one vote now, and two with dave.
	for votes, first := range map[int]int{1: 1, 2: 0} {
		block := lt.Must(l.Chain.NewBlock(l.Now))(t)
		taken := lt.Must(block.Fill([]chain.Offer{registration, offer(policy, votes)}, ledger.MaxEntries))(t)
		if !slices.Equal(taken, []int{first}) {
			t.Errorf("with %d votes for the policy, the block takes %v", votes, taken)
		}
	}
}
