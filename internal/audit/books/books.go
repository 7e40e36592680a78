// Package books keeps a ledger's accounts as a treasurer does: who got what from
// whom and when, with no word of coins.
//
// A [Recorder] turns the blocks of an audit into [Books], which give a [Statement]
// for any account and period. In every statement, an account's opening balance
// plus its movements is its closing balance. With no end to the period, that
// balance is the sum of the account's coins.
//
// The package is pure. It owns the movements, their sums and each format's writer.
package books

import (
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Books are all the movements of a ledger, up to one block.
type Books struct {
	// Name is what the ledger is called, if anything, and Unit what it calls its
	// amounts. Both are a stranger's text.
	Name string
	Unit string
	// Block is the last one that the books cover, and Time its date.
	Block object.ID
	Time  time.Time
	// Movements are in the order of their times, and then in the ledger's.
	Movements []Movement
	Notes     []Note

	// accounts has the spelling of every name that has or had a coin, a key or a fund, by its folded form.
	accounts map[string]string
}

// A Kind says why an amount moved.
type Kind string

// The kinds of movement.
const (
	// Genesis is a first holder's share. It alone has no payer.
	Genesis Kind = "genesis"
	// Payment is what a holder or a fund pays to another.
	Payment Kind = "payment"
	// Pledge is a payment into a bounty.
	Pledge Kind = "pledge"
	// Award is what an arbiter pays out of a bounty.
	Award Kind = "award"
	// Refund is what goes back to a backer when a bounty closes.
	Refund Kind = "refund"
	// Return is what goes back to a payer because nobody claimed it.
	Return Kind = "return"
)

// A Movement is an amount that passed from one account to another. A payment to
// oneself is none, and neither is a transfer's change.
type Movement struct {
	// Time is that of its block, in UTC.
	Time time.Time
	Kind Kind
	// An account is spelled in one way throughout the books.
	From   string
	To     string
	Amount utxo.Amount
	// Memo is the payer's, and Subject that of the bounty, if one is a side. Both are a stranger's text.
	Memo    string
	Subject string
	// Proposal is the id of what made the movement. It is zero for the genesis.
	Proposal utxo.Hash
	// Number is that of the proposal's pull request or issue, or 0.
	Number int
	Block  object.ID
	// Coin is the one that it made. Its id is the txid of a payment in ledger.json.
	Coin utxo.Hash
}

// Month returns the month of a movement, as 2027-03.
func (m Movement) Month() string { return m.Time.Format(monthLayout) }

// Reference returns the id under which the explorer shows a movement, or "" for the genesis.
func (m Movement) Reference() string {
	if m.Kind == Genesis {
		return ""
	}
	return m.Proposal.String()[:32]
}

// A Note tells of something that the movements do not show, such as a repair.
type Note struct {
	// It belongs in every statement whose period meets the span from First to Last.
	First time.Time
	Last  time.Time
	// Text can quote a stranger's.
	Text string
}

// Find returns an account as the books spell it. The first digits of a bounty's
// id serve, where only one bounty has them.
func (b *Books) Find(name string) (string, error) {
	folded := ledger.Fold(name)
	if account, known := b.accounts[folded]; known {
		return account, nil
	}
	var bounties []string
	for account := range b.accounts {
		if utxo.IsBounty(folded) && strings.HasPrefix(account, folded) {
			bounties = append(bounties, account)
		}
	}
	switch len(bounties) {
	case 0:
		return "", hint.With(fmt.Errorf("this ledger has no account %.60q", name),
			"`gitcoin statement --totals person` lists the accounts")
	case 1:
		return bounties[0], nil
	}
	return "", hint.With(fmt.Errorf("%d bounties begin with %q", len(bounties), name), "give more digits of the id")
}
