package payout_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var lists = flag.Int("lists", 2000, "how many lists the property test writes")

// A writer writes known payments down as someone might.
type writer struct {
	*rand.Rand
	payments []txbody.Payment
}

func (w writer) oneOf(choices ...string) string { return choices[w.IntN(len(choices))] }
func (w writer) maybe() bool                    { return w.IntN(3) == 0 }

func (w writer) number() int {
	return []int{1 + w.IntN(99), 100 + w.IntN(900), 1000 + w.IntN(9000), 2020 + w.IntN(10)}[w.IntN(4)]
}

func (w writer) total() (sum utxo.Amount) {
	for _, p := range w.payments {
		sum += p.Amount
	}
	return sum
}

func (w writer) loginStyle() string {
	return w.oneOf("%s", "%s", "%s", "@%s", "**@%s**", "`%s`", "https://github.com/%s", "[@%s](https://github.com/%[1]s)")
}

func (w writer) title() []string {
	if !w.maybe() {
		return nil
	}
	title := w.oneOf("Payouts", "## Rewards", "March 2026", "Round N", "Sprint N payouts", "Budget: N", "Budget,N", "Hackathon 2026", "Exported,2026-03-01",
		"Thank you all, and well done", "Bounties, week N", "Q3 2026", "Total: N GTC", "Winners:", "Paid on 3 March 2026", "Year;2026")
	return strings.Split(strings.ReplaceAll(title, "N", fmt.Sprint(w.number()))+w.oneOf("", "\n"), "\n")
}

// message writes one payment a line, in one form or in a mix.
func (w writer) message() (lines []string) {
	form := func() string {
		return w.oneOf("", "", "- ", "* ", "1. ", "• ") + strings.ReplaceAll(w.loginStyle(), "%s", "%[1]s") +
			w.oneOf(" ", "=", ": ", " - ", ",", ";", "\t", " -> ") + w.oneOf("%[2]d", "%[2]d", "%[2]d GTC")
	}
	format, mixed := form(), w.maybe()
	for _, p := range w.payments {
		if mixed {
			format = form()
		}
		line := fmt.Sprintf(format, p.To, p.Amount)
		if p.Memo != "" {
			line += w.oneOf(" ", ", ", " - ") + p.Memo
		}
		lines = append(lines, line)
	}
	if w.maybe() {
		lines = append(lines, fmt.Sprintf(w.oneOf("Total: %d", "**Total** %d GTC", "sum=%d"), w.total()))
	}
	return lines
}

// table writes columns in any order, with decoys among them.
func (w writer) table() (lines []string) {
	type column struct {
		name, total string
		cell        func(txbody.Payment) string
	}
	style, headed := w.loginStyle(), !w.maybe()
	columns := []column{
		{w.oneOf("login", "GitHub ID", "Contributor", "Maintainer username", "Recipient", "Empfänger"), "Total", func(p txbody.Payment) string { return fmt.Sprintf(style, p.To) }},
		{w.oneOf("amount", "Bounty (GTC)", "reward", "Value", "Points", "Sponsorship amount in USD"), w.total().String(), func(p txbody.Payment) string { return p.Amount.String() }},
	}
	if slices.ContainsFunc(w.payments, func(p txbody.Payment) bool { return p.Memo != "" }) {
		columns = append(columns, column{w.oneOf("memo", "Notes", "Reason"), "", func(p txbody.Payment) string { return p.Memo }})
	}
	for range w.IntN(3) {
		decoy := column{w.oneOf("Issue", "PR #", "Hours", "Commits", "ID", "Score", "Year"), "", func(txbody.Payment) string { return fmt.Sprint(w.number()) }}
		if headed && w.maybe() {
			decoy = column{w.oneOf("Team", "Email", "Twitter handle", "Project", "Status"), "", func(txbody.Payment) string { return w.oneOf("core", "web", "x9") }}
		}
		columns = slices.Insert(columns, 1+w.IntN(len(columns)), decoy)
	}
	if headed && w.maybe() {
		w.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
	}
	separator := w.oneOf(",", ",", ";", "\t", " | ")
	edge := separator == " | " && !w.maybe()
	row := func(cell func(column) string) {
		var cells []string
		for _, c := range columns {
			cells = append(cells, cell(c))
		}
		if lines = append(lines, strings.Join(cells, separator)); edge {
			lines[len(lines)-1] = "| " + lines[len(lines)-1] + " |"
		}
	}
	if headed {
		if row(func(c column) string { return c.name }); edge {
			row(func(column) string { return "---" })
		}
	}
	for _, p := range w.payments {
		row(func(c column) string { return c.cell(p) })
	}
	if w.maybe() {
		row(func(c column) string { return c.total })
	}
	return lines
}

func TestAListIsReadAsMeantOrRefused(t *testing.T) {
	read, wrong := 0, 0
	for seed := range *lists {
		w := writer{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
		withMemos := w.maybe()
		for range 1 + w.IntN(5) {
			p := txbody.Payment{To: w.oneOf("ann", "Ben", "cy-9", "grant", "may", "reward-bot", "x", "dev_corp", "user", "4ever"), Amount: utxo.Amount(w.number())}
			if withMemos {
				p.Memo = w.oneOf("docs", "fixes #12", "thank you", "bounty", "")
			}
			w.payments = append(w.payments, p)
		}
		body := w.table
		if w.maybe() {
			body = w.message
		}
		file := strings.Join(append(w.title(), body()...), w.oneOf("\n", "\r\n"))
		list, err := parse(file)
		if err != nil {
			continue
		}
		if read++; !slices.Equal(list.Payments, w.payments) {
			t.Errorf("seed %d: %q\npays %s\n not %s", seed, file, show(list.Payments), show(w.payments))
			if wrong++; wrong == 25 {
				t.FailNow()
			}
		}
	}
	// A reader that refused everything would pass the above.
	if t.Logf("%d of %d lists were read", read, *lists); 2*read < *lists {
		t.Error("most lists were refused")
	}
}
