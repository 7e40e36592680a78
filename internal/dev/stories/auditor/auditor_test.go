package auditor_test

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/stories"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
)

func TestMain(m *testing.M) {
	programs := map[string]func(){}
	for _, command := range []func() *cobra.Command{gitcoin.Command, stepcmd.Validate, stepcmd.Consensus, stepcmd.Settle, stepcmd.Expire} {
		programs[command().Name()] = func() { cli.Main(command()) }
	}
	testscript.Main(m, programs)
}

func TestStories(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":  stories.Exits,
			"ledger": func(ts *testscript.TestScript, _ bool, _ []string) { makeLedger(t, ts) },
		},
	})
}

// makeLedger leaves a ledger in $WORK/ledger, with these branches:
//
//	main     two blocks
//	tx       a valid transfer of alice's, whose body is also in $WORK/body
//	stale    a transfer of a coin that main has spent
//	pushed   main, with a key added by a direct push
//	rewritten  another second block
func makeLedger(t *testing.T, ts *testscript.TestScript) {
	l := lt.New(t, lt.Config{Dir: ts.MkAbs("ledger")})
	first := l.Land(l.Register("dave"))
	l.SaveAs("rewritten", l.Land(l.Pay("bob", "carol", 1, "")))
	l.Reset(first)
	l.SaveAs("stale", l.Pay("bob", "alice", 2, "").Head)
	l.Land(l.Pay("bob", "zed", 3, ""))
	p := l.Pay("alice", "bob", 50, "thanks")
	l.SaveAs("tx", p.Head)
	l.SaveAs("pushed", l.Commit(l.Register("eve").Edits, "add "+ledger.KeysPath))
	l.Save()
	s, _, err := snapshot.Take(t.Context(), l.Repo, audit.Options{Tip: l.Tip()})
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs("ledger.json"), snapshot.Format(s), 0o644))
	ts.Check(os.WriteFile(ts.MkAbs("body"), []byte(p.Body), 0o644))
}
