package txbody

import (
	"crypto"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// SlipMark names the first field of a slip, which gives its kind.
const SlipMark = "GITCOIN_SLIP"

// A SlipKind says what a [Slip] proposes.
type SlipKind string

// The kinds of slip.
const (
	SlipTransfer SlipKind = "transfer"
	SlipRegister SlipKind = "register" // signed by the new key
	SlipRotate   SlipKind = "rotate"   // signed by the old key
	SlipRecover  SlipKind = "recover"  // signed by the new key
	SlipPolicy   SlipKind = "policy"
	SlipBind     SlipKind = "bind" // ties a name to an account, once a ledger has moved

	SlipFundCreate SlipKind = "fund-create"
	SlipFundEdit   SlipKind = "fund-edit"
)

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
	Payments []Payment   // for a transfer
	Key      PublicKey   // for the kinds that set a key
	Coin     utxo.Hash   // for a registration, as in [KeyChange]
	Policy   string      // for a policy: its JSON, on one line
	Account  string      // for a binding: the login on the new host, which posts the slip
	// Fund names a fund, without [utxo.FundPrefix]. A transfer that has one spends
	// the coins of that fund, of which From is a signer.
	Fund      string
	Signers   []string // for the kinds that create or edit a fund
	Threshold int
	// After is a commit of the ledger since which what the slip replaces has not
	// changed. It keeps the slip from being replayed if that ever returns. A
	// transfer, a registration and a new fund replace nothing that can.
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

// usualLines is room on the stack for most slips, whose lines an audit lists several times.
const usualLines = 12

func (s *Slip) signedLines() []line { return s.appendSigned(make([]line, 0, usualLines)) }

func (s *Slip) appendSigned(lines []line) []line {
	lines = append(lines, line{SlipMark, string(s.Kind)}, line{fieldLedger, s.LedgerID}, line{fieldFrom, s.From}, line{fieldFund, s.Fund})
	if s.Signers != nil {
		lines = append(lines, line{fieldSigners, strings.Join(s.Signers, ",")}, line{fieldThreshold, strconv.Itoa(s.Threshold)})
	}
	lines = appendPayments(append(lines, line{fieldInputs, formatInputs(s.Inputs)}), s.Payments)
	if s.setsKey() {
		lines = append(lines, line{fieldKey, s.Key.String()})
	}
	if s.Coin != (utxo.Hash{}) {
		lines = append(lines, line{fieldCoin, s.Coin.String()})
	}
	lines = append(lines, line{fieldPolicy, s.Policy}, line{fieldAccount, s.Account}, line{fieldAfter, s.After}, line{fieldExpires, s.Expires.UTC().Format(time.RFC3339)})
	return slices.DeleteFunc(lines, func(l line) bool { return l.value == "" })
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
	from := s.From
	if s.Fund != "" {
		from = utxo.FundPrefix + s.Fund
	}
	return &Transfer{Version: 2, LedgerID: s.LedgerID, From: from, Inputs: s.Inputs, Payments: s.Payments, Signature: s.Signature, slip: s}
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

// Title returns one line that names the slip, with no free text of its author's.
func (s *Slip) Title() string {
	switch {
	case s.Kind == SlipTransfer:
		return s.Transfer().Title()
	case s.setsKey():
		return s.KeyChange().Title()
	case s.Kind == SlipBind:
		return fmt.Sprintf("bind: %s to the account %s", s.From, s.Account)
	case s.Fund != "":
		return fmt.Sprintf("%s: %s%s, %d of %d", s.Kind, utxo.FundPrefix, s.Fund, s.Threshold, len(s.Signers))
	}
	return "policy: change the rules"
}
