package books

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Layout says how to write a statement.
type Layout struct {
	format format
	totals Grouping
}

// A Grouping is what totals are by. The zero value stands for the whole statement.
type Grouping string

// The groupings.
const (
	ByPerson Grouping = "person"
	ByMonth  Grouping = "month"
)

// A format has the writers of one kind of file. They leave errors of writing to the buffer.
type format struct {
	name  string
	write func(*bufio.Writer, *Statement) error
	// writeTotals is nil if the format cannot hold totals alone.
	writeTotals func(*bufio.Writer, *Statement, Grouping) error
}

var formats = []format{
	{name: "table", write: writeTable, writeTotals: writeTotalsTable},
	{name: "csv", write: writeCSV, writeTotals: writeTotalsCSV},
	{name: "json", write: writeJSON},
	{name: "hledger", write: writeHledger},
	{name: "beancount", write: writeBeancount},
}

// Formats returns the names of the formats.
func Formats() []string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// NewLayout returns the layout for the name of a format. With a grouping, it writes only those totals.
func NewLayout(name string, totals Grouping) (Layout, error) {
	if totals != "" && totals != ByPerson && totals != ByMonth {
		return Layout{}, hint.With(fmt.Errorf("there are no totals by %.40q", totals), "choose %s or %s", ByPerson, ByMonth)
	}
	for _, f := range formats {
		if !strings.EqualFold(f.name, name) {
			continue
		}
		if totals != "" && f.writeTotals == nil {
			return Layout{}, hint.With(fmt.Errorf("the format %s cannot hold totals alone", f.name),
				"choose table or csv; json always has both kinds of totals")
		}
		return Layout{format: f, totals: totals}, nil
	}
	return Layout{}, hint.With(fmt.Errorf("there is no format %.40q", name), "choose %s", strings.Join(Formats(), ", "))
}

// Write writes a statement. In every format, a stranger's text stays text.
func (l Layout) Write(w io.Writer, s *Statement) error {
	out := bufio.NewWriter(w)
	var err error
	if l.totals == "" {
		err = l.format.write(out, s)
	} else {
		err = l.format.writeTotals(out, s, l.totals)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

func (s *Statement) totals(by Grouping) []*Total {
	if by == ByMonth {
		return s.Months
	}
	return s.People
}

// heading returns the lines that say what a statement covers. They quote a stranger's text.
func (s *Statement) heading() []string {
	title := "Statement of all accounts"
	if s.Account != "" {
		title = "Statement of " + s.Account
	}
	if s.Books.Name != "" {
		title += " on " + s.Books.Name
	}
	return []string{
		fmt.Sprintf("%s, %s.", title, s.Period),
		fmt.Sprintf("Amounts are in %s, and dates in UTC. The last block is %s, of %s.",
			s.Books.Unit, s.Books.Block.Short(), Day(s.Books.Time)),
	}
}
