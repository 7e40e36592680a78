package holder_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
)

func TestAHolderRepairsAProtectedLedger(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	clone, env := w.machine("bob")
	run := func(want string, args ...string) {
		t.Helper()
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir, cmd.Env = clone, append(os.Environ(), env...)
		out, err := cmd.CombinedOutput()
		if t.Logf("%s\n%s", args, out); err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("%v, want %q", err, want)
		}
		w.check(w.runner.Drain(t.Context()))
	}
	run("", "gitcoin", "send", "carol", "5", "--yes")

	// The founder lifts the protection, and leaves a policy that nothing can read.
	founder := w.people.Founder
	w.check(founder.Client.Protect(t.Context(), community.Branch, forge.Protection{}))
	ledgertest.Must(w.forge.Commit(founder.Token, repository, community.Branch, "Edit", map[string][]byte{ledger.PolicyPath: []byte("{")}))(t)
	w.check(w.people.Protect(t.Context(), ledger.DefaultPolicy()))

	run("Opened #", "gitcoin", "repair", "--yes")
	run("", "gitcoin", "send", "carol", "6", "--yes")
	run("1,011", "gitcoin", "balance", "carol")
	run("", "git", "pull", "--ff-only")
	run("2 with a verified signature", "gitcoin", "audit")
}
