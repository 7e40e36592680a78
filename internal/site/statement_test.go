package site_test

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// months is a ledger with awkward text, and a repair, from January to March 2026.
func months(t *testing.T) *lt.Ledger {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		lt.Rules2(p)
		p.UnclaimedDays = 10
		p.Symbol = `=T,"X`
	}})
	var list []txbody.Payment
	for _, memo := range slices.Concat(hostileMemos, []string{"a; =1", `\.`, "a,b", "\ufeffx"}) {
		list = append(list, txbody.Payment{To: "Bob", Amount: 2, Memo: memo})
	}
	l.Settle(l.PayFor("alice", "alice", "1", list...), l.PayByID("carol", "Zed", 400, "2"))

	l.Now = time.Date(2026, 2, 1, 0, 0, 0, 0, time.UTC)
	opening := l.OpenBounty("bob", "bob", "bob", "+docs", 50)
	l.Settle(opening, l.PayByID("bob", "alice", 20, "3"), l.PayByID("bob", "bob", 99, "4"))
	l.Now = l.Now.Add(time.Hour)
	l.Settle(l.CloseBounty("bob", "bob", opening.Slip.OpenedBounty(), txbody.Payment{To: "carol", Amount: 30}))

	l.Now = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	l.Settle(l.PayByID("carol", "alice", 1, "5"))
	l.Reset(l.Commit(l.Register("eve").Edits, "a key that nobody voted for"))
	mender := gitdb.Author{Name: "x", When: l.Now}
	l.Reset(lt.Must(audit.NewRepair(t.Context(), l.Repo, audit.Options{Tip: l.Tip()}, mender))(t).Commit)
	return l
}

func TestTheExportIsTheCommandsCSV(t *testing.T) {
	l := months(t)
	files, _ := generate(t, l)
	dir := l.Save()
	b := open(t, files)
	b.load("#/statements")
	b.shows("From 2026-03-01 to 2026-03-31")
	for route, args := range map[string]string{
		"#/statements/all":     "",
		"#/statements/2026":    "--since 2026 --until 2026",
		"#/statements/2026-01": "--since 2026-01 --until 2026-01",
		"#/statements/2026-02": "--since 2026-02 --until 2026-02",
		"#/statements/2028-02": "--since 2028-02 --until 2028-02",
		"#/account/bob":        "bob",
		"#/account/zed":        "zed",
	} {
		var want strings.Builder
		command := gitcoin.Command()
		command.SetArgs(slices.Concat([]string{"statement", "--format=csv", "--offline", "--repo", dir}, strings.Fields(args)))
		command.SetOut(&want)
		command.SetErr(new(strings.Builder))
		must(t, command.ExecuteContext(t.Context()))
		if got := b.exportAt(route); got != want.String() {
			t.Errorf("%s exports\n%s\nand the command writes\n%s", route, got, &want)
		}
	}

	// Carol's return, Bob's refund and his payment to himself are not earned.
	b.visit("#/statements/2026-02")
	if got := b.texts("td .amount"); len(got) != 2 || !strings.HasPrefix(got[0], "30 ") || !strings.HasPrefix(got[1], "20 ") {
		t.Errorf("February ranks %q with %q", b.texts("td .who"), got)
	}
	b.visit("#/statements/all")
	if names := b.texts("td .who"); len(names) != 3 || !strings.HasSuffix(names[0], "carol") {
		t.Errorf("Zed claimed nothing, and all time ranks %q", names)
	}
	b.visit("#/statements/2026-13")
	b.shows("No such period")
}

func TestTheLedgersFeedHasAnEntryForEachTransfer(t *testing.T) {
	files, _ := generate(t, months(t))
	var feed struct {
		Titles []string `xml:"entry>title"`
		IDs    []string `xml:"entry>id"`
	}
	must(t, xml.Unmarshal(files["feeds/ledger.atom"].Data, &feed))
	slices.Sort(feed.IDs)
	if len(slices.Compact(feed.IDs)) != 8 || feed.Titles[0] != `carol paid alice 1 =T,"X` ||
		!slices.ContainsFunc(feed.Titles, func(title string) bool { return strings.HasSuffix(title, `50 =T,"X in 2 payments`) }) {
		t.Errorf("the feed has %q", feed.Titles)
	}
}
