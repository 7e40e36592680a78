// Package payout reads a list of payments, as people save it from a spreadsheet
// or type it:
//
//	recipient,amount,memo
//	@bob,50,thanks
//	carol,7
//
// The header and the memo are optional, and a header may order the columns
// freely. Commas, semicolons, tabs or bars divide them. A row is either paid,
// or reported: as a fault, or in a note if it is a title or a total.
package payout

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gitcoin/gitcoin/internal/hint"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	// MaxSize bounds a list's file, in bytes.
	MaxSize = 2 << 20
	// maxRows bounds the work spent on a file that is far past [txbody.MaxPayments].
	maxRows = 10_000
)

// A List is the payments of a file.
type List struct {
	Payments []txbody.Payment
	// Lines has the line of each payment.
	Lines []int
	// Notes says what was left out or deserves a look.
	Notes []string
}

// Parse reads a list. Its error names every bad row, one a line.
func Parse(t textfile.Text) (*List, error) {
	var best *reader
	for _, separator := range "\t;|," {
		records, err := split(t.Content, separator)
		if err != nil {
			return nil, hint.With(err, "split it into files of up to %d payments", txbody.MaxPayments)
		}
		r := &reader{layout: plainLayout, separator: separator, seen: map[string]int{}}
		if r.read(records); best == nil || r.fits > best.fits {
			best = r
		}
	}
	const form = "write each row as recipient,amount,memo, such as bob,50,thanks"
	switch n := len(best.Payments); {
	case best.faults != nil:
		return nil, hint.With(fmt.Errorf("%s:\n%w", text.Count(len(best.faults), "bad row"), errors.Join(best.faults...)), form)
	case n == 0:
		return nil, hint.With(errors.New("it holds no payment"), form)
	case n > txbody.MaxPayments:
		return nil, hint.With(fmt.Errorf("it holds %s, and one transfer makes up to %d", text.Count(n, "payment"), txbody.MaxPayments),
			"split it after line %d, and send each part", best.Lines[txbody.MaxPayments-1])
	}
	if t.Legacy {
		best.Notes = append(best.Notes, "the file is not UTF-8 and was read as Windows-1252; check the accented letters in its memos")
	}
	return &best.List, nil
}

// A reader reads a list under one guess at its separator.
type reader struct {
	List
	layout    layout
	separator rune
	// fits counts the rows that the separator cuts into sensible cells.
	fits   int
	faults []error
	total  utxo.Amount
	seen   map[string]int // the first line of each folded recipient
}

func (r *reader) read(records []record) {
	header := slices.IndexFunc(records, func(rec record) bool {
		_, isHeader, _ := readHeader(rec.cells)
		return isHeader
	})
	begun := false
	for i, rec := range records {
		if !begun && i != header && isTitle(rec, i < header) {
			r.note(rec, "is taken for a title: %.60q", strings.Join(rec.cells, string(r.separator)))
			continue
		}
		begun = true
		if err := r.row(rec); err != nil {
			r.faults = append(r.faults, fmt.Errorf("line %d: %w", rec.line, err))
		}
	}
}

func (r *reader) note(rec record, format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf("line %d ", rec.line)+fmt.Sprintf(format, args...))
}

var (
	titleWord = regexp.MustCompile(`(?i)^(pay(out|ment)s?|payroll|rewards?|grants?|bount(y|ies)|export(ed)?|generated|report|(sheet|table)\d*)\b`)
	totalWord = regexp.MustCompile(`(?i)^((grand |sub-?)?totals?|sum|summe|gesamt):?$`)
	// What follows a comma inside a number: thousands, or a fraction.
	thousands = regexp.MustCompile(`(?i)^\d{3}(\.\d*)?( ?gtc)?$`)
	fraction  = regexp.MustCompile(`(?i)^\d\d?( ?gtc)?$`)
)

// isTitle tells a line above the list from a first row with a fault in it,
// which must not be dropped as one. Above a header there is less doubt.
func isTitle(rec record, aboveHeader bool) bool {
	first := rec.cells[0]
	_, notLogin := ParseLogin(first)
	switch words := strings.Fields(first); {
	case strings.HasPrefix(first, "@"), strings.Contains(strings.Join(rec.cells, ""), "\n"):
		return false
	case aboveHeader:
		return notLogin != nil || !isNumeric(rec.cell(1)) || titleWord.MatchString(first)
	case slices.ContainsFunc(rec.cells, isNumeric):
		return false
	case titleWord.MatchString(first):
		return true
	case len(words) == 0, notLogin == nil, strings.ContainsAny(words[0], ",;|:"):
		return false
	default:
		return len(words) < 2 || !isNumeric(strings.TrimRight(words[1], ",;"))
	}
}

func (r *reader) row(rec record) error {
	if l, isHeader, err := readHeader(rec.cells); isHeader {
		r.layout = l
		r.fits++
		for _, name := range l.ignored {
			r.note(rec, "names the column %.40q, which is left out", name)
		}
		return err
	}
	if totalWord.MatchString(rec.cell(r.layout.to)) {
		if amount, err := ParseAmount(rec.cell(r.layout.amount)); r.faults == nil && (err != nil || amount != r.total) {
			return fmt.Errorf("it looks like a total, but the rows above add up to %d; correct it, or write @%s for an account", r.total, rec.cell(r.layout.to))
		}
		r.note(rec, "is the total, and is not paid")
		return nil
	}
	p, err := r.payment(rec)
	if err == nil {
		r.total, err = r.total.Add(p.Amount)
	}
	if err != nil {
		return err
	}
	if first, again := r.seen[ledger.Fold(p.To)]; again {
		r.note(rec, "pays %s again, after line %d", p.To, first)
	} else {
		r.seen[ledger.Fold(p.To)] = rec.line
	}
	r.Payments, r.Lines = append(r.Payments, p), append(r.Lines, rec.line)
	return nil
}

func (r *reader) payment(rec record) (p txbody.Payment, err error) {
	l := r.layout
	if p.To, err = ParseLogin(rec.cell(l.to)); err != nil {
		return p, err
	}
	if len(rec.cells) > 1 {
		r.fits++
	}
	switch amount, next := rec.cell(l.amount), rec.cell(l.amount+1); {
	case strings.Contains(strings.Join(rec.cells, ""), "\n"):
		return p, errors.New("a cell runs over several lines; close its quotation mark, or make it one line")
	case r.separator == ',' && l.amount+1 != l.to && isNumeric(amount) &&
		(thousands.MatchString(next) || fraction.MatchString(next) && (!l.named || l.amount+1 == l.memo)):
		return p, fmt.Errorf("%.30s,%s could be one number or two cells; write the amount in digits alone, or begin the next cell with a letter or #", amount, next)
	case len(rec.cells) > l.width:
		return p, fmt.Errorf("it has %d cells, and the list has %d columns; put a memo that holds %q in quotation marks", len(rec.cells), l.width, r.separator)
	}
	if p.Amount, err = ParseAmount(rec.cell(l.amount)); err != nil {
		return p, err
	}
	// macOS and Windows spell accents differently, and a memo is signed.
	p.Memo = norm.NFC.String(rec.cell(l.memo))
	return p, p.Check()
}
