package payments

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"
)

var (
	schedules = flag.Int("schedules", fewSchedules, "how many schedules to simulate")
	firstSeed = flag.Int("seed", 0, "the seed of the first schedule")
)

const (
	fewSchedules     = 24
	stepsPerSchedule = 40
)

// TestSimulation runs seeded schedules of a ledger under rules 2, in one process.
//
// Real are the judge, Block.Fill, the audit, repairs and moves. So is the wallet of each machine, with its
// journal on the disk: Send, Cancel and the batch that pays rewards, as with --out. It is pinned to the block
// that its machine last fetched, so the code that fetches, posts and notices a rewrite does not run.
// [TestSimulationOfCommands] runs that.
//
// Modelled are the rest: the queue and the loop around Block.Fill, who has voted, and the people who
// write a browser's slips, a bounty's slips and pull requests, which they do with package draft.
// The browser's own code has its simulation in internal/site.
//
// After every block, these must hold:
//
//   - No id pays twice, no cancelled id pays, and nothing else lands that the [books] forbid.
//   - No payment lands in a block for which its cancellation was ready.
//   - No bill is paid twice, whichever machines signed for it. [books.checkBills] has the one exception.
//   - Nothing returns from a name whose registration was ready.
//   - Every balance is that of the books, and the block passes the audit.
//
// After every sweep, each slip of rules 2 that was handed in has landed, unless it lacks a vote or the
// books forbid it, and no return is left due. At the end, every bill with an id can still be paid,
// and the whole history passes its audit with the supply of its genesis.
func TestSimulation(t *testing.T) {
	counts := tally{}
	for seed := *firstSeed; seed < *firstSeed+*schedules && !t.Failed(); seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			cryptotest.SetGlobalRandom(t, uint64(seed)) // for the wallet's random ids
			w := newWorld(t, uint64(seed), counts)
			for range stepsPerSchedule {
				w.step()
			}
			w.finish()
		})
	}
	t.Logf("in %d schedules:\n%s", counts["schedules"], counts)
	if counts["schedules"] < fewSchedules || t.Failed() {
		return
	}
	// A schedule in which nothing happens would pass every check.
	for _, event := range []string{
		"landed: pay", "landed: void", "landed: pull request", "landed: bounty-open", "landed: bounty-award",
		"landed: register", "left out: " + idPaid, "left out: " + idCancelled, "left out: " + lacksVote,
		"returned: from a bounty", "returned: from a name", "wallet: corrected", "wallet: found it paid",
		"race: a cancellation beat its payment", "operator: abandoned blocks", "operator: repaired", "operator: moved",
	} {
		if counts[event] == 0 {
			t.Errorf("no schedule had %q", event)
		}
	}
}

// A tally counts what has happened.
type tally map[string]int

func (t tally) String() string {
	var lines strings.Builder
	for _, event := range slices.Sorted(maps.Keys(t)) {
		fmt.Fprintf(&lines, "%7d  %s\n", t[event], event)
	}
	return lines.String()
}

// step takes one action, each as often as its weight says.
func (w *world) step() {
	actions := []struct {
		weight int
		do     func()
	}{
		{14, w.payNewBill},
		{14, w.payAgain},
		{7, w.correct},
		{7, w.cancel},
		{4, w.forget},
		{5, w.payByCoins},
		{5, w.approve},
		{2, w.comeOrGo},
		{8, w.handInAny},
		{3, w.openBounty},
		{2, w.pledge},
		{1, w.closeBounty},
		{5, w.race},
		{3, w.wait},
		{15, w.sweep},
		{4, w.abandon},
		{2, w.repair},
		{1, w.move},
	}
	sum := 0
	for _, a := range actions {
		sum += a.weight
	}
	n := w.rand.IntN(sum)
	for _, a := range actions {
		n -= a.weight
		if n < 0 {
			a.do()
			return
		}
	}
}
