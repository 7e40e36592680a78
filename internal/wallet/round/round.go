// Package round works out what a community pays for one period: stipends, merged
// work, and thanks between members.
//
//	plan, err := round.ParsePlan(content, state.Policy)
//	r := round.Round{Plan: plan, Period: period, Ledger: &state.Registers}
//	listings, err := r.Gather(ctx, source)
//	list := r.List(listings)
//	parts, err := r.Parts(list)
//
// It pays nothing, and only its [Source] reads the world. It guarantees that:
//
//   - The same plan, registers and listings give the same list, in whichever order the listings came.
//   - Amounts are whole, and never pass a cap or a budget.
//   - A payee who cannot be paid is listed apart. Their amount goes to nobody else.
//   - No word of a comment, a title or a commit reaches a memo.
package round

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxMemo is the length, in bytes, past which a memo counts the rest of its items.
const maxMemo = 200

// A Round is one period of a plan, on one ledger.
type Round struct {
	Plan   *Plan
	Period Period
	Ledger *ledger.Registers
}

// A List is the result of a round.
type List struct {
	// Rows are the payments: stipends, pull requests, commits and thanks, each by name.
	Rows []Row
	// Apart has what was earned, and is not paid.
	Apart []Row
	// Skipped has what earned nothing.
	Skipped []Skip
}

// A Row is what one payee has earned in one way. Its memo gives the reason.
type Row struct {
	txbody.Payment
	// Items has all that the row is for. The memo may have room for only some.
	Items []string
	// Obstacle says why the row is apart, and is empty if it is paid.
	Obstacle string
}

// A Skip is a pull request or a /thanks that does not count. Both fields may hold a stranger's text.
type Skip struct {
	What string
	Why  string
}

// List works out the round.
func (r Round) List(l *Listings) *List {
	b := &builder{Round: r, listings: l}
	b.addStipends()
	b.addMerges()
	b.addCommits()
	b.addThanks()
	return &b.list
}

// stipends returns those that the period pays.
func (r Round) stipends() []Stipend {
	return slices.DeleteFunc(slices.Clone(r.Plan.Stipends), func(s Stipend) bool {
		return endsBefore(s.Last, r.Period) || endsBefore(r.Period, s.First)
	})
}

// A builder has the list that is being made.
type builder struct {
	Round
	listings *Listings
	list     List
}

func (b *builder) addStipends() {
	var rows []Row
	for _, s := range b.stipends() {
		memo := "Stipend for " + b.Period.String()
		if s.Purpose != "" {
			// Where the list separator is a semicolon, a spreadsheet would begin a cell there.
			memo += ": " + text.Line(strings.ReplaceAll(s.Purpose, ";", ","))
		}
		rows = append(rows, b.payeeNamed(s.Name).row(s.Amount, memo, nil))
	}
	b.add(rows)
}

// add sorts the rows of one section, and puts each among the payments or apart.
func (b *builder) add(rows []Row) {
	slices.SortFunc(rows, func(x, y Row) int {
		return cmp.Or(
			cmp.Compare(ledger.Fold(x.To), ledger.Fold(y.To)),
			cmp.Compare(x.Memo, y.Memo),
			cmp.Compare(x.Amount, y.Amount),
			cmp.Compare(x.Obstacle, y.Obstacle),
		)
	})
	limit := cmp.Or(b.Ledger.Policy.MaxAmount, utxo.MaxAmount)
	for _, row := range rows {
		if row.Obstacle == "" && row.Amount > limit {
			row.Obstacle = fmt.Sprintf("the ledger allows at most %s in one transfer", text.Number(limit))
		}
		if row.Obstacle == "" {
			b.list.Rows = append(b.list.Rows, row)
		} else {
			b.list.Apart = append(b.list.Apart, row)
		}
	}
}

func (b *builder) skip(what, why string) {
	b.list.Skipped = append(b.list.Skipped, Skip{What: what, Why: why})
}

// earnings sum up what each payee has earned in one way.
type earnings map[payee]*earning

type earning struct {
	// sum stops growing once it is past every amount, so it cannot overflow.
	sum   utxo.Amount
	items []string
}

func (e earnings) add(to payee, amount utxo.Amount, item string) {
	if e[to] == nil {
		e[to] = new(earning)
	}
	e[to].sum = min(e[to].sum+amount, utxo.MaxAmount+1)
	e[to].items = append(e[to].items, item)
}

// rows returns a row for each payee, in no order. A limit of 0 is none.
func (e earnings) rows(title string, limit utxo.Amount) []Row {
	var rows []Row
	for to, earned := range e {
		amount := earned.sum
		heading := title
		if limit != 0 && amount > limit {
			heading += fmt.Sprintf(" (capped from %d)", amount)
			amount = limit
		}
		rows = append(rows, to.row(amount, memoOf(heading, earned.items), earned.items))
	}
	return rows
}

// memoOf follows a heading with as many items as fit.
func memoOf(heading string, items []string) string {
	memo := heading + ": " + items[0]
	for i, item := range items[1:] {
		if len(memo)+len(item) > maxMemo {
			return fmt.Sprintf("%s and %d more", memo, len(items)-1-i)
		}
		memo += ", " + item
	}
	return memo
}
