package payout

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// A record is a row that is not blank, less its empty cells at the end.
type record struct {
	line  int
	cells []string
	raw   []string // the cells before a [speller] saw them
	width int      // how many cells were written, empty ones too
	text  string   // its first line, as written
	// ruled says that a line of dashes follows, as it does a Markdown table's header.
	ruled bool
	// noDots says that no name on the ledger has a dot, so that "Node.js" is nobody.
	noDots bool
}

func (r record) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// written is [record.cell] for a name or a memo.
func (r record) written(i int) string { return record{cells: r.raw}.cell(i) }

func (r record) hasNumber() bool  { return slices.ContainsFunc(r.cells, isNumeric) }
func (r record) inMarkdown() bool { return strings.HasPrefix(r.text, "|") }

// A table is a list as one separator cuts it.
type table struct {
	records   []record
	separator rune
	// strict says that every quotation mark is where CSV wants it, so that no
	// open one has swallowed rows.
	strict bool
}

var (
	// sepLine is how a file tells Excel its separator.
	sepLine = text.Pattern(`(?i)^"?sep=.?"?[,;\t]*\n`)
	rule    = text.Pattern(`^[|+:\s]*[-=_*─][-=_*─|+:\s]+$`)
	comment = text.Pattern("^(#+ |```|~~~)")
)

// cut returns the table of the separator that fits the most rows.
func cut(content string, s speller) (best table, err error) {
	lines := strings.Split(sepLine().ReplaceAllString(content, "\n"), "\n")
	most := -1
	for _, separator := range "\t;|," {
		t := table{separator: separator}
		if err := t.split(lines, s); err != nil {
			return t, err
		}
		if fits := t.fits(); fits > most {
			best, most = t, fits
		}
	}
	return best, nil
}

func (t *table) fits() (n int) {
	for _, rec := range t.records {
		switch {
		case len(rec.cells) < 2:
		case isLogin(rec.cells[0]), isPlainHeader(rec.cells), rec.inMarkdown() && t.separator == '|':
			n += 2
		case rec.hasNumber() && slices.ContainsFunc(rec.cells, isName):
			n++
		}
	}
	return n
}

// split makes the records, less comments, rules and columns that are empty throughout on the left.
func (t *table) split(lines []string, s speller) error {
	var content strings.Builder
	for _, line := range lines {
		if t.separator == '|' {
			line = quoteTableRow(line)
		}
		content.WriteString(line + "\n")
	}
	indent := maxColumns
	t.strict = true
	strict, lazy := t.reader(content.String(), false), t.reader(content.String(), true)
	for len(t.records) <= maxRows {
		cells, err := lazy.Read()
		if errors.Is(err, io.EOF) {
			for i, rec := range t.records {
				t.records[i].cells, t.records[i].raw, t.records[i].width = rec.cells[indent:], rec.raw[indent:], rec.width-indent
			}
			return nil
		} else if err != nil {
			return err
		}
		if _, err := strict.Read(); err != nil {
			t.strict = false
		}
		line, _ := lazy.FieldPos(0)
		rec := record{line: line, raw: trimCells(cells), width: len(cells), text: s.line(textfile.Trim(lines[line-1]))}
		for _, cell := range rec.raw {
			rec.cells = append(rec.cells, s.cell(cell))
		}
		switch last := len(t.records) - 1; {
		case len(rec.cells) > maxColumns:
			return fmt.Errorf("line %d has more than %d columns", line, maxColumns)
		case rule().MatchString(rec.text):
			if last >= 0 && t.records[last].line == line-1 {
				t.records[last].ruled = true
			}
		case len(rec.cells) > 0 && !isComment(rec):
			t.records = append(t.records, rec)
			indent = min(indent, slices.IndexFunc(rec.cells, func(c string) bool { return c != "" }))
		}
	}
	return fmt.Errorf("it has more than %d rows", maxRows)
}

func (t *table) reader(content string, lazy bool) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = t.separator, -1, lazy, t.separator != '\t'
	return r
}

func trimCells(cells []string) []string {
	for i := range cells {
		cells[i] = textfile.Trim(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// isComment also takes a Markdown heading, and the fence around a list that was
// copied from a comment. The name of a column may begin as a comment does.
func isComment(rec record) bool {
	return comment().MatchString(rec.cells[0]) && !isPlainHeader(rec.cells) && !slices.ContainsFunc(rec.cells, isMultiline) &&
		!rec.inMarkdown() && !strings.HasPrefix(rec.cells[0], "# of ")
}

func isMultiline(cell string) bool { return strings.Contains(cell, "\n") }
