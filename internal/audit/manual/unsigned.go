package manual

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// unsignedBody works out the body of a transfer that left none in git. That is
// a warning before adoption, and a refusal after it.
func (m *merge) unsignedBody(state *ledger.State, changes []object.Change, commits []*gitdb.Commit) (body, error) {
	if err := checkNoneGarbled(changes, commits); err != nil {
		return body{}, err
	}
	inputs, outputs, err := m.readCoins(state, changes)
	if err != nil {
		return body{}, err
	}
	tx := reconstruct(state, inputs, outputs)
	if tx == nil {
		return body{}, ledger.Refuse(replayed.RuleCoins,
			"it removes %s and adds %s, and no transfer does that", describe(inputs), describe(outputs))
	}
	formatted, err := txbody.Format(tx)
	if err != nil {
		return body{}, err
	}
	refusal := ledger.Refuse(replayed.RuleUnsigned, "git holds no signature for %q", tx.Title())
	if state.HasPolicy {
		return body{}, refusal
	}
	m.warn(refusal)
	return body{commit: inspect.Maker(commits), text: formatted, transfer: tx}, nil
}

// unsignedCourt judges a body that was worked out, and so has no signature and no proof.
func (m *merge) unsignedCourt() ledger.Court {
	return ledger.Court{
		Defer: func(ledger.Claim) {},
		Excuse: func(r *ledger.Refusal) bool {
			return r.Rule == ledger.RuleProof || r.Rule == ledger.RuleNoKey || m.excuse(r)
		},
	}
}

// checkNoneGarbled keeps a signature that cannot be read from passing as none.
func checkNoneGarbled(changes []object.Change, commits []*gitdb.Commit) error {
	for _, commit := range commits {
		isNamed := func(c object.Change) bool {
			return strings.Contains(commit.Message, strings.TrimSuffix(path.Base(c.Path), ".json"))
		}
		if !strings.Contains(commit.Message, "SIGNATURE:") || !slices.ContainsFunc(changes, isNamed) {
			continue
		}
		if _, err := txbody.Parse(commit.Message); err != nil {
			return ledger.Refuse(ledger.RuleBody, "the signed body in %s cannot be read: %v", commit.ID.Short(), err)
		}
	}
	return nil
}

// readCoins returns the coins that some changes remove, and those that they add.
func (m *merge) readCoins(state *ledger.State, changes []object.Change) (inputs, outputs []utxo.Coin, err error) {
	for _, c := range coinChanges(changes) {
		if c.Old.Exists() && c.New.Exists() {
			return nil, nil, ledger.Refuse(replayed.RuleCoins, "it edits the coin %.120q in place", c.Path)
		}
		file := c.New
		if c.Old.Exists() {
			file = c.Old
		}
		coin, err := state.Policy.Format.ReadCoin(m.Chain.Repo, c.Path, file)
		if err != nil {
			return nil, nil, err
		}
		if c.New.Exists() {
			outputs = append(outputs, coin)
		} else {
			inputs = append(inputs, coin)
		}
	}
	return inputs, outputs, nil
}

// reconstruct returns the one transfer of version 1 that turns inputs into
// outputs, or nil. The txids commit to sender, recipient, amount and inputs, so
// there is no room for a guess.
func reconstruct(state *ledger.State, inputs, outputs []utxo.Coin) *txbody.Transfer {
	if len(inputs) == 0 || len(outputs) > 2 {
		return nil
	}
	tx := &txbody.Transfer{Version: 1}
	var funds utxo.Amount
	for _, coin := range inputs {
		tx.Inputs = append(tx.Inputs, coin.ID)
		funds += coin.Amount
	}
	// Either output may be the payment, and the other is then the change.
	for i, paid := range outputs {
		change := outputs[len(outputs)-1-i]
		tx.Payments = []txbody.Payment{{To: paid.Owner, Amount: paid.Amount}}
		// The txid hashes the sender's name as it was spelled.
		for _, from := range []string{inputs[0].Owner, change.Owner, state.Keys.Spelling(inputs[0].Owner)} {
			tx.From = from
			made, err := tx.Outputs(funds)
			if err != nil || made[0].ID != paid.ID {
				continue
			}
			for _, coin := range made {
				tx.OutputIDs = append(tx.OutputIDs, coin.ID)
			}
			return tx
		}
	}
	return nil
}

// describe says how many coins there are, and what they are worth.
func describe(coins []utxo.Coin) string {
	if len(coins) == 0 {
		return "no coin"
	}
	var sum utxo.Amount
	for _, coin := range coins {
		sum = min(sum+coin.Amount, utxo.MaxAmount)
	}
	return fmt.Sprintf("%s worth %s GTC", text.Count(len(coins), "coin"), text.Number(sum))
}
