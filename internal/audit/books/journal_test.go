package books_test

import (
	"encoding/csv"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit/books"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func need(t *testing.T, program string) {
	if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") != "true" {
		t.Skipf("%s is not installed; .ci/install-programs installs it", program)
	}
}

// run returns what a program prints, which must be no warning.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = append(os.Environ(), "LC_ALL=C.UTF-8", "BEANCOUNT_DISABLE_LOAD_CACHE=1")
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, out, complaints.String())
	}
	return string(out)
}

// rows reads a program's CSV, less its header and the padding of its cells.
func rows(t *testing.T, sheet string) [][]string {
	all := lt.Must(csv.NewReader(strings.NewReader(sheet)).ReadAll())(t)
	for _, row := range all {
		for i := range row {
			row[i] = strings.TrimSpace(row[i])
		}
	}
	return all[min(1, len(all)):]
}

func saved(t *testing.T, journal string) string {
	path := filepath.Join(t.TempDir(), "books.journal")
	lt.Must(0, os.WriteFile(path, []byte(journal), 0o644))(t)
	return path
}

// closings returns a statement's closing balances that are not zero, by account.
func closings(s *books.Statement) map[string]string {
	balances := map[string]string{}
	for _, b := range s.Balances {
		if b.Closing().Sign() != 0 {
			balances[b.Name] = b.Closing().String()
		}
	}
	return balances
}

// lookalikes are logins that a careless name of an account would join, or make the parent of another.
var lookalikes = []string{
	"a.b", "a_b", "a-b", "a-Db", "a-ub", "a--b", "a_", "a-", "007", "1e5", "pot", "fund", "funds", "genesis", "TRUE",
}

// awkward is a ledger with those logins, with hostile memos, and with a fund called as a login is.
func awkward(t *testing.T) *books.Books {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		*p = p.On(ledger.Gitea).Under(ledger.Rules2)
		p.Name = `"; include x`
	}})
	settle(l, l.FundSlip("alice", "pot", 1, "alice"))
	payments := []txbody.Payment{{To: "fund/pot", Amount: 100}}
	for i, name := range lookalikes {
		payments = append(payments, txbody.Payment{To: name, Amount: payments[i].Amount/2 + 1, Memo: hostile[i%len(hostile)]})
	}
	settle(l, l.PayFor("alice", "alice", "1", payments...))
	return booksOf(t, l)
}

// statements are those that each program must read.
func statements(t *testing.T) map[string]*books.Statement {
	l, _ := randomLedger(t, rand.New(rand.NewPCG(1, 0)))
	random := booksOf(t, l)
	repo, tip := frozen(t, "repaired")
	return map[string]*books.Statement{
		"all of a period":   random.Statement("", period(t, "2026-02", "2026-03-20")),
		"one account":       random.Statement("alice", period(t, "2026-01-20", "9999")),
		"no movement":       random.Statement("", period(t, "2030", "")),
		"before the ledger": random.Statement("alice", period(t, "", "2020")),
		"awkward":           awkward(t).Statement("", books.Period{}),
		"repaired":          booksAt(t, repo, tip).Statement("", books.Period{}),
	}
}

// symbols has what each is called in hledger, and in Beancount.
var symbols = map[string][2]string{
	"thx": {"thx", "THX"}, "E": {"E", "GTC"}, "e5": {"e5", "E5"}, "$": {"$", "GTC"}, "🎉": {"🎉", "GTC"},
	"Kudos  pts": {"Kudos  pts", "GTC"}, "a=b@c*": {"a=b@c*", "GTC"}, "-.5": {"-.5", "GTC"}, "A.B_C'D-E": {"A.B_C'D-E", "A.B_C'D-E"},
	`a"b`: {"GTC", "GTC"}, "a;b": {"GTC", "GTC"}, "null": {"null", "GTC"}, `a\`: {`a\`, "GTC"}, "##[x": {"GTC", "GTC"},
}

// withSymbol returns bob's statement, on a ledger with another symbol.
func withSymbol(t *testing.T, b *books.Books, symbol string) *books.Statement {
	policy := ledger.DefaultPolicy()
	policy.LedgerID = "test"
	policy.Symbol = symbol
	lt.Must(ledger.ParsePolicy(ledger.FormatPolicy(policy)))(t)
	renamed := *b
	renamed.Unit = symbol
	return renamed.Statement("bob", books.Period{})
}

func TestHledgerAgrees(t *testing.T) {
	need(t, "hledger")
	t.Parallel()
	// balances returns the assets by the end of their names, and their commodity.
	balances := func(path string) (map[string]string, string) {
		run(t, "hledger", "-f", path, "check", "--strict", "ordereddates")
		amounts := map[string]string{}
		commodity := ""
		for _, row := range rows(t, run(t, "hledger", "-f", path, "balance", "^assets:", "-N", "--layout=bare", "-Ocsv")) {
			amounts[row[0][strings.LastIndex(row[0], ":")+1:]] = row[2]
			commodity = row[1]
		}
		return amounts, commodity
	}
	for name, s := range statements(t) {
		path := saved(t, written(t, s, "hledger", ""))
		if got, _ := balances(path); !maps.Equal(got, closings(s)) {
			t.Errorf("%s: hledger has %v, and we have %v", name, got, closings(s))
		}
		if tags := run(t, "hledger", "-f", path, "tags"); tags != "" {
			t.Errorf("%s: a memo has made the tags %q", name, tags)
		}
	}
	b := booksOf(t, community(t))
	for symbol, want := range symbols {
		got, commodity := balances(saved(t, written(t, withSymbol(t, b, symbol), "hledger", "")))
		if got["bob"] != "65" || strings.Trim(commodity, `"`) != want[0] {
			t.Errorf("with the symbol %s, hledger has %v in %s", symbol, got, commodity)
		}
	}
}

func TestBeancountAgrees(t *testing.T) {
	need(t, "bean-check")
	t.Parallel()
	const assets = "SELECT getitem(open_meta(account), 'name') AS name, account, sum(number) WHERE account ~ '^Assets:' GROUP BY 1, 2"
	for name, s := range statements(t) {
		path := saved(t, written(t, s, "beancount", ""))
		run(t, "bean-check", path)
		got := map[string]string{}
		for _, row := range rows(t, run(t, "bean-query", "-f", "csv", path, assets)) {
			if row[2] != "0" {
				got[row[0]] = row[2]
			}
		}
		if !maps.Equal(got, closings(s)) {
			t.Errorf("%s: Beancount has %v, and we have %v", name, got, closings(s))
		}
		if name != "awkward" {
			continue
		}
		narrations := slices.Concat(rows(t, run(t, "bean-query", "-f", "csv", path, "SELECT DISTINCT narration"))...)
		for _, memo := range hostile {
			if !slices.Contains(narrations, text.Line(memo)) {
				t.Errorf("Beancount has lost %q, and has %q", memo, narrations)
			}
		}
	}

	// Python is slow to start, so the symbols share a file, each with accounts of its own.
	b := booksOf(t, community(t))
	var joined strings.Builder
	for i, symbol := range slices.Sorted(maps.Keys(symbols)) {
		journal := written(t, withSymbol(t, b, symbol), "beancount", "")
		currency := symbols[symbol][1]
		if !strings.Contains(journal, "balance Assets:Holders:Bob  65 "+currency+"\n") {
			t.Errorf("with the symbol %s:\n%s", symbol, journal)
		}
		own := string(rune('A' + i))
		apart := strings.NewReplacer("Assets:", "Assets:"+own+":", "Income:", "Income:"+own+":",
			"Expenses:", "Expenses:"+own+":", "Equity:", "Equity:"+own+":", " GTC", " GTC"+own)
		joined.WriteString(apart.Replace(journal))
	}
	run(t, "bean-check", saved(t, joined.String()))
}

func TestBeancountHasNoYear10000(t *testing.T) {
	s := booksOf(t, community(t)).Statement("", period(t, "9999-12-31", ""))
	var out strings.Builder
	if err := lt.Must(books.NewLayout("beancount", ""))(t).Write(&out, s); err == nil || out.Len() > 0 {
		t.Errorf("%v\n%s", err, out.String())
	}
}
