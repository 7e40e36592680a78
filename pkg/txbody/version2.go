package txbody

import (
	"crypto/sha256"
	"errors"
	"strconv"
	"strings"
	"unicode"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func (t *Transfer) read2(f *fields) {
	f.forbid(2, fieldTo, fieldAmount, fieldMemo, fieldToID, fieldChangeID)
	t.LedgerID, t.Payments = take(f, fieldLedger, parseLedgerID), takePayments(f)
}

func parseLedgerID(s string) (string, error) { return s, CheckLedgerID(s) }

// takePayments takes as many as there are, from 1, and so finds a gap or a stray number.
func takePayments(f *fields) (payments []Payment) {
	for i := range max(f.countPayments(), 1) {
		payments = append(payments, take(f, paymentField(i), parsePayment))
	}
	return payments
}

func (f *fields) countPayments() (n int) {
	for name := range f.values {
		if strings.HasPrefix(name, prefixPay) {
			n++
		}
	}
	return n
}

func paymentField(i int) string { return prefixPay + strconv.Itoa(i+1) }

func parsePayment(s string) (Payment, error) {
	to, rest := cutWord(s)
	digits, memo := cutWord(rest)
	amount, err := utxo.ParseAmount(digits)
	if err != nil {
		return Payment{}, err
	}
	p := Payment{To: to, Amount: amount, Memo: memo}
	return p, p.Check()
}

func cutWord(s string) (word, rest string) {
	if i := strings.IndexFunc(s, unicode.IsSpace); i >= 0 {
		return s[:i], strings.TrimSpace(s[i:])
	}
	return s, ""
}

func (t *Transfer) signedLines2() []line {
	return appendPayments([]line{
		{fieldVersion, "2"},
		{fieldLedger, t.LedgerID},
		{fieldFrom, t.From},
		{fieldInputs, formatInputs(t.Inputs)},
	}, t.Payments)
}

func appendPayments(lines []line, payments []Payment) []line {
	for i, p := range payments {
		lines = append(lines, line{paymentField(i), strings.TrimSpace(p.To + " " + p.Amount.String() + " " + p.Memo)})
	}
	return lines
}

func (t *Transfer) message2() []byte {
	parts := []string{t.LedgerID, t.From, formatInputs(t.Inputs)}
	for _, p := range t.Payments {
		parts = append(parts, p.To, p.Amount.String(), p.Memo)
	}
	return frame.Join("gitcoin/transfer/2", parts...)
}

// derive2 names each coin after the signed message and its place in the list.
func (t *Transfer) derive2(coins []utxo.Coin) {
	NameOutputs(sha256.Sum256(t.Message()), coins)
}

// NameOutputs sets the nonce and the txid of coins that are made together, as
// in a transfer of version 2. Their owners and amounts must be set.
func NameOutputs(nonce utxo.Hash, coins []utxo.Coin) {
	for i := range coins {
		c := &coins[i]
		c.Nonce = nonce
		c.ID = sha256.Sum256(frame.Join("gitcoin/coin/2", nonce.String(), strconv.Itoa(i), c.Owner, c.Amount.String()))
	}
}

// A compact proof is its steps in a row, in base64url: a byte that is 1 for a
// sibling on the left and 0 otherwise, then the sibling.
const (
	stepSize   = 1 + len(utxo.Hash{})
	emptyProof = "-"
)

func parseProofs2(s string, inputs []utxo.Hash) ([]merkle.Proof, error) {
	errSteps := errors.New("a proof is not whole steps in base64url")
	var proofs []merkle.Proof
	for _, item := range list(s) {
		proof := merkle.Proof{}
		if item != emptyProof {
			b, err := decodeString(item)
			if err != nil || len(b) == 0 || len(b)%stepSize != 0 {
				return nil, errSteps
			}
			for ; len(b) > 0; b = b[stepSize:] {
				if b[0] > 1 {
					return nil, errSteps
				}
				proof = append(proof, merkle.Step{Left: b[0] == 1, Sibling: utxo.Hash(b[1:stepSize])})
			}
		}
		proofs = append(proofs, proof)
	}
	return proofs, checkProofs(proofs, inputs)
}

func formatProofs2(proofs []merkle.Proof, _ []utxo.Hash) string {
	items := make([]string, len(proofs))
	for i, proof := range proofs {
		var b []byte
		for _, s := range proof {
			var side byte
			if s.Left {
				side = 1
			}
			b = append(append(b, side), s.Sibling[:]...)
		}
		if items[i] = encoding.EncodeToString(b); len(proof) == 0 {
			items[i] = emptyProof
		}
	}
	return strings.Join(items, ",")
}
