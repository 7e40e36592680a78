// Package draft makes the edits and bodies of proposals. It is pure, and
// decides nothing: what it makes still goes before the judge.
package draft

import (
	"crypto"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Draft is a proposal that is not yet a commit.
type Draft struct {
	Title string
	Body  string
	Edits []object.Edit

	bare bool // the commit message must not have the body
}

// Message returns the commit message. It carries the body, so that git keeps
// the signature even where a maintainer merges.
func (d Draft) Message() string {
	if d.bare {
		return d.Title
	}
	return d.Title + "\n\n" + d.Body
}

// A Spend is what a sender decides.
type Spend struct {
	// Version is that of the transfer. Zero means 1 for one payment, which the
	// Python tools can read, and else 2.
	Version  int
	From     string
	Inputs   []utxo.Coin
	Payments []txbody.Payment
	// Height is the ledger's, for the advisory field of the new coins.
	Height int64
}

// Transfer signs and proves a spend. Set is the unspent txids of the state.
func Transfer(s *ledger.State, set ledger.Set, spend Spend, signer crypto.Signer) (d Draft, err error) {
	tx := &txbody.Transfer{Version: spend.Version, From: spend.From, Payments: spend.Payments, Root: set.Root()}
	if tx.Version == 0 {
		tx.Version = min(max(len(tx.Payments), 1), 2)
	}
	if tx.Version == 2 {
		if tx.LedgerID, err = s.LedgerID(); err != nil {
			return Draft{}, err
		}
	}
	var funds utxo.Amount
	for _, c := range spend.Inputs {
		if funds, err = funds.Add(c.Amount); err != nil {
			return Draft{}, err
		}
		tx.Inputs = append(tx.Inputs, c.ID)
		d.Edits = append(d.Edits, object.Edit{Path: s.Policy.Format.CoinPath(c.ID)})
	}
	slices.SortFunc(tx.Inputs, utxo.Hash.Compare)
	if tx.Proofs, err = prove(set, tx.Inputs); err != nil {
		return Draft{}, err
	}
	outputs, err := tx.Outputs(funds)
	if err != nil {
		return Draft{}, err
	}
	for _, c := range outputs {
		c.Height = spend.Height
		data, err := utxo.Format(c)
		if err != nil {
			return Draft{}, err
		}
		d.Edits = append(d.Edits, object.Edit{Path: s.Policy.Format.CoinPath(c.ID), Data: data})
	}
	if err := tx.Sign(signer, funds); err != nil {
		return Draft{}, err
	}
	d.Title = tx.Title()
	if d.Body, err = txbody.Format(tx); err != nil {
		return Draft{}, err
	}
	return quiet(s, d)
}

func prove(set ledger.Set, inputs []utxo.Hash) ([]merkle.Proof, error) {
	proofs := make([]merkle.Proof, len(inputs))
	for i, id := range inputs {
		var ok bool
		if proofs[i], ok = set.Prove(id); !ok {
			return nil, fmt.Errorf("the coin %s is not among the unspent ones", id)
		}
	}
	return proofs, nil
}

// Register gives a name its first key.
func Register(s *ledger.State, name string, key txbody.PublicKey) (Draft, error) {
	return keyChange(s, &txbody.KeyChange{Action: txbody.Register, Username: name, Key: key})
}

// Recover replaces a key that is lost.
func Recover(s *ledger.State, name string, key txbody.PublicKey) (Draft, error) {
	return keyChange(s, &txbody.KeyChange{Action: txbody.Recover, Username: name, Key: key})
}

// Rotate has the old key sign for a new one. Tip is the state's commit.
func Rotate(s *ledger.State, tip object.ID, name string, key txbody.PublicKey, old crypto.Signer) (Draft, error) {
	k := &txbody.KeyChange{Action: txbody.Rotate, Username: name, Key: key, After: tip.String()}
	id, err := s.LedgerID()
	if err != nil {
		return Draft{}, err
	}
	if k.Signature, err = txbody.Sign(old, k.Message(id)); err != nil {
		return Draft{}, err
	}
	return keyChange(s, k)
}

func keyChange(s *ledger.State, k *txbody.KeyChange) (Draft, error) {
	body, err := txbody.FormatKeyChange(k)
	if err != nil {
		return Draft{}, err
	}
	edit := object.Edit{Path: ledger.KeysPath, Data: ledger.FormatKeys(s.Keys.With(k.Username, k.Key))}
	return Draft{Title: k.Title(), Body: body, Edits: []object.Edit{edit}}, nil
}

// Policy sets the policy, and moves the coins if its format is a new one. Tree
// is the state's.
func Policy(objects ledger.Objects, tree object.ID, s *ledger.State, next ledger.Policy) (Draft, error) {
	d := Draft{Title: "policy: change the rules", Edits: []object.Edit{{Path: ledger.PolicyPath, Data: ledger.FormatPolicy(next)}}}
	if next.Format == s.Policy.Format {
		return d, nil
	}
	moves, err := ledger.MoveCoins(objects, tree, s.Policy.Format, next.Format)
	d.Title, d.Edits = fmt.Sprintf("policy: upgrade to format %d", next.Format), append(d.Edits, moves...)
	return d, err
}
