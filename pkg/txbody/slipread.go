package txbody

import (
	"errors"
	"fmt"
	"time"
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
	_, marked := declaredKind(text)
	return marked
}

// ParseSlip reads the slip in a text, as leniently as [Parse] reads a body. It
// checks the form alone, and verifies nothing.
func ParseSlip(text string) (*Slip, error) {
	if tooLong(text) {
		return nil, ErrTooLong
	}
	kind, marked := declaredKind(text)
	if !marked {
		return nil, ErrNoSlip
	}
	form, known := slipForms[kind]
	if !known {
		return nil, fmt.Errorf("%w %.20q", ErrSlipKind, kind)
	}
	f, err := scan(text, func(name string) bool { return isSlipField(name) || form.has(name) })
	if err != nil {
		return nil, err
	}
	s := &Slip{Kind: kind}
	if err := s.read(f, form); err != nil {
		return nil, err
	}
	// A block records the plain form, which may be a little longer than what was typed.
	if len(text) > MaxLength/2 && tooLong(s.String()) {
		return nil, ErrTooLong
	}
	return s, nil
}

// declaredKind returns what the first GITCOIN_SLIP line of a text says, or
// false if the text has no such line.
func declaredKind(text string) (SlipKind, bool) {
	for name, value := range namedLines(text) {
		if name == SlipMark {
			return SlipKind(trimBlank(value)), true
		}
	}
	return "", false
}

// read fills in a slip from the fields of a text.
func (s *Slip) read(f *fields, form slipForm) error {
	s.LedgerID = take(f, fieldLedger, parseLedgerID)
	s.From = take(f, fieldFrom, parseLogin)
	for _, field := range form.required {
		field.read(s, f)
	}
	for _, field := range form.optional {
		if f.has(field.name) {
			field.read(s, f)
		}
	}
	s.Expires = take(f, fieldExpires, parseTime)
	s.Signature = take(f, fieldSignature, ParseSignature)
	f.forbidOthers(s)
	if f.err != nil || form.check == nil {
		return f.err
	}
	return form.check(s)
}

const timeLayout = "2006-01-02T15:04:05Z"

func formatTime(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func parseTime(s string) (time.Time, error) {
	t, err := time.Parse(timeLayout, s)
	if err != nil || len(s) != len(timeLayout) {
		return time.Time{}, fmt.Errorf("%.40q is not a time such as 2026-01-07T12:00:00Z", s)
	}
	return t, nil
}
