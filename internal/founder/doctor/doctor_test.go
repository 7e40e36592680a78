package doctor

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func examine(t *testing.T, l *ledgertest.Ledger) map[string]Check {
	checks := map[string]Check{}
	ledgertest.Must(0, Examine(t.Context(), Options{Dir: l.Save()}, func(c Check) { checks[c.Subject] = c }))(t)
	return checks
}

func TestAdvisesTheUpgradeNearTheFolderLimit(t *testing.T) {
	for _, c := range []struct {
		format ledger.Format
		coins  int
		want   Status
	}{{ledger.Format1, 2499, OK}, {ledger.Format1, 2500, Warning}, {ledger.Format2, 2500, OK}} {
		g := ledger.Genesis{Policy: ledger.DefaultPolicy(), Keys: ledger.Keys{}.With("alice", ledgertest.PublicKey("alice"))}
		g.Policy.Format, g.Policy.LedgerID = c.format, "large"
		for i := range c.coins {
			g.Holdings = append(g.Holdings, ledger.Holding{Owner: fmt.Sprintf("h%dx", i), Amount: 1})
		}
		l := ledgertest.New(t, ledgertest.Config{})
		tree := ledgertest.Must(l.Repo.Edit(object.ID{}, ledgertest.Must(g.Edits())(t)))(t)
		l.Reset(ledgertest.Must(l.Repo.WriteCommit(tree, nil, gitdb.Author{Name: "alice"}, "genesis"))(t))
		if got := examine(t, l)["ledger"]; got.Status != c.want || strings.Contains(got.Fix, "--format 2") != (c.want == Warning) {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestFindsWorkflowsThatCannotRunTheLedger(t *testing.T) {
	tools := workflow.Tools{Repository: "acme/gitcoin", Commit: object.ID{1}}
	settle := workflow.Path("settle.yml")
	call := func(ref string) []byte { return []byte("- uses: acme/gitcoin/" + workflow.ActionDir + "@" + ref) }
	for want, edits := range map[string][]object.Edit{
		"they run the tools of acme": {{Path: workflow.Path("audit.yml")}},
		"settle.yml is missing":      {{Path: settle}},
		"does not run these tools":   {{Path: settle, Data: []byte("on: push")}},
		"OWNER/NAME@COMMIT":          {{Path: settle, Data: call("main")}},
		"and settle.yml those of":    {{Path: settle, Data: call(object.ID{2}.String())}},
		"not in this repository":     workflow.Files(workflow.Tools{}),
	} {
		l := ledgertest.New(t, ledgertest.Config{Files: workflow.Files(tools)})
		l.Reset(l.Commit(edits, "edit"))
		if got := examine(t, l)["workflows"]; !strings.Contains(got.Detail, want) || (got.Status == OK) != strings.HasPrefix(want, "they") {
			t.Errorf("want %q, got %+v", want, got)
		}
	}
}

func TestWarnsOfSlipsThatStartNoWorkflow(t *testing.T) {
	tools := workflow.Tools{Repository: "acme/gitcoin", Commit: object.ID{1}}
	for events, want := range map[string]Status{"[push]": Warning, "[push, issues]": ""} {
		l := ledgertest.New(t, ledgertest.Config{Files: workflow.Files(tools), Policy: ledgertest.Slips})
		settle := fmt.Appendf(nil, "on: %s\njobs:\n  settle:\n    steps:\n      - uses: acme/gitcoin/%s@%s\n", events, workflow.ActionDir, tools.Commit)
		l.Reset(l.Commit([]object.Edit{{Path: workflow.Path("settle.yml"), Data: settle}}, "edit"))
		if got := examine(t, l); got["slips"].Status != want || got["workflows"].Status != OK {
			t.Errorf("%s: got %+v", events, got)
		}
	}
}

func TestReportsAFailedAudit(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{})
	l.Reset(l.Commit([]object.Edit{{Path: ledger.Format1.CoinPath(l.Coins("bob")[0].ID)}}, "burn"))
	if got := examine(t, l)["audit"]; got.Status != Failure || !strings.Contains(got.Detail, l.Tip().Short()) {
		t.Errorf("got %+v", got)
	}
}

func TestReportsAMistypedAccountID(t *testing.T) {
	l := ledgertest.Must(setup.At(ledgertest.New(t, ledgertest.Config{}).Chain))(t)
	var got Check
	Report(func(c Check) { got = c }).key(l, forge.User{Login: "alice", ID: ledgertest.Account("alice").ID + 1}, "")
	if got.Status != Failure || !strings.Contains(got.Detail, "belongs to account") {
		t.Errorf("got %+v", got)
	}
}

func TestRecommendsRules2(t *testing.T) {
	const advice = "gitcoin propose rules=2"
	if got := examine(t, ledgertest.New(t, ledgertest.Config{}))["rules"]; !strings.Contains(got.Detail, advice) {
		t.Errorf("under rules 1: %+v", got)
	}
	got := examine(t, ledgertest.New(t, ledgertest.Config{Policy: ledgertest.Rules2}))["rules"]
	if got.Status != OK || strings.Contains(got.Detail, advice) {
		t.Errorf("under rules 2: %+v", got)
	}
}
