package txbody

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxLength is the longest body, in characters. It is GitHub's own limit.
const MaxLength = 65536

// Errors that callers branch on.
var (
	// ErrNoBody means that a text is only prose, or declares another kind of body.
	ErrNoBody = errors.New("no TX_VERSION line")
	// ErrTooLong means that a body passes MaxLength.
	ErrTooLong = fmt.Errorf("the body is longer than %d characters", MaxLength)
)

const (
	fieldVersion   = "TX_VERSION"
	fieldLedger    = "LEDGER_ID"
	fieldFrom      = "FROM"
	fieldTo        = "TO"
	fieldAmount    = "AMOUNT"
	fieldInputs    = "INPUT_TXIDS"
	fieldToID      = "OUTPUT_TO_TXID"
	fieldChangeID  = "OUTPUT_CHANGE_TXID"
	fieldMemo      = "MEMO"
	fieldSignature = "SIGNATURE"
	fieldRoot      = "MERKLE_ROOT"
	fieldProof     = "MERKLE_PROOF"
	fieldUsername  = "USERNAME"
	fieldKey       = "PUBLIC_KEY"
	fieldAfter     = "AFTER_COMMIT"
	fieldCoin      = "PAID_COIN"
	fieldPolicy    = "POLICY"
	fieldExpires   = "EXPIRES"
	fieldFund      = "FUND"
	fieldSigners   = "SIGNERS"
	fieldThreshold = "THRESHOLD"
	fieldAccount   = "ACCOUNT"
	fieldPaymentID = "PAYMENT_ID"
	fieldSubject   = "SUBJECT"
	fieldArbiter   = "ARBITER"
	fieldDeadline  = "DEADLINE"
	fieldBounty    = "BOUNTY"

	// prefixPay and a number from 1 name a payment of version 2.
	prefixPay = "PAY_"
)

func isField(name string) bool {
	switch name {
	case fieldVersion, fieldLedger, fieldFrom, fieldTo, fieldAmount, fieldInputs, fieldToID, fieldChangeID,
		fieldMemo, fieldSignature, fieldRoot, fieldProof, fieldUsername, fieldKey, fieldAfter, fieldCoin:
		return true
	}
	number, ok := strings.CutPrefix(name, prefixPay)
	return ok && number != "" && strings.Trim(number, "0123456789") == ""
}

// isSlipField reports whether a name is a field in a slip of any kind, and so is
// refused where the kind lacks it. In a body these names are prose.
//
// The list is closed. A name that came later, such as ACCOUNT, is a field only
// in the kinds that have it, since it was prose beside the others when they were signed.
func isSlipField(name string) bool {
	switch name {
	case SlipMark, fieldPolicy, fieldExpires, fieldFund, fieldSigners, fieldThreshold:
		return true
	}
	return isField(name)
}

// fields is the NAME: value lines of a body. It keeps the first error met in
// reading them, so that a parser can take its fields in a row and check once.
type fields struct {
	values map[string]string
	err    error
}

func scan(text string, known func(name string) bool) (*fields, error) {
	if tooLong(text) {
		return nil, ErrTooLong
	}
	f := &fields{values: make(map[string]string, 12)}
	for name, value := range namedLines(text) {
		if known(name) {
			f.add(name, value)
		}
	}
	return f, nil
}

// namedLines yields what stands before and after the first colon of each line.
func namedLines(text string) iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for _, segment := range segments(strings.ReplaceAll(text, "\r", "\n")) {
			if name, value, found := cutField(segment); found && !yield(name, value) {
				return
			}
		}
	}
}

const commentStart = "<!--"

// segments yields each line that is not blank and each HTML comment, with its
// offset. The text must have no carriage return.
func segments(text string) iter.Seq2[int, string] {
	return func(yield func(start int, segment string) bool) {
		rest := strings.TrimLeftFunc(text, isBlank)
		for rest != "" {
			var segment string
			if strings.HasPrefix(rest, commentStart) {
				// From the second byte on, since "<!-->" is a whole comment.
				_, after, _ := strings.Cut(rest[2:], "-->")
				segment = rest[:len(rest)-len(after)]
			} else {
				segment, _, _ = strings.Cut(rest, "\n")
			}
			if !yield(len(text)-len(rest), segment) {
				return
			}
			rest = strings.TrimLeftFunc(rest[len(segment):], isBlank)
		}
	}
}

// cutField splits a segment at its first colon. A comment is no field.
func cutField(segment string) (name, value string, found bool) {
	name, value, found = strings.Cut(segment, ":")
	if !found || strings.HasPrefix(segment, commentStart) {
		return "", "", false
	}
	return trimBlank(name), value, true
}

func (f *fields) add(name, value string) {
	// What ends a memo is signed, so there only true white space may go.
	if name == fieldMemo || strings.HasPrefix(name, prefixPay) {
		value = strings.TrimSpace(value)
	} else {
		value = trimBlank(value)
	}
	if earlier, seen := f.values[name]; seen && earlier != value {
		f.fail(fmt.Errorf("%.20s is given twice, with different values", name))
		return
	}
	f.values[name] = value
}

func (f *fields) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *fields) has(name string) bool { return f.values[name] != "" }

// take returns a required field, read by parse.
func take[T any](f *fields, name string, parse func(string) (T, error)) T {
	var zero T
	if !f.has(name) {
		f.fail(fmt.Errorf("%s is missing", name))
		return zero
	}
	v, err := parse(f.values[name])
	if err != nil {
		f.fail(fmt.Errorf("%s: %w", name, err))
		return zero
	}
	return v
}

// forbid refuses fields of another version. Nothing signs them here, yet a
// reader of the pull request would believe them.
func (f *fields) forbid(version int, names ...string) {
	for _, name := range names {
		if f.has(name) {
			f.fail(fmt.Errorf("%s has no place in a transfer of version %d", name, version))
		}
	}
}

// forbidOthers is forbid for a slip, which has no field but those of its
// plain form. It takes those out, and so must come last.
func (f *fields) forbidOthers(s *Slip) {
	delete(f.values, fieldSignature)
	for _, l := range s.signedLines() {
		delete(f.values, l.name)
	}
	for _, name := range slices.Sorted(maps.Keys(f.values)) {
		if f.has(name) {
			f.fail(fmt.Errorf("%.20s has no place in a slip of the kind %s", name, s.Kind))
		}
	}
}

// isBlank covers white space and the invisible characters that come with pasting.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u2060'
}

func trimBlank(s string) string { return strings.TrimFunc(s, isBlank) }

// list splits a comma-separated value.
func list(s string) []string {
	var items []string
	for item := range strings.SplitSeq(s, ",") {
		if item = trimBlank(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func tooLong(text string) bool {
	return len(text) > MaxLength && (len(text) > utf8.UTFMax*MaxLength || utf8.RuneCountInString(text) > MaxLength)
}

// A line is a field on its way into a body or a signed message.
type line struct{ name, value string }

// join writes the lines that have a value.
func join(lines []line, separator string) string {
	var b strings.Builder
	for _, l := range lines {
		if l.value == "" {
			continue
		}
		if b.Len() > 0 {
			b.WriteByte('\n')
		}
		b.WriteString(l.name)
		b.WriteString(separator)
		b.WriteString(l.value)
	}
	return b.String()
}
