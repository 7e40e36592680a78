package ledger

import (
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// paySlip judges a payment by id. Its payer signs no coins, so whoever builds
// the block picks them. They can pick only the payer's own, and what is left
// over returns to the payer, so no choice of theirs changes a balance.
func (t *trial) paySlip(slip *txbody.Slip) error {
	used, err := t.useID(slip)
	if err != nil {
		return err
	}
	return t.payUnder(used, slip)
}

// payUnder makes a slip's payments from the picked coins, and uses its id up.
func (t *trial) payUnder(used *UsedID, slip *txbody.Slip) error {
	tx := slip.Spending(t.picked)
	if err := t.checkPayees(tx); err != nil {
		return err
	}
	if err := t.checkPayments(tx); err != nil {
		return err
	}
	// The balance comes last, since it alone may be mended by another slip of the block.
	if err := t.checkPicked(tx); err != nil {
		return err
	}
	if err := t.writeCoins(tx); err != nil {
		return err
	}
	used.Payments = HashPayments(tx.Payments)
	t.v.Transfer = tx
	t.v.edits = append(t.v.edits, used.edit())

	payer := t.Spelling(tx.From)
	fundings := make([]funding, len(tx.Payments))
	for i, p := range tx.Payments {
		fundings[i] = funding{coin: t.v.Outputs[i], payers: []txbody.Payment{{To: payer, Amount: p.Amount}}}
	}
	return t.deposit(fundings)
}

// voidSlip judges a slip that uses an id up, and pays nobody.
func (t *trial) voidSlip(slip *txbody.Slip) error {
	used, err := t.useID(slip)
	if err != nil {
		return err
	}
	t.v.edits = []object.Edit{used.edit()}
	return nil
}

// useID requires that the author has signed for the payer, and that the payer's
// id is free. It returns the file that will say otherwise.
func (t *trial) useID(slip *txbody.Slip) (*UsedID, error) {
	if err := t.signForPayer(slip); err != nil {
		return nil, err
	}
	used, err := t.UsedID(slip.Payer(), slip.PaymentID)
	if err != nil {
		return nil, err
	}
	if used != nil {
		return nil, refuseUsed(used)
	}
	return &UsedID{Payer: Fold(slip.Payer()), ID: slip.PaymentID, Kind: t.v.Kind, Proposal: t.v.ID}, nil
}

func refuseUsed(used *UsedID) *Refusal {
	r := Refuse(RuleUsedID, "the payment id %s of %s has been paid already", used.ID, used.Payer)
	if used.Cancelled() {
		r = Refuse(RuleUsedID, "the payment id %s of %s has been cancelled", used.ID, used.Payer)
		r.Hint = "nothing was paid; to pay after all, sign the payment again, which gives it a new id"
	}
	r.Used = used
	return r
}

// checkPicked requires that the picked coins are the payer's, unspent and enough.
func (t *trial) checkPicked(tx *txbody.Transfer) error {
	if len(tx.Inputs) > txbody.MaxPayInputs {
		return Refuse(RuleTooLarge, "its block picks %d coins for it, and the limit is %d", len(tx.Inputs), txbody.MaxPayInputs)
	}
	for i := 1; i < len(tx.Inputs); i++ {
		if tx.Inputs[i-1].Compare(tx.Inputs[i]) >= 0 {
			return Refuse(RuleBody, "the coins that its block picks for it are not sorted, each once")
		}
	}
	funds, err := t.takeInputs(tx)
	if err != nil {
		return err
	}
	total, err := tx.Total()
	if err != nil {
		return Refuse(RuleBody, "%v", err)
	}
	if funds < total {
		return t.RefuseShort(tx.From, funds, total)
	}
	return t.makeOutputs(tx, funds)
}

// RefuseShort returns the refusal of payments whose total is above their payer's balance.
func (r *Registers) RefuseShort(payer string, balance, total utxo.Amount) *Refusal {
	refusal := Refuse(RuleBalance, "it pays %d %s, and %s has %d, which is %d short",
		total, r.Policy.Unit(), r.Spelling(payer), balance, total-balance)
	refusal.Shortfall = total - balance
	return refusal
}
