package txbody

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A slipField is a part of a [Slip] that only some kinds have.
type slipField struct {
	// name is the name of its line. The payments have one line each, and share a prefix.
	name string
	// read sets the slip's part from the text, or records in f why it cannot.
	read func(s *Slip, f *fields)
	// write appends the part's lines. It appends none if the part is not set.
	write func(s *Slip, lines []line) []line
}

// slipFields is the order in which the fields are written and signed. The
// explorer has the same order, and testdata/vectors.json holds both to it.
var slipFields = []*slipField{
	fundField,
	signersField,
	thresholdField,
	paymentIDField,
	subjectField,
	arbiterField,
	deadlineField,
	bountyField,
	inputsField,
	paymentsField,
	keyField,
	paidCoinField,
	policyField,
	accountField,
	afterField,
}

var (
	fundField    = textField(fieldFund, parseFund, func(s *Slip) *string { return &s.Fund })
	policyField  = textField(fieldPolicy, parseLine, func(s *Slip) *string { return &s.Policy })
	accountField = textField(fieldAccount, parseLogin, func(s *Slip) *string { return &s.Account })
	subjectField = textField(fieldSubject, parseLine, func(s *Slip) *string { return &s.Terms.Subject })
	arbiterField = textField(fieldArbiter, parseArbiter, func(s *Slip) *string { return &s.Terms.Arbiter })
	bountyField  = textField(fieldBounty, parseBounty, func(s *Slip) *string { return &s.Bounty })
	afterField   = textField(fieldAfter, parseCommit, func(s *Slip) *string { return &s.After })
)

// textField returns a field that a slip keeps as it is written. The function
// part says where.
func textField(name string, parse func(string) (string, error), part func(*Slip) *string) *slipField {
	return &slipField{
		name:  name,
		read:  func(s *Slip, f *fields) { *part(s) = take(f, name, parse) },
		write: func(s *Slip, lines []line) []line { return appendLine(lines, name, *part(s)) },
	}
}

var signersField = &slipField{
	name: fieldSigners,
	read: func(s *Slip, f *fields) { s.Signers = take(f, fieldSigners, parseSigners) },
	write: func(s *Slip, lines []line) []line {
		return appendLine(lines, fieldSigners, strings.Join(s.Signers, ","))
	},
}

var thresholdField = &slipField{
	name: fieldThreshold,
	read: func(s *Slip, f *fields) { s.Threshold = take(f, fieldThreshold, parseThreshold) },
	write: func(s *Slip, lines []line) []line {
		if s.Signers == nil {
			return lines
		}
		return appendLine(lines, fieldThreshold, strconv.Itoa(s.Threshold))
	},
}

var paymentIDField = &slipField{
	name: fieldPaymentID,
	read: func(s *Slip, f *fields) { s.PaymentID = take(f, fieldPaymentID, ParsePaymentID) },
	write: func(s *Slip, lines []line) []line {
		if s.PaymentID.IsZero() {
			return lines
		}
		return appendLine(lines, fieldPaymentID, s.PaymentID.String())
	},
}

var deadlineField = &slipField{
	name: fieldDeadline,
	read: func(s *Slip, f *fields) { s.Terms.Deadline = take(f, fieldDeadline, parseTime) },
	write: func(s *Slip, lines []line) []line {
		if s.Terms == (BountyTerms{}) {
			return lines
		}
		return appendLine(lines, fieldDeadline, formatTime(s.Terms.Deadline))
	},
}

var inputsField = &slipField{
	name: fieldInputs,
	read: func(s *Slip, f *fields) { s.Inputs = takeInputs(f) },
	write: func(s *Slip, lines []line) []line {
		return appendLine(lines, fieldInputs, formatInputs(s.Inputs))
	},
}

var paymentsField = &slipField{
	name:  prefixPay,
	read:  func(s *Slip, f *fields) { s.Payments = takePayments(f) },
	write: func(s *Slip, lines []line) []line { return appendPayments(lines, s.Payments) },
}

var keyField = &slipField{
	name: fieldKey,
	read: func(s *Slip, f *fields) { s.Key = take(f, fieldKey, ParsePublicKey) },
	write: func(s *Slip, lines []line) []line {
		if !s.setsKey() {
			return lines
		}
		return appendLine(lines, fieldKey, s.Key.String())
	},
}

var paidCoinField = &slipField{
	name: fieldCoin,
	read: func(s *Slip, f *fields) { s.Coin = take(f, fieldCoin, utxo.ParseHash) },
	write: func(s *Slip, lines []line) []line {
		if s.Coin == (utxo.Hash{}) {
			return lines
		}
		return appendLine(lines, fieldCoin, s.Coin.String())
	},
}

// appendLine appends a line, unless it would have no value.
func appendLine(lines []line, name, value string) []line {
	if value == "" {
		return lines
	}
	return append(lines, line{name, value})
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
