package round

import (
	"reflect"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func period(t *testing.T, s string) Period { return lt.Must(ParsePeriod(s))(t) }

func TestTheExampleReadsAsItsCommentsSay(t *testing.T) {
	prose, commits, _ := strings.Cut(Example, "# commits:")
	content := prose + "commits:" + strings.ReplaceAll(commits, "\n# ", "\n")
	want := &Plan{
		Payer: "fund/treasury",
		Stipends: []Stipend{
			{Name: "bob", Amount: 200, Purpose: "moderating", First: period(t, "2027-01"), Last: period(t, "2027-12")},
		},
		Merged: MergedPlan{
			Repositories: []string{"acme/app"},
			Labels:       map[string]utxo.Amount{"bug": 20, "feature": 50},
			Other:        5,
			Cap:          300,
			Except:       []string{"renovate"},
		},
		Commits: CommitPlan{
			Repositories: []string{"../app"},
			Branch:       "main",
			Each:         5,
			Cap:          100,
			Authors:      map[string]string{"bob@example.org": "bob"},
		},
		Thanks: ThanksPlan{Repositories: []string{"acme/app"}, Budget: 100, Members: []string{"alice", "bob", "carol"}},
	}
	if got := lt.Must(ParsePlan(content, ledger.Policy{}))(t); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestValuesAreReadAsTyped(t *testing.T) {
	content := `payer: "@alice"
stipends:
  - {name: no, amount: 010}
  - {name: 007, amount: 1 000 pts}
merged: {repositories: [a/b], labels: {"cap": 0, Good First Issue: 7}, cap: 9}`
	plan := lt.Must(ParsePlan(content, ledger.Policy{Symbol: "pts"}))(t)
	got := []any{plan.Payer, plan.Stipends, plan.Merged.Labels}
	want := []any{
		"alice",
		[]Stipend{{Name: "no", Amount: 10}, {Name: "007", Amount: 1000}},
		map[string]utxo.Amount{"cap": 0, "good first issue": 7},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAFaultIsNamedByItsLine(t *testing.T) {
	const (
		payer   = "payer: alice\n"
		stipend = payer + "stipends:\n  - name: bob\n"
		merged  = payer + "merged:\n  repositories: [a/b]\n  cap: 5\n"
		thanks  = payer + "thanks:\n  repositories: [a/b]\n  budget: 5\n"
		commits = payer + "commits:\n  repositories: [x]\n  branch: main\n  each: 1\n  cap: 1\n  authors:\n"
	)
	for _, c := range []struct{ content, want string }{
		{"# nothing\n", "it is empty"},
		{"```yaml\n" + payer, "line 1: found character"},
		{payer + "# \x1b[0m\n", "line 2: it has a control character"},
		{stipend + "\tamount: 5\n", "line 4: it is indented with a tab"},
		{stipend + "    amount:\u00a05\n", "line 4: it has a no-break space"},
		{"bob,50\n", "line 1: the file: write lines"},
		{"stipends: [{name: bob, amount: 1}]", `line 1: the file: "payer" is missing`},
		{payer + "---\n" + payer, "line 2: a second document"},
		{payer + "payer: bob\n", "line 2: payer: it stands on line 1 already"},
		{payer + "stipend: []\n", "line 2: stipend: there is no such setting"},
		{payer + "stipends:\n", "line 2: stipends: it is empty"},
		{payer + "stipends:\n  - name: @bob\n", "line 3"},
		{stipend, `line 3: stipends: "amount" is missing`},
		{stipend + "    amount: 1,000\n", "line 4: amount: the amount \"1,000\" could mean"},
		{stipend + "    amount: 2.5\n", "line 4: amount:"},
		{stipend + "    amount: 0\n", "line 4: amount:"},
		{stipend + "    amount: -5\n", "line 4: amount:"},
		{stipend + "    amount: 0x10\n", "line 4: amount:"},
		{stipend + "    amount: [5]\n", "line 4: amount: write one value"},
		{stipend + "    amount: &a 5\n", "line 4: amount: anchors"},
		{stipend + "    amount: 5\n    for: !urgent work\n", "line 5: for: anchors"},
		{stipend + "    amount: 5\n    for: \"a\\nb\"\n", "line 5: for: write one line"},
		{stipend + "    amount: 5\n    for: " + strings.Repeat("x", 101), "line 5: for: it has over 100"},
		{stipend + "    amount: 5\n    last: null\n", "line 5: last: it is empty"},
		{stipend + "    amount: 5\n    last: 2027-03-15\n", `line 5: last: "2027-03-15" is not a period`},
		{stipend + "    amount: 5\n    first: 2027-03\n    last: 2027-02\n", "line 6: last: it is before"},
		{stipend + "    amount: 5\n  - {name: Bob, amount: 6, first: 2027-03}\n", "line 5: stipends: Bob has a"},
		{payer + "stipends: [{name: bob, amount: 1,000}]", "line 2: 000: there is no such setting"},
		{merged, `line 2: merged: "labels" is missing`},
		{merged + "  labels:\n    bug: 1\n    other: 2\n", "line 7: other: indent it"},
		{merged + "  labels:\n    bug: 1\n    Bug: 2\n", "line 7: Bug: it stands on line 6"},
		{merged + "  labels:\n    “good one”: 1\n", "line 6: “good one”: write straight"},
		{payer + "merged: {repositories: [a/b], other: 1}", `line 2: merged: "cap" is missing`},
		{payer + "merged: {repositories: [a/b, A/b], other: 1, cap: 1}", `"A/b" stands twice`},
		{payer + "merged: {repositories: [a/../b], other: 1, cap: 1}", "is not a repository"},
		{thanks + "  members: alice, bob\n", "line 5: members: write a list"},
		{thanks + "  members: [alice bob]\n", "line 5: members:"},
		{thanks + "  members: [alice]\n  pairs: yes\n", "line 6: pairs: write hold or pay"},
		{commits + "    bob: bob@example.org\n", "line 8: bob: it is not an e-mail address"},
	} {
		plan, err := ParsePlan(c.content, ledger.Policy{})
		if plan != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v, want %q", c.content, err, c.want)
		}
	}
}

func TestAForgeIsNeededForMergesAndThanks(t *testing.T) {
	_, err := ParsePlan(Example, ledger.Policy{}.On(ledger.NoForge))
	if err == nil || strings.Count(err.Error(), "it needs a forge") != 2 {
		t.Errorf("the error is %v", err)
	}
}

func TestAPeriodHasOneSpelling(t *testing.T) {
	for _, s := range []string{"", "2027", "2027-3", "2027-13", "27-03", "0001-01", "2027/03", "2027-03 ", "March"} {
		if p, err := ParsePeriod(s); err == nil {
			t.Errorf("%q is read as %s", s, p)
		}
	}
}
