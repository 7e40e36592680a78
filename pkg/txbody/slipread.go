package txbody

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Errors of [ParseSlip] that callers branch on.
var (
	// ErrNoSlip means that a text does not claim to be a slip.
	ErrNoSlip = errors.New("no " + SlipMark + " line")
	// ErrSlipKind is wrapped by the error for a kind that these tools do not know.
	ErrSlipKind = errors.New("unknown kind of slip")
)

// IsSlip reports whether a text claims to be a slip, well formed or not.
func IsSlip(text string) bool {
	for name := range namedLines(text) {
		if name == SlipMark {
			return true
		}
	}
	return false
}

// ParseSlip reads the slip in a text, as leniently as [Parse] reads a body. It
// checks the form alone, and verifies nothing.
func ParseSlip(text string) (*Slip, error) {
	f, err := scan(text, isSlipField)
	if err == nil && SlipKind(f.values[SlipMark]) == SlipBind { // beside any other kind, ACCOUNT is prose
		f, err = scan(text, func(name string) bool { return name == fieldAccount || isSlipField(name) })
	}
	if err != nil {
		return nil, err
	}
	kind, marked := f.values[SlipMark]
	if !marked {
		return nil, ErrNoSlip
	}
	s := &Slip{Kind: SlipKind(kind)}
	s.LedgerID = take(f, fieldLedger, parseLedgerID)
	s.From = take(f, fieldFrom, parseLogin)
	switch s.Kind {
	case SlipTransfer:
		if s.Inputs, s.Payments = takeInputs(f), takePayments(f); f.has(fieldFund) {
			s.Fund = take(f, fieldFund, parseFund)
		}
	case SlipFundCreate, SlipFundEdit:
		s.Fund, s.Signers, s.Threshold = take(f, fieldFund, parseFund), take(f, fieldSigners, parseSigners), take(f, fieldThreshold, parseThreshold)
		if s.Kind == SlipFundEdit {
			s.After = take(f, fieldAfter, parseCommit)
		}
	case SlipRegister:
		if s.Key = take(f, fieldKey, ParsePublicKey); f.has(fieldCoin) {
			s.Coin = take(f, fieldCoin, utxo.ParseHash)
		}
	case SlipRotate, SlipRecover:
		s.Key, s.After = take(f, fieldKey, ParsePublicKey), take(f, fieldAfter, parseCommit)
	case SlipPolicy:
		s.Policy, s.After = take(f, fieldPolicy, parseLine), take(f, fieldAfter, parseCommit)
	case SlipBind:
		s.Account, s.After = take(f, fieldAccount, parseLogin), take(f, fieldAfter, parseCommit)
	default:
		return nil, fmt.Errorf("%w %.20q", ErrSlipKind, kind)
	}
	s.Expires = take(f, fieldExpires, parseTime)
	s.Signature = take(f, fieldSignature, ParseSignature)
	f.forbidOthers(s)
	if f.err == nil && s.Kind == SlipTransfer {
		f.err = s.Transfer().check()
	}
	if f.err != nil {
		return nil, f.err
	}
	// A block records the plain form, which may be a little longer than what was typed.
	if len(text) > MaxLength/2 && tooLong(s.String()) {
		return nil, ErrTooLong
	}
	return s, nil
}

const timeLayout = "2006-01-02T15:04:05Z"

func parseTime(s string) (time.Time, error) {
	t, err := time.Parse(timeLayout, s)
	if err != nil || len(s) != len(timeLayout) {
		return time.Time{}, fmt.Errorf("%.40q is not a time such as 2026-01-07T12:00:00Z", s)
	}
	return t, nil
}

func parseFund(s string) (string, error) { return s, utxo.CheckLogin(s) }

func parseSigners(s string) ([]string, error) {
	signers := list(s)
	if signers == nil {
		return nil, errors.New("it names nobody")
	}
	for _, name := range signers {
		if err := utxo.CheckName(name); err != nil {
			return nil, err
		}
	}
	return signers, nil
}

func parseThreshold(s string) (int, error) {
	n, err := strconv.ParseUint(s, 10, 16)
	if err != nil {
		return 0, fmt.Errorf("%.20q is not a number of signers", s)
	}
	return int(n), nil
}

func parseLine(s string) (string, error) {
	if !utf8.ValidString(s) || strings.Contains(s, "\x00") {
		return "", errors.New("it is not text in UTF-8")
	}
	return s, nil
}
