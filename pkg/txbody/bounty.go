package txbody

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// BountyTerms are what a bounty-open slip fixes for good.
type BountyTerms struct {
	// Subject is an issue's address, or a line of text. It is a stranger's text:
	// escape it wherever it is shown.
	Subject string `json:"subject"`
	// Arbiter is the person or the fund that awards or cancels the bounty.
	Arbiter string `json:"arbiter"`
	// Deadline is when the pledges return if the bounty is still open, in whole seconds.
	Deadline time.Time `json:"deadline"`
}

// OpenedBounty returns the account of the bounty that a bounty-open slip opens,
// which its one payment must go to. The name follows from the terms, so no
// pledge can reach a bounty with other terms than its backer saw.
func (s *Slip) OpenedBounty() string {
	sum := sha256.Sum256(frame.Join("gitcoin/bounty/1",
		s.LedgerID, s.Payer(), s.PaymentID.String(), s.Terms.Subject, s.Terms.Arbiter, formatTime(s.Terms.Deadline)))
	return utxo.BountyPrefix + utxo.Hash(sum).String()[:utxo.BountyIDDigits]
}

func checkOpening(s *Slip) error {
	if len(s.Payments) != 1 || s.Payments[0].To != s.OpenedBounty() {
		return fmt.Errorf("it must make one payment, to the bounty that its terms name: %s", s.OpenedBounty())
	}
	return checkSlipPayments(s)
}

func parseArbiter(s string) (string, error) {
	if utxo.IsBounty(s) {
		return "", errors.New("an arbiter is a person or a fund")
	}
	return parseOwner(s)
}

func parseBounty(s string) (string, error) {
	if !utxo.IsBounty(s) {
		return "", fmt.Errorf("%.50q does not begin with %s", s, utxo.BountyPrefix)
	}
	return parseOwner(s)
}

func openingTitle(s *Slip) string {
	if len(s.Payments) == 0 {
		return string(s.Kind)
	}
	return fmt.Sprintf("%s: %s → %s %d %s", s.Kind, s.Payer(), utxo.ShortOwner(s.OpenedBounty()), s.Payments[0].Amount, utxo.Unit)
}

func awardTitle(s *Slip) string {
	return fmt.Sprintf("%s: %s → %s", s.Kind, utxo.ShortOwner(s.Bounty), s.transferFrom(nil).recipientsAndTotal())
}

func cancelTitle(s *Slip) string {
	return fmt.Sprintf("%s: %s", s.Kind, utxo.ShortOwner(s.Bounty))
}
