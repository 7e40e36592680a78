// Package payout reads a list of payments, as people save it from a spreadsheet,
// paste it from Markdown or type it:
//
//	recipient,amount,memo        - @bob: 50 thanks
//	@bob,50,thanks               - carol 7
//	carol,7
//
// The header and the memo are optional, and a header may order the columns
// freely. Commas, semicolons, tabs or bars divide them. A row is either paid,
// or reported: as a fault, or in a remark if it is a title or a total. Where a
// list has two readings, it has none.
package payout

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	// MaxSize bounds a list's file, in bytes.
	MaxSize = 2 << 20
	// These bound the work spent on a file that is far past any list.
	maxRows, maxColumns = 10_000, 200
)

// A List is the payments of a file.
type List struct {
	Payments []txbody.Payment
	// Lines has the line of each payment.
	Lines []int
	// Remarks says what was left out or deserves a look.
	Remarks []string
}

// Parse reads a list. Its error is a [*ColumnError], which a pick answers, or
// else names every bad row, one a line.
func Parse(t textfile.Text, picks Picks) (*List, error) { return Symbol("").Parse(t, picks) }

// Parse is like the function [Parse].
func (s Symbol) Parse(t textfile.Text, picks Picks) (*List, error) { return s.parse(t, picks, false) }

// ParseFor is [Parse] for one ledger, with its symbol and its rule for names.
func ParseFor(p ledger.Policy, t textfile.Text, picks Picks) (*List, error) {
	return Symbol(p.Symbol).parse(t, picks, p.CheckName("a.b") != nil)
}

func (s Symbol) parse(t textfile.Text, picks Picks, noDots bool) (*List, error) {
	speller := s.speller()
	for role, pick := range picks {
		picks[role] = speller.cell(pick)
	}
	table, err := cut(t.Content, speller)
	if err != nil {
		return nil, hint.With(err, "split it into files of up to %d payments", txbody.MaxPayments)
	}
	for i := range table.records {
		table.records[i].noDots = noDots
	}
	r := &reader{table: table, picks: picks, symbol: s, seen: map[string]int{}, memos: map[string][]string{}}
	if err := r.read(); err != nil {
		return nil, err
	}
	const form = "write each row as recipient,amount,memo, such as bob,50,thanks"
	switch n := len(r.Payments); {
	case r.faults != nil:
		return nil, hint.With(fmt.Errorf("%s:\n%w", text.Count(len(r.faults), "bad row"), errors.Join(r.faults...)), form)
	case n == 0:
		return nil, hint.With(errors.New("it holds no payment"), form)
	case n > txbody.MaxPayments:
		return nil, hint.With(fmt.Errorf("it holds %s, and one transfer makes up to %d", text.Count(n, "payment"), txbody.MaxPayments),
			"split it after line %d, and send each part", r.Lines[txbody.MaxPayments-1])
	}
	r.remarkOnMoreRepeats()
	r.remarkOnLastSum()
	if t.Legacy {
		r.Remarks = append(r.Remarks, "the file is not UTF-8 and was read as Windows-1252; check the accented letters in its memos")
	}
	return &r.List, nil
}

// A section is a header, if there is one, and the rows under it. Joined files
// have several.
type section struct {
	header record
	rows   []record
}

func (r *reader) read() error {
	sections := r.sections()
	top := &sections[0]
	r.headed = len(sections) > 1
	amongTyped := !r.headed && slices.ContainsFunc(top.rows, func(rec record) bool {
		t, ok := asTyped(rec)
		return ok && t.couldBeHeading() && !headingWord().MatchString(t.to) && !month().MatchString(t.to)
	})
	for len(top.rows) > 0 && isTitle(top.rows[0], r.headed, amongTyped) {
		r.remark(top.rows[0].line, "is taken for a title: %.60q", top.rows[0].text)
		top.rows = top.rows[1:]
	}
	for i, s := range sections {
		if i > 1 && r.picks != (Picks{}) && !slices.Equal(s.header.cells, sections[1].header.cells) {
			return hint.With(fmt.Errorf("line %d begins a table with other columns, so one pick cannot serve both", s.header.line), "send each table from a file of its own")
		}
		if err := r.section(s); err != nil {
			return err
		}
	}
	return nil
}

// sections cuts the records at each header. The first section has none.
func (r *reader) sections() []section {
	first := r.firstHeader()
	sections := []section{{}}
	for i, rec := range r.records {
		last := &sections[len(sections)-1]
		if i == first || isPlainHeader(rec.cells) || slices.Equal(rec.cells, last.header.cells) || isTableHead(rec) {
			sections = append(sections, section{header: rec})
		} else {
			last.rows = append(last.rows, rec)
		}
	}
	return sections
}

// isTableHead reports whether Markdown makes a row a header, and it pays nobody.
func isTableHead(rec record) bool {
	return rec.ruled && strings.Contains(rec.text, "|") && rec.couldBeHeader()
}

// firstHeader finds a header of unusual names above the first row that has a
// number, or returns -1.
func (r *reader) firstHeader() int {
	found, best := -1, 1
	for i, rec := range r.records {
		score := headerScore(rec)
		switch {
		case isPlainHeader(rec.cells), isTableHead(rec), bullet().MatchString(rec.text):
			return -1
		case r.isPicked(rec):
			return i
		case rec.hasNumber() && len(rec.cells) > 1 && !isTitle(rec, true, false):
			return found
		case score >= best:
			found, best = i, score
		}
	}
	return -1
}

// isPicked reports whether a row has a column's name that the user gave.
func (r *reader) isPicked(rec record) bool {
	return slices.ContainsFunc(r.picks[:Memo], func(pick string) bool {
		return pick != "" && (!isNumeric(pick) || year().MatchString(pick)) && len(columnsOf(rec.cells, nil).picked(pick)) > 0
	})
}
