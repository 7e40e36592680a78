package books_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/audit/books"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// brief writes each movement in a line, with any bounty as "bounty".
func brief(movements []books.Movement) []string {
	side := func(account string) string {
		if utxo.IsBounty(account) {
			return "bounty"
		}
		return account
	}
	var lines []string
	for _, m := range movements {
		line := fmt.Sprintf("%s %s %s>%s %d %s", m.Time.Format("01-02"), m.Kind, side(m.From), side(m.To), m.Amount, m.Subject)
		lines = append(lines, strings.TrimSpace(line))
	}
	return lines
}

func expect(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n%s\nwant:\n%s", what, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func totals(rows []*books.Total) (lines []string) {
	for _, row := range rows {
		lines = append(lines, fmt.Sprint(row.Name, " +", row.Received, " -", row.Paid))
	}
	return lines
}

func TestEveryKindOfMovement(t *testing.T) {
	b := booksOf(t, community(t))
	shares := brief(b.Movements[:3])
	slices.Sort(shares)
	expect(t, "the genesis", shares, "01-05 genesis >alice 85", "01-05 genesis >bob 85", "01-05 genesis >carol 85")
	expect(t, "the rest", brief(b.Movements[3:]),
		"01-05 payment bob>alice 60",
		"02-01 payment alice>fund/pot 100",
		"02-01 payment alice>Typo 7",
		"02-01 pledge fund/pot>bounty 30 Fix the docs",
		"02-01 pledge carol>bounty 20 Fix the docs",
		"02-01 award bounty>bob 40 Fix the docs",
		"02-01 refund bounty>carol 10 Fix the docs",
		"02-28 return Typo>alice 7",
		"03-01 payment carol>alice 5",
	)

	alice := b.Statement("alice", books.Period{})
	expect(t, "by person", totals(alice.People), "fund/pot +100 -0", "Typo +7 -7", "bob +0 -60", "carol +0 -5")
	expect(t, "by month", totals(alice.Months), "2026-01 +145 -0", "2026-02 +7 -107", "2026-03 +5 -0")
	all := b.Statement("", books.Period{})
	expect(t, "all by month", totals(all.Months), "2026-01 +315 -60", "2026-02 +214 -214", "2026-03 +5 -5")
}

func TestAMonthHasItsFirstAndLastSecond(t *testing.T) {
	s := booksOf(t, community(t)).Statement("alice", period(t, "2026-02", "2026-02"))
	rows := lt.Must(csv.NewReader(strings.NewReader(written(t, s, "csv", ""))).ReadAll())(t)
	var lines []string
	for _, row := range rows {
		lines = append(lines, strings.Join(row[:7], ","))
	}
	expect(t, "February", lines,
		"date,account,kind,with,amount,balance,unit",
		"2026-02-01,alice,opening,,145,145,GTC",
		"2026-02-01,alice,payment,fund/pot,-100,45,GTC",
		"2026-02-01,alice,payment,Typo,-7,38,GTC",
		"2026-02-28,alice,return,Typo,7,45,GTC",
		"2026-02-28,alice,closing,,,45,GTC",
	)
	if got := written(t, s, "csv", books.ByMonth); got != "month,received,paid\n2026-02,7,107\n" {
		t.Errorf("the totals are %q", got)
	}
}

func TestDates(t *testing.T) {
	for given, want := range map[string]string{
		"2028-02":    "from 2028-02-01 to 2028-02-29, both days included",
		"2027":       "from 2027-01-01 to 2027-12-31, both days included",
		"2027-03-15": "from 2027-03-15 to 2027-03-15, both days included",
	} {
		if p := period(t, given, given); p.String() != want || p.Check() != nil {
			t.Errorf("%s is %s: %v", given, p, p.Check())
		}
	}
	for _, bad := range []string{"", "01/02/2027", "2027-02-30", "2027-13", "27", "0001-01-01", "2027-03-15T10:00:00Z"} {
		if _, err := books.ParseSince(bad); err == nil {
			t.Errorf("%q is taken for a date", bad)
		}
	}
	if period(t, "2027-03-02", "2027-03-01").Check() == nil {
		t.Error("a period may end before it begins")
	}
}

// heldBefore returns the balances just before a time.
func heldBefore(history []moment, at time.Time) (balances map[string]utxo.Amount) {
	for _, m := range history {
		if m.from.Before(at) {
			balances = m.balances
		}
	}
	return balances
}

// sums reads a CSV as a treasurer would, and returns by folded account the
// opening balance, the sum of the amounts and the closing balance. Zeros are left out.
func sums(t *testing.T, sheet string) (opening, summed, closing map[string]utxo.Amount) {
	opening = map[string]utxo.Amount{}
	summed = map[string]utxo.Amount{}
	closing = map[string]utxo.Amount{}
	number := func(s string) utxo.Amount { return utxo.Amount(lt.Must(strconv.ParseInt(s, 10, 64))(t)) }
	for _, row := range lt.Must(csv.NewReader(strings.NewReader(sheet)).ReadAll())(t)[1:] {
		account := ledger.Fold(row[1])
		switch row[2] {
		case "note":
			continue
		case "opening":
			opening[account] = number(row[5])
		case "closing":
			closing[account] = number(row[5])
			continue
		}
		summed[account] += number(row[4])
		if summed[account] != number(row[5]) {
			t.Errorf("the running balance is wrong in %q", row)
		}
	}
	for _, balances := range []map[string]utxo.Amount{opening, summed, closing} {
		maps.DeleteFunc(balances, func(_ string, amount utxo.Amount) bool { return amount == 0 })
	}
	return opening, summed, closing
}

func only(account string, balances map[string]utxo.Amount) map[string]utxo.Amount {
	balances = maps.Clone(balances)
	maps.DeleteFunc(balances, func(name string, _ utxo.Amount) bool { return account != "" && name != ledger.Fold(account) })
	return balances
}

// The balances are held to the coins in the tree of the block of that time, which the books never see.
func TestOpeningPlusMovementsIsClosing(t *testing.T) {
	kinds := map[books.Kind]bool{}
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		l, history := randomLedger(t, random)
		b := booksOf(t, l)
		for _, m := range b.Movements {
			kinds[m.Kind] = true
		}
		for range 150 {
			var p books.Period
			p.Since = lt.Start.Truncate(oneDay).AddDate(0, 0, random.IntN(120)-5)
			p.Until = p.Since.AddDate(0, 0, random.IntN(50))
			account := ""
			if random.IntN(2) == 0 {
				account = b.Movements[random.IntN(len(b.Movements))].To
			}
			s := b.Statement(account, p)

			opening, summed, closing := sums(t, written(t, s, "csv", ""))
			wantOpening := only(account, heldBefore(history, p.Since))
			wantClosing := only(account, heldBefore(history, p.Until.Add(oneDay)))
			if !maps.Equal(opening, wantOpening) || !maps.Equal(summed, wantClosing) || !maps.Equal(closing, wantClosing) {
				t.Fatalf("seed %d, %q %s:\nopening %v\nwant    %v\nsummed  %v\nclosing %v\nwant    %v",
					seed, account, p, opening, wantOpening, summed, closing, wantClosing)
			}
			checkMonths(t, s)
		}
	}
	if len(kinds) != 6 {
		t.Errorf("the ledgers had only %v", kinds)
	}
}

// checkMonths requires that the months add up to the change in the balances.
func checkMonths(t *testing.T, s *books.Statement) {
	t.Helper()
	rest := new(big.Int)
	for _, b := range s.Balances {
		rest.Add(rest, b.Closing()).Sub(rest, b.Opening)
	}
	for _, month := range s.Months {
		rest.Sub(rest, month.Received).Add(rest, month.Paid)
	}
	if rest.Sign() != 0 {
		t.Fatalf("%s: the months miss %s", s.Period, rest)
	}
}

func TestStoredLedgersCloseAtTheirCoins(t *testing.T) {
	for _, name := range []string{"python", "adopted-and-upgraded", "repaired", "funds", "moved", "clock-reset"} {
		repo, tip := frozen(t, name)
		want := map[string]utxo.Amount{}
		for coin, err := range lt.Must(chain.At(repo, tip))(t).Coins() {
			want[ledger.Fold(coin.Owner)] += lt.Must(coin, err)(t).Amount
		}
		// One of them has a payment that is dated 9999.
		s := booksAt(t, repo, tip).Statement("", period(t, "", "2100"))
		if _, summed, closing := sums(t, written(t, s, "csv", "")); !maps.Equal(summed, want) || !maps.Equal(closing, want) {
			t.Errorf("%s: the amounts add up to %v, it closes at %v, and the coins are %v", name, summed, closing, want)
		}
	}
}

func TestAPaymentThatARepairUndidIsInNoBalance(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	l.Land(l.PaySlip("alice", "bob", 5, "kept"))
	l.Now = l.Now.Add(30 * oneDay)
	l.Reset(l.Commit(l.Register("eve").Edits, "a key that nobody voted for"))
	l.Land(l.PaySlip("alice", "carol", 77, "undone"))
	mender := gitdb.Author{Name: "x", When: l.Now.Add(30 * oneDay)}
	repair := lt.Must(audit.NewRepair(t.Context(), l.Repo, audit.Options{Tip: l.Tip()}, mender))(t)
	b := booksAt(t, l.Repo, repair.Commit)

	// The payment was made in February, and undone in March.
	s := b.Statement("carol", period(t, "2026-02", "2026-02"))
	if len(s.Movements) != 0 || s.Balances[0].Closing().Int64() != 1000 {
		t.Errorf("carol closes at %s after %v", s.Balances[0].Closing(), s.Movements)
	}
	for _, format := range books.Formats() {
		got := written(t, s, format, "")
		if !strings.Contains(got, "What the repair undid is in no balance") || !strings.Contains(got, "carol 77") {
			t.Errorf("the %s does not tell of the repair:\n%s", format, got)
		}
	}
	for _, p := range []books.Period{period(t, "2026-04", ""), period(t, "", "2026-01-04")} {
		if notes := b.Statement("", p).Notes; notes != nil {
			t.Errorf("%s has the notes %v", p, notes)
		}
	}
}

func TestABlockOutOfOrderKeepsItsDate(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	l.Now = l.Now.Add(20 * oneDay)
	l.Merge(l.Pay("alice", "bob", 5, ""))
	l.Now = l.Now.Add(-10 * oneDay)
	l.Merge(l.Pay("bob", "carol", 6, ""))
	s := booksOf(t, l).Statement("bob", period(t, "2026-01-06", ""))
	expect(t, "bob", brief(s.Movements), "01-15 payment bob>carol 6", "01-25 payment alice>bob 5")
	if len(s.Notes) != 1 || !strings.Contains(s.Notes[0].Text, "is dated 2026-01-15, and follows one of 2026-01-25") {
		t.Errorf("the notes are %v", s.Notes)
	}
}

// giveAll is an entry that moves one whole coin.
func giveAll(from, to string, amount utxo.Amount) audit.Entry {
	return audit.Entry{
		Author:   from,
		Transfer: &txbody.Transfer{Payments: []txbody.Payment{{To: to, Amount: amount}}},
		Inputs:   []utxo.Coin{{Owner: from, Amount: amount}},
		Outputs:  []utxo.Coin{{Owner: to, Amount: amount}},
	}
}

func record(start []utxo.Coin, entries ...audit.Entry) (*books.Books, error) {
	r := books.NewRecorder()
	r.Add(&audit.Block{Time: lt.Start, Start: start})
	r.Add(&audit.Block{Time: lt.Start, Commit: object.ID{1}, Entries: entries})
	return r.Books()
}

func TestTotalsPassAnyInteger(t *testing.T) {
	there := giveAll("alice", "bob", utxo.MaxAmount)
	back := giveAll("bob", "alice", utxo.MaxAmount)
	b := lt.Must(record(there.Inputs, slices.Repeat([]audit.Entry{there, back}, 2000)...))(t)
	s := b.Statement("bob", books.Period{})
	var got struct{ Balances []map[string]any }
	decoder := json.NewDecoder(strings.NewReader(written(t, s, "json", "")))
	decoder.UseNumber()
	lt.Must(0, decoder.Decode(&got))(t)
	if bob := got.Balances[0]; bob["received"] != json.Number("18014398509481982000") || bob["closing"] != json.Number("0") {
		t.Errorf("bob has %v", bob)
	}
	if table := written(t, s, "table", books.ByMonth); !strings.Contains(table, "18,014,398,509,481,982,000") {
		t.Error(table)
	}
}

func TestThereAreNoBooksUnlessTheyExplainTheCoins(t *testing.T) {
	e := giveAll("alice", "bob", 10)
	e.Outputs[0].Owner = "carol"
	if _, err := record(e.Inputs, e); err == nil {
		t.Error("a coin went to carol, and the books say bob")
	}
	if _, err := books.NewRecorder().Books(); err == nil {
		t.Error("there are books with no genesis")
	}
}

func TestFind(t *testing.T) {
	first := utxo.BountyPrefix + strings.Repeat("a", 32)
	second := utxo.BountyPrefix + strings.Repeat("a", 31) + "b"
	third := utxo.BountyPrefix + strings.Repeat("c", 32)
	b := lt.Must(record([]utxo.Coin{
		{Owner: "Alice", Amount: 1}, {Owner: first, Amount: 1}, {Owner: second, Amount: 1}, {Owner: third, Amount: 1},
	}))(t)
	for name, want := range map[string]string{
		"aLICE": "Alice", first: first, "bounty/CC": third,
		"bounty/aa": "", "ali": "", "fund/alice": "",
	} {
		if got, err := b.Find(name); got != want || (err == nil) != (want != "") {
			t.Errorf("%s is %q: %v", name, got, err)
		}
	}
}

// hostile are memos that some reader of a statement would take for more than text.
var hostile = []string{
	`=HYPERLINK("http://localhost","x")`, "+1", "-1", "@SUM(A1)", "a;=1+1", `say "hi" \`, `\" "`,
	"x ; date:2030-01-01, [2030-01-01]", "(code) * ! a | b", "\x1b[2J\u202eevil", "a\u2028b\u0085c\td", "##[error]x", "héé 日本 🎉",
}

func TestMemosAndSymbolsStayText(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		withEscrow(p)
		p.Symbol = "=A1"
	}})
	var payments []txbody.Payment
	for _, memo := range hostile {
		payments = append(payments, txbody.Payment{To: "bob", Amount: 1, Memo: memo})
	}
	settle(l, l.PayFor("alice", "alice", "1", payments...), l.OpenBounty("alice", "alice", "alice", "=1+1", 1))
	s := booksOf(t, l).Statement("", books.Period{})

	for _, format := range books.Formats() {
		got := written(t, s, format, "")
		if strings.ContainsAny(got, "\x1b\u202e\u2028\u0085\t") || strings.Contains(got, "##[") {
			t.Errorf("the %s has a raw control:\n%q", format, got)
		}
	}
	for _, row := range lt.Must(csv.NewReader(strings.NewReader(written(t, s, "csv", ""))).ReadAll())(t) {
		for _, cell := range strings.Split(strings.Join(row[6:], ";"), ";") {
			if strings.IndexAny(cell, "=+-@") == 0 {
				t.Errorf("%q has a formula", row)
			}
		}
	}
	var document struct{ Movements []struct{ Memo string } }
	lt.Must(0, json.Unmarshal([]byte(written(t, s, "json", "")), &document))(t)
	for _, memo := range hostile {
		if !slices.Contains(document.Movements, struct{ Memo string }{memo}) {
			t.Errorf("the JSON has lost %q", memo)
		}
	}
}

func BenchmarkStatementOf100000Payments(b *testing.B) {
	var start []utxo.Coin
	var entries []audit.Entry
	for i := range 1000 {
		start = append(start, utxo.Coin{Owner: fmt.Sprint("user", i), Amount: 5})
	}
	for i := range 100_000 {
		entries = append(entries, giveAll(start[i%1000].Owner, start[(i+1)%1000].Owner, 5))
	}
	for b.Loop() {
		written(b, lt.Must(record(start, entries...))(b).Statement("", books.Period{}), "csv", "")
	}
}
