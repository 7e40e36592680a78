package txbody

import (
	"crypto"
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// SlipMark names the first field of a slip, which gives its kind.
const SlipMark = "GITCOIN_SLIP"

// A Slip is a proposal that is only signed text, and so can travel as an
// issue, a file or an e-mail:
//
//	GITCOIN_SLIP: transfer
//	LEDGER_ID: 5b0c6f1e9a7d4c38b2e1f0a9d8c7b6a5
//	FROM: alice
//	INPUT_TXIDS: c1dc…7e00
//	PAY_1: bob 50 thanks
//	EXPIRES: 2026-01-07T12:00:00Z
//	SIGNATURE: Qk1x…9w0A
//
// The other kinds differ in the lines between FROM and EXPIRES. Every line
// above SIGNATURE is signed, under a tag that no pull request's body has.
type Slip struct {
	Kind     SlipKind
	LedgerID string
	From     string

	Inputs   []utxo.Hash // for a transfer, sorted
	Payments []Payment   // for the kinds that pay, and an award
	Key      PublicKey   // for the kinds that set a key
	Coin     utxo.Hash   // for a registration, as in [KeyChange]
	Policy   string      // for a policy: its JSON, on one line
	Account  string      // for a binding: the login on the new host, which posts the slip
	// PaymentID is the id that a pay, a void or a bounty-open slip uses up.
	PaymentID PaymentID
	// Terms are those of the bounty that a bounty-open slip opens.
	Terms BountyTerms
	// Bounty is the account of the bounty that the slip awards or cancels.
	Bounty string
	// Fund names a fund, without [utxo.FundPrefix]. It is the fund that the slip
	// creates or edits, or else the one that it acts for, of which From is a signer.
	Fund      string
	Signers   []string // for the kinds that create or edit a fund
	Threshold int
	// After is a commit of the ledger since which what the slip replaces has not
	// changed. It keeps the slip from being replayed if that ever returns. The
	// kinds that replace nothing have none.
	After string

	// Expires is the latest date of a block that may hold the slip, in whole seconds.
	Expires   time.Time
	Signature Signature
}

// FormatSlip returns the plain form of a slip, with no final newline. It
// returns an error unless [ParseSlip] would read the same back.
func FormatSlip(s *Slip) (string, error) {
	text := s.String()
	back, err := ParseSlip(text)
	if err != nil {
		return "", err
	}
	if !back.Expires.Equal(s.Expires) || !slices.Equal(back.Payments, s.Payments) || !slices.Equal(back.Signers, s.Signers) ||
		!slices.Equal(back.signedLines(), s.signedLines()) {
		return "", errors.New("the slip has a field that its text cannot hold")
	}
	return text, nil
}

// String is [FormatSlip] with no check, for a slip that was parsed or signed.
func (s *Slip) String() string {
	return join(append(s.signedLines(), line{fieldSignature, s.Signature.String()}), ": ")
}

// usualLines is room for the lines of most slips, which an audit lists several times.
const usualLines = 8

// signedLines returns the lines above SIGNATURE. It writes every part that is
// set, whatever the kind, so that [FormatSlip] notices one that does not belong.
func (s *Slip) signedLines() []line {
	lines := make([]line, 0, usualLines)
	lines = appendLine(lines, SlipMark, string(s.Kind))
	lines = appendLine(lines, fieldLedger, s.LedgerID)
	lines = appendLine(lines, fieldFrom, s.From)
	for _, field := range slipFields {
		lines = field.write(s, lines)
	}
	return appendLine(lines, fieldExpires, formatTime(s.Expires))
}

// Message returns the bytes that are signed: the name and the value of each line.
func (s *Slip) Message() []byte {
	parts := make([]string, 0, 2*usualLines)
	for _, l := range s.signedLines() {
		parts = append(parts, l.name, l.value)
	}
	return frame.Join("gitcoin/slip/1", parts...)
}

// Sign sets Signature. It signs nothing that [FormatSlip] would refuse.
func (s *Slip) Sign(signer crypto.Signer) error {
	_, err := FormatSlip(s)
	if err == nil {
		s.Signature, err = Sign(signer, s.Message())
	}
	return err
}

// Transfer returns what a slip of that kind pays, and else nil. The message and
// the outputs of the result are the slip's. It has no body of its own.
func (s *Slip) Transfer() *Transfer {
	if s.Kind != SlipTransfer {
		return nil
	}
	return s.transferFrom(s.Inputs)
}

// Spending is [Slip.Transfer] for a pay or a bounty-open slip, and gives nil for
// any other. Such a slip names no coins, so the caller gives those that its block
// has picked, sorted. They decide the amount of the change, and nothing else.
func (s *Slip) Spending(inputs []utxo.Hash) *Transfer {
	if s.Kind != SlipPay && s.Kind != SlipBountyOpen {
		return nil
	}
	return s.transferFrom(inputs)
}

func (s *Slip) transferFrom(inputs []utxo.Hash) *Transfer {
	return &Transfer{
		Version:   2,
		LedgerID:  s.LedgerID,
		From:      s.Payer(),
		Inputs:    inputs,
		Payments:  s.Payments,
		Signature: s.Signature,
		slip:      s,
	}
}

// Payer returns the account that the slip acts for: its fund if it names one, and else its author.
func (s *Slip) Payer() string {
	if s.Fund != "" {
		return utxo.FundPrefix + s.Fund
	}
	return s.From
}

var slipActions = map[SlipKind]KeyAction{SlipRegister: Register, SlipRotate: Rotate, SlipRecover: Recover}

func (s *Slip) setsKey() bool { return slipActions[s.Kind] != "" }

// KeyChange returns the key that a slip sets, or nil. The result is not signed: the slip is.
func (s *Slip) KeyChange() *KeyChange {
	if !s.setsKey() {
		return nil
	}
	return &KeyChange{Action: slipActions[s.Kind], Username: s.From, Key: s.Key, After: s.After, Coin: s.Coin}
}
