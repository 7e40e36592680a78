package payout

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/textfile"
)

// A record is a row that is not blank, less its empty cells at the end.
type record struct {
	line  int
	cells []string
}

func (r record) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// sepLine is how a file tells Excel its separator.
var sepLine = regexp.MustCompile(`(?i)^"?sep=.?"?[,;\t]*\n`)

// split cuts a list into records, less comments and columns that are empty throughout on the left.
func split(content string, separator rune) ([]record, error) {
	r := csv.NewReader(strings.NewReader(sepLine.ReplaceAllString(content, "\n")))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = separator, -1, true, separator != '\t'
	var records []record
	indent := len(content)
	for len(records) <= maxRows {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			for i := range records {
				records[i].cells = records[i].cells[indent:]
			}
			return records, nil
		} else if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = textfile.Trim(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 && !isComment(cells) {
			line, _ := r.FieldPos(0)
			records = append(records, record{line, cells})
			indent = min(indent, slices.IndexFunc(cells, func(c string) bool { return c != "" }))
		}
	}
	return nil, fmt.Errorf("it has more than %d rows", maxRows)
}

// isComment also takes the fence around a list that was copied from a comment.
func isComment(cells []string) bool {
	if !strings.HasPrefix(cells[0], "# ") && !strings.HasPrefix(cells[0], "```") {
		return false
	}
	_, isHeader, _ := readHeader(cells)
	return !isHeader && !strings.Contains(strings.Join(cells, ""), "\n")
}

// A layout says which column holds what.
type layout struct {
	to, amount, memo int // memo is -1 if there is none
	width            int
	named            bool // a header gave it
	ignored          []string
}

var plainLayout = layout{to: 0, amount: 1, memo: 2, width: 3}

// The names of columns, in lower case and with letters alone. A person's name
// is taken for a login only where no column says that it is one.
var (
	recipientNames = []string{
		"recipient", "recipients", "to", "login", "username", "user", "github", "githublogin", "githubusername", "githubuser",
		"githubhandle", "handle", "account", "payee", "receiver", "owner", "holder",
	}
	personNames = []string{"name", "member", "contributor", "who"}
	amountNames = []string{"amount", "amounts", "amountgtc", "gtc", "value", "tokens", "coins", "payout", "payment", "balance"}
	memoNames   = []string{"memo", "memos", "note", "notes", "message", "comment", "description", "reason", "reference"}

	nonLetter = regexp.MustCompile(`\PL`)
)

// readHeader returns false for a row that names no recipient or no amount column.
func readHeader(cells []string) (l layout, isHeader bool, err error) {
	find := func(names []string) (at int) {
		at = -1
		for i, cell := range cells {
			if len(cell) > 40 || isNumeric(cell) || !slices.Contains(names, strings.ToLower(nonLetter.ReplaceAllString(cell, ""))) {
				continue
			} else if at >= 0 {
				err = fmt.Errorf("the columns %q and %q could each be the %s; remove or rename one", cells[at], cell, names[0])
			}
			at = i
		}
		return at
	}
	l = layout{to: find(recipientNames), amount: find(amountNames), memo: find(memoNames), width: len(cells), named: true}
	if l.to < 0 {
		l.to = find(personNames)
	}
	// "user,5,payment" pays someone.
	if l.to < 0 || l.amount < 0 || slices.ContainsFunc(cells, isNumeric) {
		return layout{}, false, nil
	}
	for i, cell := range cells {
		if i != l.to && i != l.amount && i != l.memo {
			l.ignored = append(l.ignored, cell)
		}
	}
	return l, true, err
}
