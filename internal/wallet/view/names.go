package view

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Unit returns the ledger's unit, safe for a terminal.
func (v *View) Unit() string { return text.Line(v.State.Policy.Unit()) }

// Amount writes an amount for people.
func (v *View) Amount(a utxo.Amount) string { return text.Number(a) + " " + v.Unit() }

// Coins returns what a sentence calls that which is held and paid. Under rules 2 nobody deals with coins.
func (v *View) Coins() string {
	if v.State.Policy.PaysByID() {
		return v.Unit()
	}
	return "coins"
}

// InUnit returns a proposal's title for people. Commits, issues and JSON keep it as it is.
func (v *View) InUnit(title string) string { return text.InUnit(title, v.State.Policy.Unit()) }

// OnLedger ends a sentence with the ledger's name, if it has one.
func (v *View) OnLedger() string {
	if name := v.State.Policy.Name; name != "" {
		return " on " + text.Line(name)
	}
	return ""
}

// FindFund returns the fund that has an account, or a refusal.
func (v *View) FindFund(account string) (ledger.Fund, error) {
	fund, found := v.State.Policy.Fund(account)
	if !found {
		return fund, ledger.Refuse(ledger.RuleNoFund, "there is no %s on this ledger%s", account, v.Suggest(account))
	}
	return fund, nil
}

// Suggest ends a sentence with the registered names and funds that are a typing error away from login.
func (v *View) Suggest(login string) string { return text.Suggest(&v.State.Registers, login) }
