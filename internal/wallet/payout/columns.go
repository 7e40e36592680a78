package payout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Role is what a column holds.
type Role int

// The roles, in the order of a list that has no header.
const (
	Recipient Role = iota
	Amount
	Memo
)

func (r Role) String() string { return [...]string{"recipient", "amount", "memo"}[r] }

// Picks has for each role the column that the user chose, by its name or its
// number from 1, or "" to have it found.
type Picks [3]string

// NoMemo as the pick for [Memo] leaves the memos out.
const NoMemo = "none"

// A Column is one that the user may pick.
type Column struct {
	Number       int
	Name, Sample string
}

func (c Column) String() string {
	if c.Name == "" {
		return fmt.Sprintf("column %d (such as %.24q)", c.Number, c.Sample)
	}
	return fmt.Sprintf("column %d, %.40q (such as %.24q)", c.Number, c.Name, c.Sample)
}

// A ColumnError says that only the user can tell which column has a role.
type ColumnError struct {
	Role    Role
	Choices []Column
	why     string
}

func (e *ColumnError) Error() string {
	lines := []string{e.why + ":"}
	for _, c := range e.Choices {
		lines = append(lines, c.String())
	}
	return strings.Join(lines, "\n")
}

// A column is its name, if there is a header, and its cells that are not empty.
type column struct {
	index int
	name  string
	cells []string
}

func (c column) some(is func(string) bool) bool { return slices.ContainsFunc(c.cells, is) }

func (c column) most(is func(string) bool) bool { return 2*len(filter(c.cells, is)) > len(c.cells) }

func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(v T) bool { return !keep(v) })
}

type columns []column

func columnsOf(header []string, rows []record) columns {
	all := make(columns, max(len(header), 2))
	for _, rec := range rows {
		for len(all) < len(rec.cells) {
			all = append(all, column{})
		}
		for i, cell := range rec.cells {
			if cell != "" {
				all[i].cells = append(all[i].cells, cell)
			}
		}
	}
	for i := range all {
		if all[i].index = i; i < len(header) {
			all[i].name = bare(header[i])
		}
	}
	return all
}

func (cs columns) where(keep func(column) bool) columns { return filter(cs, keep) }

func (cs columns) named(sets ...vocabulary) columns {
	names := slices.Concat(sets...)
	return cs.where(func(c column) bool { return names.has(c.name) })
}

func (cs columns) withNumbers() columns {
	return cs.where(func(c column) bool { return c.some(isNumeric) })
}

func (cs columns) withLogins() columns {
	return cs.where(func(c column) bool { return c.some(isName) })
}

func (cs columns) ask(role Role, format string, args ...any) error {
	e := &ColumnError{Role: role, why: fmt.Sprintf(format, args...)}
	for _, c := range cs {
		e.Choices = append(e.Choices, Column{c.index + 1, c.name, append(c.cells, "")[0]})
	}
	return e
}

// picked returns the columns that a pick names. A name comes before a number,
// since a column may be headed 2026.
func (cs columns) picked(pick string) columns {
	if named := cs.where(func(c column) bool { return strings.EqualFold(c.name, pick) }); len(named) > 0 {
		return named
	}
	return cs.where(func(c column) bool { return strconv.Itoa(c.index+1) == pick })
}
