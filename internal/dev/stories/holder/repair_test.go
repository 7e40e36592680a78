package holder_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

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

func TestVotersResetTheClockOnAForge(t *testing.T) {
	for _, road := range []string{"slips=false", "slips=true"} {
		w := &world{t: t, dir: t.TempDir()}
		w.found(road)
		// run returns the errors of the workflows that a command causes.
		run := func(login, want string, args ...string) error {
			t.Helper()
			clone, env := w.machine(login)
			cmd := exec.Command(args[0], args[1:]...)
			cmd.Dir = clone
			cmd.Env = append(os.Environ(), env...)
			out, err := cmd.CombinedOutput()
			if err != nil || !strings.Contains(string(out), want) {
				t.Fatalf("%s, %s: %v, want %q:\n%s", road, args, err, want, out)
			}
			return w.runner.Drain(t.Context())
		}
		const years = 100_000 * time.Hour
		w.forge.Advance(years)
		w.check(run("bob", "", "gitcoin", "send", "carol", "5", "--yes"))
		w.forge.Advance(-years)

		err := run("bob", "", "gitcoin", "send", "carol", "6", "--yes")
		if err == nil || !strings.Contains(err.Error(), "dated far ahead") {
			t.Fatalf("%s: settle builds on a block that is far ahead: %v", road, err)
		}
		// Settle stops again, for the payment that waits.
		_ = run("bob", "", "gitcoin", "propose", "clock_reset=2020-01-01T00:00:00Z", "--yes")
		w.check(run("carol", "", "gitcoin", "approve", "3", "--yes"))
		w.check(run("carol", "1,011", "gitcoin", "balance", "carol"))
		w.check(run("carol", "", "git", "pull", "--ff-only"))
		w.check(run("carol", "notice (clock-reset)", "gitcoin", "audit", "--strict"))
	}
}
