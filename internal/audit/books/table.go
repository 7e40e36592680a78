package books

import (
	"bufio"
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// writeTable writes a statement for a terminal. The sums come last, where a long one leaves them in view.
func writeTable(out *bufio.Writer, s *Statement) error {
	writeLines(out, s.heading())
	if s.Account == "" {
		movementsTable(s).write(out)
	} else {
		accountTable(s).write(out)
		totalsTable(s, ByPerson).write(out)
	}
	totalsTable(s, ByMonth).write(out)
	balancesTable(s).write(out)
	writeNotes(out, s)
	return nil
}

func writeTotalsTable(out *bufio.Writer, s *Statement, by Grouping) error {
	writeLines(out, s.heading())
	totalsTable(s, by).write(out)
	writeNotes(out, s)
	return nil
}

func writeLines(out *bufio.Writer, lines []string) {
	for _, line := range lines {
		fmt.Fprintln(out, text.Line(line))
	}
}

func writeNotes(out *bufio.Writer, s *Statement) {
	if len(s.Notes) > 0 {
		fmt.Fprintln(out, "\nNotes")
	}
	for _, note := range s.Notes {
		fmt.Fprintln(out, "  "+text.Line(note.Text))
	}
}

// A table is one section of a statement in a terminal.
type table struct {
	title  string
	header []string
	// amounts has the places of the columns that are set to the right.
	amounts []int
	rows    [][]string
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t *table) write(out *bufio.Writer) {
	fmt.Fprintf(out, "\n%s\n", t.title)
	if len(t.rows) == 0 {
		fmt.Fprintln(out, "  None in this period.")
		return
	}
	right := make([]bool, len(t.header))
	for _, column := range t.amounts {
		right[column] = true
	}
	lines := text.Columns(slices.Insert(t.rows, 0, t.header), right)
	lines[0] = strings.ToUpper(lines[0])
	for _, line := range lines {
		fmt.Fprintln(out, "  "+line)
	}
}

func number(n *big.Int) string { return text.Thousands(n.String()) }

// movementsTable lists each movement once, with both its sides.
func movementsTable(s *Statement) *table {
	t := &table{title: "Movements", header: []string{"date", "kind", "from", "to", "amount", "memo"}, amounts: []int{4}}
	for _, m := range s.Movements {
		t.add(Day(m.Time), string(m.Kind), utxo.ShortOwner(m.From), utxo.ShortOwner(m.To),
			text.Number(m.Amount), cmp.Or(m.Memo, m.Subject))
	}
	return t
}

// accountTable lists the movements of one account, with the balance after each.
func accountTable(s *Statement) *table {
	t := &table{
		title:   "Movements",
		header:  []string{"date", "kind", "with", "amount", "balance", "memo"},
		amounts: []int{3, 4},
	}
	balance := new(big.Int).Set(s.Balances[0].Opening)
	for _, m := range s.Movements {
		other, change := m.seenBy(s.Account)
		add(balance, change)
		t.add(Day(m.Time), string(m.Kind), utxo.ShortOwner(other), text.Number(change), number(balance),
			cmp.Or(m.Memo, m.Subject))
	}
	return t
}

func totalsTable(s *Statement, by Grouping) *table {
	t := &table{title: "By " + string(by), header: []string{string(by), "received", "paid"}, amounts: []int{1, 2}}
	if by == ByPerson && s.Account != "" {
		t.title += ": what each received from " + utxo.ShortOwner(s.Account) + ", and paid to it"
	}
	for _, total := range s.totals(by) {
		t.add(utxo.ShortOwner(total.Name), number(total.Received), number(total.Paid))
	}
	return t
}

func balancesTable(s *Statement) *table {
	t := &table{
		title:   "Balances",
		header:  []string{"account", "opening", "received", "paid", "closing"},
		amounts: []int{1, 2, 3, 4},
	}
	row := func(b *Balance) {
		t.add(utxo.ShortOwner(b.Name), number(b.Opening), number(b.Received), number(b.Paid), number(b.Closing()))
	}
	all := &Balance{Total: *newTotal("all accounts"), Opening: new(big.Int)}
	for _, b := range s.Balances {
		row(b)
		all.Opening.Add(all.Opening, b.Opening)
		all.Received.Add(all.Received, b.Received)
		all.Paid.Add(all.Paid, b.Paid)
	}
	if len(s.Balances) > 1 {
		row(all)
	}
	return t
}
