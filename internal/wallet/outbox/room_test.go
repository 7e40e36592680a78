package outbox

import (
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestASlipLeavesRoomForACommitteesVotes(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	state := *l.State()
	state.Policy.TransferApproval = ledger.BySender
	alone := MaxPaymentLength(&state, "bob")
	state.Policy.TransferApproval = ledger.ByCommittee
	votes := 0
	for _, name := range []string{"alice", "bob", "carol"} {
		votes += len(txbody.FormatSlipVote(txbody.SlipVote{Voter: name}) + "\n")
	}
	if room := alone - MaxPaymentLength(&state, "bob"); room < votes {
		t.Errorf("there is room for %d characters of %d", room, votes)
	}
}
