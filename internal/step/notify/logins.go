package notify

import (
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func isOfRules2(slip *txbody.Slip) bool { return slip != nil && ledger.Kind(slip.Kind).NeedsRules2() }

// isNewcomer reports whether the ledger knows nothing of a name, so that it
// belongs to whoever has that login.
func isNewcomer(r *ledger.Registers, name string) bool {
	return r.AwaitsKey(name) && !r.Accounts.Has(name)
}

// Newcomers returns the names that a slip of rules 2 pays, and that the ledger
// knows nothing of. For any other slip it returns nil.
func Newcomers(r *ledger.Registers, slip *txbody.Slip) []string {
	if !isOfRules2(slip) {
		return nil
	}
	var names []string
	for _, payment := range slip.Payments {
		if isNewcomer(r, payment.To) {
			names = append(names, payment.To)
		}
	}
	return names
}

// RefusePayee returns why a newcomer's name must not be paid, or nil if it may be.
// Account is who has that login by the forge's answer, and zero if it shows nobody.
func RefusePayee(r *ledger.Registers, name string, account forge.User, traits forge.Traits) *ledger.Refusal {
	if account.ID == 0 {
		if traits.HidesProfiles {
			return nil
		}
		return ledger.Refuse(ledger.RuleLogin, "it pays %s, and no person on %s has that login%s",
			name, traits.Name, text.Suggest(r, name))
	}
	known, err := r.Identify(ledger.Account(account))
	if err != nil || ledger.SameName(known, name) {
		return nil //nolint:nilerr // an account that the ledger cannot place is no renamed holder
	}
	refusal := ledger.Refuse(ledger.RuleLogin,
		"it pays %s, which is the new login of the holder %s, who could not claim it under that name", name, known)
	refusal.Hint = "sign it again for " + text.Code(known) + ", which is their name on this ledger"
	return refusal
}
