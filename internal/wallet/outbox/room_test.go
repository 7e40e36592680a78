package outbox

import (
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestASlipLeavesRoomForItsVotes(t *testing.T) {
	voters := []string{"alice", "bob", "carol"}
	votes := 0
	for _, name := range voters {
		votes += len(txbody.FormatSlipVote(txbody.SlipVote{Voter: name}) + "\n")
	}
	state := *lt.New(t, lt.Config{Policy: lt.NoForge}).State()
	state.Policy.TransferApproval = ledger.BySender
	state.Policy.Funds = []ledger.Fund{{Name: "pot", Signers: voters, Threshold: 3}}
	alone := MaxPaymentLength(&state, "bob")

	if room := alone - MaxPaymentLength(&state, "fund/pot"); room < votes {
		t.Errorf("a fund's signers get %d characters of %d", room, votes)
	}
	state.Policy.TransferApproval = ledger.ByCommittee
	if room := alone - MaxPaymentLength(&state, "bob"); room < votes {
		t.Errorf("a committee gets %d characters of %d", room, votes)
	}
}
