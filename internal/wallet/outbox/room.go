package outbox

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// MaxPaymentLength returns how many characters a payer's slip may have. A slip's text
// has one limit, which must also hold what its route adds, and with no forge its votes.
func MaxPaymentLength(state *ledger.State, payer string) int {
	length := txbody.MaxLength - route.SlipRoom
	if state.Policy.HasForge() {
		return length
	}
	var voters []string
	if fund, isFund := state.Policy.Fund(payer); isFund {
		voters = fund.Signers
	} else if state.Policy.TransferApproval != ledger.BySender {
		// The committee is not drawn yet, so the longest names count.
		voters = slices.Clone(vote.Electorate(&state.Registers))
		slices.SortFunc(voters, func(a, b string) int { return len(b) - len(a) })
		voters = voters[:min(len(voters), vote.CommitteeSize)]
	}
	for _, name := range voters {
		length -= len(txbody.FormatSlipVote(txbody.SlipVote{Voter: name}) + "\r\n")
	}
	return length
}
