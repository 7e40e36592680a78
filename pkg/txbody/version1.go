package txbody

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func (t *Transfer) read1(f *fields) {
	f.forbid(1, fieldLedger)
	if f.countPayments() > 0 {
		f.fail(fmt.Errorf("%s lines have no place in a transfer of version 1", prefixPay))
	}
	t.Payments = []Payment{{
		To:     take(f, fieldTo, parseOwner),
		Amount: take(f, fieldAmount, utxo.ParseAmount),
		Memo:   f.values[fieldMemo],
	}}
	t.OutputIDs = []utxo.Hash{take(f, fieldToID, utxo.ParseHash)}
	if f.has(fieldChangeID) {
		t.OutputIDs = append(t.OutputIDs, take(f, fieldChangeID, utxo.ParseHash))
	}
}

func (t *Transfer) signedLines1() []line {
	var p Payment
	if len(t.Payments) > 0 {
		p = t.Payments[0]
	}
	var outputs [2]string
	for i, id := range t.OutputIDs[:min(len(t.OutputIDs), len(outputs))] {
		outputs[i] = id.String()
	}
	return []line{
		{fieldVersion, "1"},
		{fieldFrom, t.From},
		{fieldTo, p.To},
		{fieldAmount, p.Amount.String()},
		{fieldInputs, formatInputs(t.Inputs)},
		{fieldToID, outputs[0]},
		{fieldChangeID, outputs[1]},
		{fieldMemo, p.Memo},
	}
}

// derive1 names the payment's coin and any change.
func (t *Transfer) derive1(coins []utxo.Coin) {
	p := t.Payments[0]
	nonce := utxo.Hash(sha256.Sum256([]byte(t.From + p.To + p.Amount.String() + formatInputs(t.Inputs))))
	suffixes := [2]string{"", "change"}
	for i := range coins {
		c := &coins[i]
		c.Nonce = nonce
		c.ID = sha256.Sum256([]byte(c.Owner + c.Amount.String() + nonce.String() + suffixes[i]))
	}
}

func parseProofs1(s string, inputs []utxo.Hash) ([]merkle.Proof, error) {
	if proof, ok := cutPlainProof(s, inputs); ok {
		return []merkle.Proof{proof}, nil
	}
	var byInput map[utxo.Hash][]struct {
		Sibling   *utxo.Hash `json:"sibling"`
		Direction string     `json:"direction"`
	}
	if err := strictjson.Unmarshal([]byte(s), &byInput); err != nil {
		return nil, err
	}
	if len(byInput) > len(inputs) {
		return nil, fmt.Errorf("there are %d proofs for %d inputs", len(byInput), len(inputs))
	}
	proofs := make([]merkle.Proof, len(inputs))
	for i, id := range inputs {
		steps := byInput[id]
		if steps == nil {
			return nil, fmt.Errorf("there is no proof for the input %s", id)
		}
		proofs[i] = make(merkle.Proof, len(steps))
		for j, s := range steps {
			if s.Sibling == nil || s.Direction != "left" && s.Direction != "right" {
				return nil, fmt.Errorf(`step %d for the input %s needs a sibling, and "left" or "right"`, j+1, id)
			}
			proofs[i][j] = merkle.Step{Sibling: *s.Sibling, Left: s.Direction == "left"}
		}
	}
	return proofs, checkProofs(proofs, inputs)
}

// cutPlainProof reads the proof of one input, exactly as the wallets write it.
// Nearly all are such, and a JSON decoder costs as much as checking a signature.
func cutPlainProof(s string, inputs []utxo.Hash) (proof merkle.Proof, ok bool) {
	if len(inputs) != 1 {
		return nil, false
	}
	const digits = 2 * len(utxo.Hash{})
	s, ok = strings.CutPrefix(s, `{"`+inputs[0].String()+`":[`)
	for ok && len(proof) < merkle.MaxSteps {
		var step merkle.Step
		if s, ok = strings.CutPrefix(s, `{"sibling":"`); !ok || len(s) < digits || step.Sibling.UnmarshalText([]byte(s[:digits])) != nil {
			break
		}
		if s, step.Left = strings.CutPrefix(s[digits:], `","direction":"left"}`); !step.Left {
			s, ok = strings.CutPrefix(s, `","direction":"right"}`)
		}
		if proof = append(proof, step); ok && s == "]}" {
			return proof, true
		} else if ok {
			s, ok = strings.CutPrefix(s, ",")
		}
	}
	return nil, false
}

func formatProofs1(proofs []merkle.Proof, inputs []utxo.Hash) string {
	members := make([]string, len(proofs))
	for i, proof := range proofs {
		steps := make([]string, len(proof))
		for j, s := range proof {
			direction := "right"
			if s.Left {
				direction = "left"
			}
			steps[j] = fmt.Sprintf(`{"sibling":"%s","direction":"%s"}`, s.Sibling, direction)
		}
		members[i] = fmt.Sprintf(`"%s":[%s]`, inputs[i], strings.Join(steps, ","))
	}
	return "{" + strings.Join(members, ",") + "}"
}
