package ledger

import (
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func (t *trial) transfer() error {
	tx, err := txbody.Parse(t.p.Body)
	if errors.Is(err, txbody.ErrNoBody) {
		return Refuse(RuleBody, "it touches coins, and only a signed transfer may; its body has no TX_VERSION line")
	} else if err != nil {
		return refuseBody(err)
	}
	// A block records the plain form, which may be a little longer than what was typed.
	if len(t.p.Body) > txbody.MaxLength/2 {
		if _, err := txbody.Format(tx); err != nil {
			return refuseBody(err)
		}
	}
	if err := t.checkFrom(tx.From); err != nil {
		return err
	}
	t.message = tx.Message()
	t.v.ID = proposalID(KindTransfer, string(t.message))
	return t.pay(tx, func(tx *txbody.Transfer) error {
		if err := t.checkFiles(); err != nil {
			return err
		}
		return t.checkProofs(tx)
	})
}

// transferSlip judges a transfer that came as a slip, from its author's coins or a fund's.
func (t *trial) transferSlip(slip *txbody.Slip) error {
	if slip.Fund != "" {
		if _, err := t.signFor(slip.Fund); err != nil {
			return err
		}
	}
	return t.pay(slip.Transfer(), t.writeCoins)
}

// writeCoins makes the files that a pull request would have brought.
func (t *trial) writeCoins(*txbody.Transfer) error {
	t.v.edits = slices.Grow(t.v.edits, len(t.v.Inputs)+len(t.v.Outputs)+1)
	for _, c := range t.v.Inputs {
		t.v.edits = append(t.v.edits, object.Edit{Path: t.Policy.Format.CoinPath(c.ID)})
	}
	for _, c := range t.v.Outputs {
		data, err := utxo.Format(c)
		if err != nil {
			return err
		}
		t.v.edits = append(t.v.edits, object.Edit{Path: t.Policy.Format.CoinPath(c.ID), Data: data})
	}
	return nil
}

// pay holds the rules of a transfer, whichever way it came. Once the coins are
// known, files turns them into edits.
func (t *trial) pay(tx *txbody.Transfer, files func(*txbody.Transfer) error) error {
	if err := t.checkPayees(tx); err != nil {
		return err
	}
	t.v.Transfer = tx
	if err := t.checkSigned("the transfer", t.message, tx.Signature); err != nil {
		return err
	}
	if tx.Version > 1 {
		if err := t.checkLedger(tx.LedgerID); err != nil {
			return err
		}
	}
	for _, rule := range []func(*txbody.Transfer) error{t.checkValue, files, t.checkRoom, t.checkPayments} {
		if err := rule(tx); err != nil {
			return err
		}
	}
	return nil
}

// checkPayees requires names that this ledger can have.
func (t *trial) checkPayees(tx *txbody.Transfer) error {
	for _, p := range tx.Payments {
		if err := t.Policy.CheckOwner(p.To); err != nil {
			return Refuse(RuleBody, "a recipient: %v", err)
		}
	}
	return nil
}

// checkValue finds the inputs, and works the outputs out from them. Value is
// conserved because no output is taken on the proposal's word.
func (t *trial) checkValue(tx *txbody.Transfer) error {
	funds, err := t.takeInputs(tx)
	if err != nil {
		return err
	}
	return t.makeOutputs(tx, funds)
}

// takeInputs requires that each input is an unspent coin of the payer's, and returns their sum.
func (t *trial) takeInputs(tx *txbody.Transfer) (utxo.Amount, error) {
	var funds utxo.Amount
	for _, id := range tx.Inputs {
		c, unspent, err := t.Coin(id)
		switch {
		case err != nil:
			return 0, err
		case !unspent:
			r := Refuse(RuleSpent, "the input %s has been spent, or never existed", id)
			r.Coin = id
			return 0, r
		case !SameName(c.Owner, tx.From):
			return 0, Refuse(RuleOwner, "the input %s belongs to %s, not to %s", id, c.Owner, tx.From)
		}
		if funds, err = funds.Add(c.Amount); err != nil {
			return 0, Refuse(RuleFunds, "%v", err)
		}
		t.v.Inputs = append(t.v.Inputs, c)
	}
	return funds, nil
}

// makeOutputs works out the coins that a transfer makes from inputs worth funds.
func (t *trial) makeOutputs(tx *txbody.Transfer, funds utxo.Amount) (err error) {
	if t.v.Outputs, err = tx.Outputs(funds); err != nil {
		return Refuse(RuleFunds, "%v", err)
	}
	sameID := func(id utxo.Hash, c utxo.Coin) bool { return id == c.ID }
	if tx.Version == 1 && !slices.EqualFunc(tx.OutputIDs, t.v.Outputs, sameID) {
		return Refuse(RuleDerivation, "the output txids in the body are not those that follow from its sender, recipient, amount and inputs")
	}
	return t.checkOutputsNew()
}

func (t *trial) checkOutputsNew() error {
	for _, c := range t.v.Outputs {
		if e, err := t.fileAt(t.Policy.Format.CoinPath(c.ID)); err != nil {
			return err
		} else if e.Data != nil || e.File.Exists() {
			return Refuse(RuleCollision, "a coin with the txid %s exists already", c.ID)
		}
	}
	return nil
}

// checkFiles requires that exactly the inputs go and exactly the outputs come.
func (t *trial) checkFiles() error {
	format := t.Policy.Format
	changes := make(map[string]object.Change, len(t.p.Changes))
	for _, c := range t.p.Changes {
		changes[c.Path] = c
	}
	take := func(coin utxo.Coin) object.Change {
		path := format.CoinPath(coin.ID)
		c := changes[path]
		delete(changes, path)
		t.v.edits = append(t.v.edits, object.Edit{Path: path, File: c.New})
		return object.Change{Path: path, Old: c.Old, New: c.New}
	}
	for _, input := range t.v.Inputs {
		if c := take(input); !c.Old.Exists() || c.New.Exists() {
			return Refuse(RuleFiles, "it does not delete its input %s", c.Path)
		}
	}
	for i, want := range t.v.Outputs {
		c := take(want)
		if c.Old.Exists() || !c.New.Exists() {
			return Refuse(RuleFiles, "it does not add its output %s", c.Path)
		}
		got, err := format.ReadCoin(t.objects, c.Path, c.New)
		if err != nil {
			return blame(RuleCoinFile, err)
		}
		if want.Height = got.Height; got != want {
			return Refuse(RuleCoinFile, "%s must give %d GTC to %s, with created_at_block %s", c.Path, want.Amount, want.Owner, want.Nonce)
		}
		t.v.Outputs[i] = got
	}
	for _, c := range t.p.Changes {
		if _, stray := changes[c.Path]; stray {
			return Refuse(RuleFiles, "it also touches %.120q, which is neither an input nor an output", c.Path)
		}
	}
	return nil
}

func (t *trial) checkProofs(tx *txbody.Transfer) error {
	if tx.Proofs == nil {
		return t.excuse(Refuse(RuleProof, "the body has no MERKLE_ROOT and MERKLE_PROOF"))
	}
	for i, id := range tx.Inputs {
		if !t.Policy.Format.checkProof(tx.Root, id, tx.Proofs[i]) {
			return t.excuse(Refuse(RuleProof, "the proof for the input %s does not lead to MERKLE_ROOT", id))
		}
	}
	if had, err := t.hadRoot(tx.Root); had || err != nil {
		return err
	}
	if t.Policy.ProofWindow == 0 {
		return t.excuse(Refuse(RuleRoot, "MERKLE_ROOT %s is not the ledger's current root, and its policy takes no other", tx.Root))
	}
	return t.excuse(Refuse(RuleRoot, "MERKLE_ROOT %s is not a root that this ledger had where the branch began, or in its last %d blocks that moved coins",
		tx.Root, t.Policy.ProofWindow))
}

// hadRoot accepts more than the tip's root, so that a transfer is not voided
// by an unrelated one. The inputs were found at the tip all the same.
func (t *trial) hadRoot(root utxo.Hash) (bool, error) {
	window := t.Policy.ProofWindow
	if window > 0 {
		for _, commit := range t.p.BuiltOn {
			if had, onLine, err := t.history.RootAt(commit); err != nil || onLine && had == root {
				return err == nil, err
			}
		}
	}
	// The tip's root is also that of the last block that moved coins.
	for had, err := range t.history.Roots() {
		if err != nil || had == root {
			return err == nil, err
		}
		if window--; window <= 0 {
			break
		}
	}
	return false, nil
}

// checkRoom keeps lists of payments from filling a ledger of format 1 past the
// point where it can still be upgraded.
func (t *trial) checkRoom(tx *txbody.Transfer) error {
	if t.Policy.Format != Format1 || len(tx.Payments) == 1 {
		return nil
	}
	if crowded, err := t.crowded(); err != nil || !crowded {
		return err
	}
	r := Refuse(RuleTooLarge, "the ledger has over %d coins in format 1, and takes only single payments", MaxFlatCoins)
	r.Hint = "ask the validators for the upgrade, with `gitcoin propose --format 2`"
	return r
}

// passesFlatCoins reports whether the state's tree has more than MaxFlatCoins.
func (s *State) passesFlatCoins() (bool, error) {
	coins := 0
	for _, err := range s.objects.Files(s.tree, CoinsDir) {
		if coins++; err != nil || coins > MaxFlatCoins {
			return err == nil, err
		}
	}
	return false, nil
}

// checkPayments holds the policy's rules on whom a payer may pay, and how much,
// whether by coins or by id.
func (t *trial) checkPayments(tx *txbody.Transfer) error {
	if err := t.checkMaxAmount(tx); err != nil {
		return err
	}
	return t.checkRecipients(tx)
}

// checkMaxAmount leaves out payments to oneself, so that coins can be joined.
func (t *trial) checkMaxAmount(tx *txbody.Transfer) error {
	var paid utxo.Amount // at most the total, which reading has bounded
	for _, p := range tx.Payments {
		if !SameName(p.To, tx.From) {
			paid += p.Amount
		}
	}
	if limit := t.Policy.MaxAmount; limit != 0 && paid > limit {
		return Refuse(RuleMaxAmount, "it pays %d %s, and the policy allows %d in one transfer", paid, t.Policy.Unit(), limit)
	}
	return nil
}

func (t *trial) checkRecipients(tx *txbody.Transfer) error {
	for _, p := range tx.Payments {
		if utxo.IsBounty(p.To) {
			if err := t.checkPledge(p.To); err != nil {
				return err
			}
			continue
		}
		if err := t.Policy.checkExists(p.To); err != nil {
			return err
		}
		if t.Policy.RegisteredRecipientsOnly && !t.CanSpend(p.To) {
			return Refuse(RuleRecipient, "%s has no key, and the policy allows only registered recipients", p.To)
		}
	}
	return nil
}
