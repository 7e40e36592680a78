package wallet

import (
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Unit returns the ledger's unit, safe for a terminal.
func (w *Wallet) Unit() string { return text.Line(w.State.Policy.Unit()) }

// Amount writes an amount for people.
func (w *Wallet) Amount(a utxo.Amount) string { return text.Number(a) + " " + w.Unit() }

// InUnit returns a proposal's title for people. Commits, issues and JSON keep it as it is.
func (w *Wallet) InUnit(title string) string { return text.InUnit(title, w.State.Policy.Unit()) }

// OnLedger ends a sentence with the ledger's name, if it has one.
func (w *Wallet) OnLedger() string {
	if name := w.State.Policy.Name; name != "" {
		return " on " + text.Line(name)
	}
	return ""
}
