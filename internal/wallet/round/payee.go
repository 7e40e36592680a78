package round

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A payee is someone who has earned something.
type payee struct {
	// name is the ledger's, where the ledger has one for them.
	name string
	// obstacle says why they cannot be paid, and is empty if they can.
	obstacle string
}

func (p payee) row(amount utxo.Amount, memo string, items []string) Row {
	return Row{
		Payment:  txbody.Payment{To: p.name, Amount: amount, Memo: memo},
		Items:    items,
		Obstacle: p.obstacle,
	}
}

// onLedger reports whether the ledger knows a name. It then means its holder, whoever has that login today.
func (r Round) onLedger(name string) bool {
	return r.Ledger.CanSpend(name) || r.Ledger.Accounts.Has(name)
}

// isAmong reports whether a list of the plan has an account: by its name on the
// ledger, or by a login that is nobody's name there.
func (r Round) isAmong(names []string, u forge.User) bool {
	own, err := r.Ledger.Identify(ledger.Account(u))
	if err != nil {
		return false
	}
	return slices.ContainsFunc(names, func(name string) bool {
		return ledger.SameName(name, own) || ledger.SameName(name, u.Login) && !r.onLedger(name)
	})
}

// isPerson is false for a bot, and for an account that is gone.
func isPerson(u forge.User) bool { return u.ID > 0 && utxo.CheckName(u.Login) == nil }

// accountOf returns who has a login today.
func (b *builder) accountOf(login string) (u forge.User, exists bool) {
	u = b.listings.Accounts[ledger.Fold(login)]
	return u, isPerson(u)
}

// payeeNamed returns whom a name in the plan means: a holder, or else whoever has that login.
func (b *builder) payeeNamed(name string) payee {
	if u, exists := b.accountOf(name); exists && !b.onLedger(name) {
		return b.payeeOf(u)
	}
	return b.payeeOnLedger(name)
}

// payeeOf returns the payee for an account, which the ledger may know by an older login.
func (b *builder) payeeOf(u forge.User) payee {
	name, err := b.Ledger.Identify(ledger.Account(u))
	if err != nil {
		return payee{name: u.Login, obstacle: "on the ledger, this name belongs to whoever had the login before"}
	}
	return b.payeeOnLedger(name)
}

func (b *builder) payeeOnLedger(name string) payee {
	name = b.Ledger.Spelling(name)
	return payee{name: name, obstacle: b.obstacleTo(name)}
}

// obstacleTo says why a name cannot be paid, or returns "". It must know every
// reason for which `send` or the judge refuses a recipient, since they then refuse the whole list.
func (b *builder) obstacleTo(name string) string {
	policy := b.Ledger.Policy
	switch {
	case ledger.SameName(name, b.Plan.Payer):
		return "it is the payer"
	case utxo.IsFund(name) && !b.Ledger.CanSpend(name):
		return "the ledger has no such fund"
	case utxo.IsFund(name):
		return ""
	case policy.CheckName(name) != nil:
		return "this ledger cannot have such a name"
	case policy.RegisteredRecipientsOnly && !b.Ledger.CanSpend(name):
		return "the ledger pays only those who have a key, which `gitcoin register` gives"
	case !policy.HasForge():
		return ""
	}
	u, exists := b.accountOf(name)
	if !exists {
		if b.Ledger.Accounts.Has(name) {
			return "" // the account was renamed, and keeps its name on the ledger
		}
		return "nobody has this login"
	}
	other, err := b.Ledger.Identify(ledger.Account(u))
	if err == nil && !ledger.SameName(other, name) {
		return fmt.Sprintf("the name could also mean %s, who has that login now", other)
	}
	return ""
}
