// Package txbody reads, writes and signs the text of a pull request, and of a [Slip].
//
// A body has one "NAME: value" a line. A transfer of version 1 pays one account:
//
//	TX_VERSION: 1
//	FROM: alice
//	TO: bob
//	AMOUNT: 50
//	INPUT_TXIDS: c1dc…7e00
//	OUTPUT_TO_TXID: 2ad1…2841
//	OUTPUT_CHANGE_TXID: 3bf2…d984
//	MEMO: thanks
//	SIGNATURE: an3Y…F4BA
//	MERKLE_ROOT: 1856…5208
//	MERKLE_PROOF: {"c1dc…7e00":[{"sibling":"37f8…4ed3","direction":"right"}]}
//
// A transfer of version 2 pays up to 500, on one ledger only:
//
//	TX_VERSION: 2
//	LEDGER_ID: 5b0c6f1e9a7d4c38b2e1f0a9d8c7b6a5
//	FROM: alice
//	INPUT_TXIDS: c1dc…7e00
//	PAY_1: bob 50 thanks
//	PAY_2: carol 7
//	SIGNATURE: Qk1x…9w0A
//	MERKLE_ROOT: 1856…5208
//	MERKLE_PROOF: AQA3-Isj…TtM
//
// What the inputs hold beyond the payments returns to the sender as change.
//
// Bodies are read as people paste them. Other lines are prose. Line ends, space
// around names and values, base64 padding and HTML comments that begin a line
// make no difference. A field given twice with different values is an error.
//
// This package knows no ledger: whether the inputs are unspent and the
// sender's, and whether the root is the ledger's, is for its caller to check.
// docs/protocol.md specifies the signed messages and the txids.
package txbody

import (
	"crypto"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Limits of one transfer.
const (
	MaxInputs   = 500
	MaxPayments = 500
	// MaxPayInputs takes the place of MaxInputs for a pay slip, whose text does not hold its inputs.
	MaxPayInputs = 10_000
)

// A Payment is what one recipient gets.
type Payment struct {
	To     string
	Amount utxo.Amount
	// Memo is one line of the sender's own text. Escape it wherever it is shown.
	Memo string
}

// A Transfer spends some of the sender's coins and makes new ones.
type Transfer struct {
	Version  int
	LedgerID string // version 2 only
	From     string
	Inputs   []utxo.Hash // sorted
	Payments []Payment   // exactly one in version 1
	// OutputIDs is what a body of version 1 claims for the txids of its payment
	// and any change. Compare it with [Transfer.Outputs].
	OutputIDs []utxo.Hash
	Signature Signature

	// Root and Proofs show that the inputs were unspent. They are not signed,
	// so they can be renewed. Both are zero if the body has no MERKLE_ROOT.
	Root   utxo.Hash
	Proofs []merkle.Proof // one for each input

	slip *Slip // that this is the transfer of, if any
}

// Message returns the bytes that the sender signs.
func (t *Transfer) Message() []byte {
	switch {
	case t.slip != nil:
		return t.slip.Message()
	case t.Version == 1:
		return []byte(join(t.signedLines1(), ":"))
	}
	return t.message2()
}

// Total returns the sum of the payments.
func (t *Transfer) Total() (total utxo.Amount, err error) {
	for _, p := range t.Payments {
		if total, err = total.Add(p.Amount); err != nil {
			return 0, err
		}
	}
	return total, nil
}

// Outputs returns the coins that the transfer makes from inputs worth funds:
// one for each payment, and then the change, if there is any.
func (t *Transfer) Outputs(funds utxo.Amount) ([]utxo.Coin, error) {
	if err := errors.Join(t.check(), funds.Check()); err != nil {
		return nil, err
	}
	total, err := t.Total()
	if err != nil {
		return nil, err
	}
	if funds < total {
		return nil, fmt.Errorf("the inputs hold %d GTC, %d short of %d", funds, total-funds, total)
	}
	coins := make([]utxo.Coin, 0, len(t.Payments)+1)
	for _, p := range t.Payments {
		coins = append(coins, utxo.Coin{Owner: p.To, Amount: p.Amount})
	}
	if funds > total {
		coins = append(coins, utxo.Coin{Owner: t.From, Amount: funds - total})
	}
	if t.Version == 1 {
		t.derive1(coins)
	} else {
		t.derive2(coins)
	}
	return coins, nil
}

// Sign sets Signature, and in version 1 OutputIDs, for inputs worth funds.
func (t *Transfer) Sign(signer crypto.Signer, funds utxo.Amount) error {
	coins, err := t.Outputs(funds)
	if err != nil {
		return err
	}
	t.OutputIDs = nil
	if t.Version == 1 {
		for _, c := range coins {
			t.OutputIDs = append(t.OutputIDs, c.ID)
		}
	}
	t.Signature, err = Sign(signer, t.Message())
	return err
}

// Title returns the title of the transfer's pull request and commit.
func (t *Transfer) Title() string {
	return fmt.Sprintf("tx: %s → %s", utxo.ShortOwner(t.From), t.recipientsAndTotal())
}

func (t *Transfer) recipientsAndTotal() string {
	to := fmt.Sprintf("%d recipients", len(t.Payments))
	if len(t.Payments) == 1 {
		to = utxo.ShortOwner(t.Payments[0].To)
	}
	total, _ := t.Total() // only a transfer that Parse and Format refuse has none
	return fmt.Sprintf("%s %d %s", to, total, utxo.Unit)
}

// check holds the rules of form, which reading, writing and signing share.
func (t *Transfer) check() error {
	if t.Version != 1 && t.Version != 2 {
		return fmt.Errorf("there is no transfer of version %d", t.Version)
	}
	if err := t.checkInputs(); err != nil {
		return err
	}
	return t.checkPayments()
}

func (t *Transfer) checkInputs() error {
	limit := MaxInputs
	if t.slip != nil && t.slip.Kind != SlipTransfer {
		limit = MaxPayInputs
	}
	switch {
	case len(t.Inputs) == 0 || len(t.Inputs) > limit:
		return fmt.Errorf("a transfer spends from 1 to %d coins, not %d", limit, len(t.Inputs))
	case !slices.IsSortedFunc(t.Inputs, utxo.Hash.Compare):
		return errors.New("the inputs are not sorted")
	}
	for i, id := range t.Inputs[1:] {
		if id == t.Inputs[i] {
			return fmt.Errorf("the input %s is listed twice", id)
		}
	}
	return nil
}

// checkPayments is the part of check that needs no inputs.
func (t *Transfer) checkPayments() error {
	switch {
	case len(t.Payments) == 0 || len(t.Payments) > MaxPayments:
		return fmt.Errorf("a transfer makes from 1 to %d payments, not %d", MaxPayments, len(t.Payments))
	case t.Version == 1 && (len(t.Payments) > 1 || t.LedgerID != ""):
		return errors.New("a transfer of version 1 has one payment and no ledger id")
	}
	if t.Version == 2 {
		if err := CheckLedgerID(t.LedgerID); err != nil {
			return err
		}
	}
	for _, p := range t.Payments {
		if err := p.Check(); err != nil {
			return err
		}
	}
	if _, err := t.Total(); err != nil {
		return err
	}
	if t.slip != nil {
		return utxo.CheckOwner(t.From) // only a slip can speak for a fund
	}
	return utxo.CheckName(t.From)
}

// Check reports an error unless the payment can be written in a body and read
// back the same.
func (p Payment) Check() error {
	switch {
	case !utf8.ValidString(p.Memo):
		return errors.New("the memo is not valid UTF-8")
	case strings.ContainsAny(p.Memo, "\r\n\x00"):
		return errors.New("a memo is one line of text")
	case p.Memo != strings.TrimSpace(p.Memo):
		return errors.New("a memo cannot begin or end with white space")
	}
	if err := utxo.CheckOwner(p.To); err != nil {
		return err
	}
	return p.Amount.Check()
}

// CheckLedgerID reports an error unless s is 1 to 64 ASCII letters, digits,
// hyphens and underscores.
func CheckLedgerID(s string) error {
	const allowed = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_"
	if s == "" || len(s) > 64 || strings.Trim(s, allowed) != "" {
		return fmt.Errorf("%.70q is not a ledger id: 1 to 64 ASCII letters, digits, hyphens and underscores", s)
	}
	return nil
}
