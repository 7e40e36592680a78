package draft

import (
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// VotingTime is the least life of a slip that is no payment. People may need
// weeks to vote, and nothing of its author's is tied up meanwhile.
const VotingTime = 30 * 24 * time.Hour

// SigningTime is the least life of a fund's payment, which waits for its signers.
const SigningTime = 7 * 24 * time.Hour

// Life returns how long after it is written a slip expires.
func Life(p ledger.Policy, slip *txbody.Slip) time.Duration {
	switch {
	case !ledger.Kind(slip.Kind).Pays():
		return max(p.Expiry(), VotingTime)
	case slip.Fund != "":
		return max(p.Expiry(), SigningTime)
	}
	return p.Expiry()
}

// Slip completes a slip's kind, author and content with what ties it to a
// ledger, and leaves it to be signed. Tip is the state's commit, and date is
// that of a block made now.
func Slip(s *ledger.State, tip object.ID, date time.Time, slip txbody.Slip) (_ *txbody.Slip, err error) {
	if ledger.Kind(slip.Kind).NamesCommit() {
		slip.After = tip.String()
	}
	slip.Expires = date.Add(Life(s.Policy, &slip)).UTC().Truncate(time.Second)
	slip.LedgerID, err = s.LedgerID()
	if slip.Kind == txbody.SlipBountyOpen && len(slip.Payments) == 1 {
		pledge := slip.Payments[0]
		pledge.To = slip.OpenedBounty()
		slip.Payments = []txbody.Payment{pledge}
	}
	return &slip, err
}

// TransferSlip returns the content of a slip that pays.
func TransferSlip(from string, inputs []utxo.Coin, payments []txbody.Payment) txbody.Slip {
	slip := txbody.Slip{Kind: txbody.SlipTransfer, From: from, Payments: payments}
	for _, c := range inputs {
		slip.Inputs = append(slip.Inputs, c.ID)
	}
	slices.SortFunc(slip.Inputs, utxo.Hash.Compare)
	return slip
}

// PaySlip returns the content of a slip that pays under an id. Payer is the
// author, or a fund for which the author signs.
func PaySlip(author, payer string, id txbody.PaymentID, payments []txbody.Payment) txbody.Slip {
	return txbody.Slip{Kind: txbody.SlipPay, From: author, Fund: fundName(payer), PaymentID: id, Payments: payments}
}

// VoidSlip returns the content of a slip that cancels a payer's id for good.
func VoidSlip(author, payer string, id txbody.PaymentID) txbody.Slip {
	return txbody.Slip{Kind: txbody.SlipVoid, From: author, Fund: fundName(payer), PaymentID: id}
}

// DefaultBountyLife is how long a bounty stays open if its opener names no deadline.
const DefaultBountyLife = 180 * 24 * time.Hour

// BountySlip returns the content of a slip that opens a bounty with its first
// pledge. [Slip] fills in the account that the pledge goes to.
func BountySlip(author, payer string, id txbody.PaymentID, terms txbody.BountyTerms, pledge utxo.Amount) txbody.Slip {
	slip := PaySlip(author, payer, id, []txbody.Payment{{Amount: pledge}})
	slip.Kind = txbody.SlipBountyOpen
	slip.Terms = terms
	slip.Terms.Deadline = terms.Deadline.UTC().Truncate(time.Second)
	return slip
}

// CloseSlip returns the content of a slip that awards a bounty, or cancels it if
// there is no award. Arbiter is the author, or a fund for which the author signs.
func CloseSlip(author, arbiter, bounty string, awards []txbody.Payment) txbody.Slip {
	slip := txbody.Slip{Kind: txbody.SlipBountyAward, From: author, Fund: fundName(arbiter), Bounty: bounty, Payments: awards}
	if len(awards) == 0 {
		slip.Kind = txbody.SlipBountyCancel
	}
	return slip
}

// fundName returns the name of a fund without its prefix, or "" for a person.
func fundName(account string) string {
	if name, isFund := strings.CutPrefix(account, utxo.FundPrefix); isFund {
		return name
	}
	return ""
}

// Supersede makes an unsigned pay slip count as signed after an earlier version
// of its payment, whatever the clocks say. Of several versions that are ready,
// a block takes the one that expires last.
func Supersede(slip, earlier *txbody.Slip) {
	if !slip.Expires.After(earlier.Expires) {
		slip.Expires = earlier.Expires.Add(time.Second)
	}
}

// PolicySlip returns the content of a slip that sets the policy.
func PolicySlip(from string, next ledger.Policy) txbody.Slip {
	var line strings.Builder
	next.Funds = nil // the judge carries them over
	for part := range strings.Lines(string(ledger.FormatPolicy(next))) {
		line.WriteString(strings.TrimSpace(part))
	}
	return txbody.Slip{Kind: txbody.SlipPolicy, From: from, Policy: line.String()}
}
