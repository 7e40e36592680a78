package payout

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A reader makes a list of a table.
type reader struct {
	List
	table
	picks  Picks
	symbol Symbol
	headed bool // the table has a header somewhere
	faults []error
	// total is the sum so far, and counted the sum at the last row of a total.
	total, counted utxo.Amount
	// seen has the first line of each folded recipient, and memos all that they are paid for.
	seen  map[string]int
	memos map[string][]string
	// explained counts the rows that pay someone again, under a memo that is new for them.
	explained int
}

// An entry is the three parts of a row, as they are written.
type entry struct{ to, amount, memo string }

var (
	totalWord = text.Pattern(`(?i)^((grand |sub[- ]?)?totals?( .*)?|sum|summe|gesamt|totaal|totale|somme):?$`)
	// What follows a comma inside a number: thousands, or a fraction.
	thousands = text.Pattern(`(?i)^\d{3}(\.\d*)?( ?gtc)?$`)
	fraction  = text.Pattern(`(?i)^\d\d?( ?gtc)?$`)
)

func (r *reader) remark(line int, format string, args ...any) {
	r.Remarks = append(r.Remarks, fmt.Sprintf("line %d ", line)+fmt.Sprintf(format, args...))
}

// asTyped reads a row that the separator does not cut into a recipient and the rest.
func asTyped(rec record) (typed, bool) {
	if len(rec.cells) > 1 && isLogin(rec.cells[0]) || slices.ContainsFunc(rec.cells, isMultiline) {
		return typed{}, false
	}
	return parseTyped(rec.text)
}

func (r *reader) section(s section) error {
	if len(s.rows) == 0 {
		return nil
	}
	isTyped := func(rec record) bool {
		_, ok := asTyped(rec)
		return ok && (s.header.cells == nil && r.picks == Picks{} || len(rec.cells) == 1 && isTotal(rec))
	}
	l, err := r.layout(s.header, filter(s.rows, func(rec record) bool { return !isTyped(rec) && !isTotal(rec) && len(rec.cells) > 1 }))
	if err != nil {
		return err
	}
	setOff := s.header.inMarkdown() || s.rows[0].inMarkdown() || bullet().MatchString(s.rows[0].text)
	for i, rec := range s.rows {
		var e entry
		switch {
		case setOff && isAside(rec):
			r.remark(rec.line, "is taken for text: %.60q", rec.text)
			continue
		case isTyped(rec):
			e, err = r.typedEntry(s, i)
		default:
			e, err = r.cellEntry(s, l, rec)
		}
		if err == nil {
			err = r.add(rec.line, e)
		}
		if err != nil {
			r.faults = append(r.faults, fmt.Errorf("line %d: %w", rec.line, err))
		}
	}
	return nil
}

// layout finds the columns of some rows, and says what it made of them.
func (r *reader) layout(header record, rows []record) (layout, error) {
	all, picks := columnsOf(header.cells, rows), r.picks
	if r.headed && header.cells == nil {
		picks = Picks{} // they are for the table below
	}
	l, err := findLayout(header.cells, all, picks)
	if open, ok := errors.AsType[*ColumnError](err); ok && open.Role == Amount && header.cells == nil {
		if i := slices.IndexFunc(rows, func(rec record) bool { return r.mayBeCut(rec, 1) }); i >= 0 {
			open.why = fmt.Sprintf("line %d: %.30s,%s could be one number or two cells; if one, write it in digits alone; if two, %s",
				rows[i].line, rows[i].cell(1), rows[i].cell(2), open.why)
		}
	}
	for _, c := range all {
		switch used := slices.Contains(l.at[:], c.index); {
		case !used && c.name != "":
			r.remark(header.line, "names the column %.40q, which is left out", c.name)
		case !used && len(c.cells) > 0:
			r.Remarks = append(r.Remarks, fmt.Sprintf("column %d is left out", c.index+1))
		case c.index == l.at[Amount] && c.name != "" && !amountNames.has(c.name):
			r.remark(header.line, "names the column %.40q, which is paid as %s", c.name, cmp.Or(r.symbol, utxo.Unit))
		}
	}
	return l, err
}

func isTotal(rec record) bool {
	t, _ := asTyped(rec)
	return totalWord().MatchString(t.to) || slices.ContainsFunc(rec.cells[:min(2, len(rec.cells))], func(c string) bool { return totalWord().MatchString(bare(c)) })
}

func (r *reader) typedEntry(s section, i int) (entry, error) {
	t, _ := asTyped(s.rows[i])
	e := entry{t.to, t.amount, t.memo}
	switch {
	case totalWord().MatchString(t.to):
		return e, nil
	case r.headed && !isMarked(t.to), headingWord().MatchString(t.to), t.couldBeHeading() && standsOut(s.rows, i):
		return e, errDoubt(t.to)
	}
	return e, t.check()
}

// mayBeCut reports whether a cell and the next could be one number with a comma in it.
func (r *reader) mayBeCut(rec record, i int) bool {
	next := rec.cell(i + 1)
	return r.separator == ',' && isNumeric(rec.cell(i)) && (thousands().MatchString(next) && len(rec.cell(i)) <= 3 || fraction().MatchString(next))
}

func (r *reader) cellEntry(s section, l layout, rec record) (entry, error) {
	at := l.at[Amount]
	e := entry{rec.written(l.at[Recipient]), rec.cell(at), rec.written(l.at[Memo])}
	if rec.inMarkdown() {
		e.memo = shown(e.memo)
	}
	if isTotal(rec) && !isName(e.to) {
		e.to = "Total"
	}
	next := rec.cell(at + 1)
	switch {
	case isMultiline(e.to + e.amount + e.memo), !r.strict && slices.ContainsFunc(rec.cells, isMultiline):
		return e, errors.New("a cell runs over several lines; close its quotation mark, or make it one line")
	case totalWord().MatchString(bare(e.to)):
	case s.header.cells == nil && !isLogin(e.to) && strings.Contains(e.to, " "):
		return e, fmt.Errorf("%.50q is not a login; write the line as bob,50 or, if it pays nobody, begin it with \"# \"", e.to)
	case r.mayBeCut(rec, at) && !r.isOwnCell(s, l, next):
		return e, fmt.Errorf("%.30s,%s could be one number or two cells; write the amount in digits alone, or begin the next cell with a letter or #", e.amount, next)
	case len(rec.cells) > l.width, s.header.cells != nil && at > 1 && rec.width > s.header.width && next != "":
		return e, fmt.Errorf("it has %d cells, and the list has %d columns; put a memo that holds %q in quotation marks", rec.width, l.width, r.separator)
	case s.header.cells == nil && isName(e.to) && isNumeric(e.amount) && !isMarked(e.to) && r.couldBeLabel(s, rec, e):
		return e, errDoubt(e.to)
	}
	return e, nil
}

// isOwnCell reports whether the digits after an amount are known to be a cell
// of their own, and not its thousands or its fraction.
func (r *reader) isOwnCell(s section, l layout, next string) bool {
	at := l.at[Amount] + 1
	filled := !slices.ContainsFunc(s.rows, func(rec record) bool { return rec.cell(at) == "" && !isTotal(rec) })
	switch {
	case at == l.at[Recipient], r.picks[Amount] != "" && filled && next[0] != '0':
		return true
	case at == l.at[Memo], at >= len(s.header.cells):
		return false
	}
	return fraction().MatchString(next) || filled && len(s.rows) > 1 && next[0] != '0'
}

func (r *reader) add(line int, e entry) error {
	if totalWord().MatchString(bare(e.to)) {
		amount, err := ParseAmount(e.amount)
		if r.faults == nil && (err != nil || amount != r.total && amount != r.total-r.counted) {
			return fmt.Errorf("it looks like a total, but the rows above add up to %d; correct it, or write @%s for an account", r.total, bare(e.to))
		}
		r.counted = r.total
		r.remark(line, "is the total, and is not paid")
		return nil
	}
	to, err := ParseOwner(e.to)
	if err != nil {
		return err
	}
	// macOS and Windows spell accents differently, and a memo is signed.
	p := txbody.Payment{To: to, Memo: norm.NFC.String(strings.TrimSpace(e.memo))}
	if p.Amount, err = ParseAmount(e.amount); err != nil {
		return err
	}
	if err := p.Check(); err != nil {
		return err
	}
	if r.total, err = r.total.Add(p.Amount); err != nil {
		return err
	}
	r.remarkOnRepeat(line, p)
	r.Payments, r.Lines = append(r.Payments, p), append(r.Lines, line)
	return nil
}

// maxExplained is how many repeats with a memo of their own are named one by one.
// A list with a row for each reason has many, and they would bury the other remarks.
const maxExplained = 3

// remarkOnRepeat points at a row whose recipient an earlier row has too.
func (r *reader) remarkOnRepeat(line int, p txbody.Payment) {
	name := ledger.Fold(p.To)
	isExplained := p.Memo != "" && !slices.Contains(r.memos[name], p.Memo)
	r.memos[name] = append(r.memos[name], p.Memo)
	first, again := r.seen[name]
	if !again {
		r.seen[name] = line
		return
	}
	if isExplained {
		r.explained++
	}
	if !isExplained || r.explained <= maxExplained {
		r.remark(line, "pays %s again, after line %d", p.To, first)
	}
}

// remarkOnMoreRepeats counts the repeats that [reader.remarkOnRepeat] has not named.
func (r *reader) remarkOnMoreRepeats() {
	if more := r.explained - maxExplained; more > 0 {
		r.Remarks = append(r.Remarks, "someone is paid again, under another memo, in "+text.Count(more, "more row"))
	}
}

// remarkOnLastSum points at what may be a total under a word that is not known for one.
func (r *reader) remarkOnLastSum() {
	if last := len(r.Payments) - 1; last >= 2 && 2*r.Payments[last].Amount == r.total {
		r.remark(r.Lines[last], "pays %s the sum of all the rows above; remove it if it is a total", r.Payments[last].To)
	}
}
