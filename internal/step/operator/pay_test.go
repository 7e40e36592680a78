package operator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// follow brings the test's ledger to the branch of the bare repository.
func (w *world) follow(r *Report) {
	w.git(w.Dir, "fetch", "--quiet", w.bare, "main")
	w.Reset(r.Tip)
}

func paymentStates(r *Report) string {
	var states []string
	for _, row := range r.Slips {
		states = append(states, string(row.Payment))
	}
	return strings.Join(states, " ")
}

func TestReplacedAndCancelledSlipsLeaveTheInboxAndKeepAFolderGreen(t *testing.T) {
	w := newWorldUnder(t, lt.Rules2NoForge)
	old := w.PayByID("alice", "bob", 50, "rent")
	w.Now = w.Now.Add(time.Minute)
	slips := []*lt.Pull{
		old, w.PayByID("alice", "bob", 5, "rent"), w.PayByID("bob", "carol", 7, "oops"), w.Void("bob", "bob", "oops"),
	}
	dir := t.TempDir()
	for i, p := range slips {
		w.write(dir, fmt.Sprint(i), p.Body)
	}

	clone := w.clone()
	r := w.settle(w.options(clone, dir), "2/2/0")
	same(t, "the first run", paymentStates(r), "landed replaced landed cancelled")
	same(t, "its failure", r.Failed, false)
	again := w.settle(w.options(clone, dir), "0/2/0")
	same(t, "the second run", paymentStates(again), "replaced cancelled")
	same(t, "its tip", again.Tip, r.Tip)
	same(t, "its failure", again.Failed, false)
	same(t, "the failure for a named file", w.settle(w.options(clone, w.file(old.Body)), "0/1/0").Failed, true)
	landed := w.settle(w.options(clone, w.file(slips[1].Body)), "0/1/0").Slips[0]
	same(t, "the block of a named file", landed.Block, r.Tip)

	w.post(append(slips, w.PayByID("carol", "bob", 5000, "car"))...)
	r = w.settle(w.options(w.bare), "2/3/0")
	same(t, "the failure for a short payment", r.Failed, true)
	same(t, "the inbox", w.inbox(w.bare), "")
	w.follow(r)
	same(t, "what bob has", w.Balance("bob"), 1005)
}

func TestAPaymentLandsWithWhatFundsItAndWithItsPayeesKey(t *testing.T) {
	w := newWorldUnder(t, lt.Rules2NoForge)
	join := w.KeySlip(txbody.SlipRegister, "dave", "dave")
	files := []string{
		w.file(w.PayByID("dave", "carol", 1400, "third").Body),
		w.file(w.PayByID("bob", "dave", 1500, "second").Body),
		w.file(w.PayByID("alice", "bob", 500, "first").Body),
		w.file(join.Body + w.vote(join, "bob")),
	}
	w.settle(w.options(w.clone(), files...), "4/0/0")
	slices.Reverse(files)
	w.settle(w.options(w.bare, files...), "4/0/0")
}

func TestANewcomersVoidWinsOverTheirPayment(t *testing.T) {
	w := newWorldUnder(t, lt.Rules2NoForge)
	join := w.KeySlip(txbody.SlipRegister, "dave", "dave")
	w.post(w.Void("dave", "dave", "oops"), w.PayByID("dave", "bob", 9, "oops"), join)
	w.settle(w.options(w.bare), "0/0/3")

	w.post(w.PayByID("alice", "dave", 9, "hello"))
	dir := t.TempDir()
	w.write(dir, "join", join.Body+w.vote(join, "bob"))
	o := w.options(w.bare, append(strings.Fields(w.inbox(w.bare)), dir)...)
	same(t, "the cancelled payments", w.settle(o, "3/1/0").Cancelled, 1)
}

func TestReturnsAreMadeWithNoSlip(t *testing.T) {
	w := newWorldUnder(t, lt.Rules2NoForge)
	w.post(w.OpenBounty("alice", "alice", "bob", "docs", 100), w.OpenBounty("bob", "bob", "bob", "site", 40))
	w.follow(w.settle(w.options(w.bare), "2/0/0"))
	same(t, "the returns before their dates", len(w.settle(w.options(w.bare), "0/0/0").Returns), 0)

	w.Now = w.Now.AddDate(0, 0, 8)
	r := w.settle(w.options(w.clone()), "0/0/0")
	same(t, "the number of returns", len(r.Returns), 2)
	same(t, "the first", fmt.Sprint(r.Returns[0].Subject, r.Returns[0].Refunds), "docs[{alice 100}]")
	same(t, "its block", r.Returns[0].Block, r.Tip)

	// A policy needs a block of its own, and alice can pay only from her refund.
	rules := w.PolicySlip("bob", func(p *ledger.Policy) { p.ExpiryHours = 72 })
	payment := w.PayByID("alice", "carol", 1000, "all")
	w.settle(w.options(w.bare, w.file(payment.Body), w.file(rules.Body+w.vote(rules, "carol"))), "2/0/0")
	same(t, "the blocks of another run", len(w.settle(w.options(w.bare), "0/0/0").Blocks), 0)
}

func TestAMoveFromAFileMakesNoReturnOnAForge(t *testing.T) {
	w := newWorldUnder(t, lt.Rules2)
	w.Settle(w.OpenBounty("alice", "alice", "bob", "docs", 100))
	w.Now = w.Now.AddDate(0, 0, 8)
	move := w.PolicySlip("alice", func(p *ledger.Policy) {
		*p = p.On(ledger.NoForge)
		p.Moves++
	})
	r := w.settle(w.options(w.Save(), w.file(move.Body)), "0/0/1")
	same(t, "the number of blocks", len(r.Blocks), 0)
}
