package pending

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A fund's signers write from clones of their own, and share no journal. Two of
// them may pick one coin, which loses a payment, or make one payment twice.

// lookBack is how long after a fund's payment one like it draws a warning.
const lookBack = 21 * 24 * time.Hour

// Cautions returns what a signer should know of other slips before signing a fund's payment.
func (set *Set) Cautions(s *Slip) []string {
	if !s.SpendsFund() {
		return nil
	}
	var all []string
	for _, other := range set.Originals() {
		if other.ID == s.ID || s.sharesID(other) || !set.onItsWay(other) || !ledger.SameName(other.Payer(), s.Payer()) {
			continue
		}
		it := other.Label() + " by " + other.From
		alike := PaysAlike(s.Payments, other.Payments)
		conflict := s.NamesCoins() && other.NamesCoins() && set.Coins.Conflict(s.node(), other.node())
		switch {
		case alike && conflict:
			all = append(all, it+" makes the same payment from the same coin, so only one of the two can land")
		case alike:
			all = append(all, it+" makes the same payment; if both land, it is paid twice")
		case conflict:
			all = append(all, fmt.Sprintf("%s (%s) needs the same coin; only one of the two can land, "+
				"and the other must be sent again", it, set.ledger.InUnit(other.Title())))
		}
	}
	for paid, err := range set.Chain.PaidBy(s.Payer(), set.Date.Add(-lookBack)) {
		if err != nil {
			return append(all, fmt.Sprintf("cannot tell whether %s has made this payment before: %v", s.Payer(), err))
		}
		if PaysAlike(s.Payments, paid.Payments) {
			label := route.Label(paid.Number, ledger.SlipID(paid.Slip))
			return append(all, fmt.Sprintf("%s made the same payment on %s, as %s by %s; this pays it once more",
				s.Payer(), paid.Date.UTC().Format(time.DateOnly), label, paid.From))
		}
	}
	return all
}

// onItsWay reports whether a slip is a payment that could land, as far as that can be told with no judge.
func (set *Set) onItsWay(s *Slip) bool {
	if !s.Offered() || s.Expires.Before(set.Date) {
		return false
	}
	if !ledger.Kind(s.Kind).PicksCoins() {
		return set.Coins.Funded(s.ID)
	}
	used, _ := set.Tip.UsedID(s.Payer(), s.PaymentID) // in doubt, the signer is warned
	return used == nil
}

// PaysAlike reports whether two lists give each recipient the same. It leaves out
// the memos and the order, which two people seldom write the same.
func PaysAlike(a, b []txbody.Payment) bool {
	sums := map[string]utxo.Amount{}
	for _, p := range a {
		sums[ledger.Fold(p.To)] += p.Amount
	}
	for _, p := range b {
		sums[ledger.Fold(p.To)] -= p.Amount
	}
	for _, left := range sums {
		if left != 0 {
			return false
		}
	}
	return true
}

// PaidTo returns what some payments give one account, and what they give all others.
func PaidTo(payments []txbody.Payment, account string) (to, others utxo.Amount) {
	for _, p := range payments {
		if ledger.SameName(p.To, account) {
			to += p.Amount
		} else {
			others += p.Amount
		}
	}
	return to, others
}

// Leaving returns what some slips of an account pay to others.
func Leaving(slips []*Slip, account string) utxo.Amount {
	var sum utxo.Amount
	for _, s := range slips {
		_, leaves := PaidTo(s.Payments, account)
		sum += leaves
	}
	return sum
}
