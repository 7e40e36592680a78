//go:build unix

package holder_test

import (
	"os"
	"testing"
)

func TestAnOpenColumnIsAskedFor(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	list := w.dir + "/list.csv"
	w.check(os.WriteFile(list, []byte("Nick,Hours,Reward\nbob,7,40\n"), 0o644))

	asked := w.run(t, "alice", "gitcoin", "send", "--csv", list, "--dry-run")
	asked.expect(`column 3, "Reward" (such as "40")`)
	asked.answer("Which column holds the amount?", "9\n")
	asked.answer("does not name one column", "reward\n")
	asked.expect("40 GTC")
	asked.exits(0)

	refused := w.run(t, "alice", "gitcoin", "send", "--csv", list, "--yes")
	refused.expect("2 columns could each be the amount")
	refused.expect("--amount-column")
	refused.exits(2)

	picked := w.run(t, "alice", "gitcoin", "send", "--csv", list, "--amount-column", "2", "--dry-run")
	picked.expect("7 GTC")
	picked.exits(0)
}
