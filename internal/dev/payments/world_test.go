package payments

import (
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	fund      = "fund/pool"
	firstHeld = 1000
	fundsHeld = 600
)

var (
	holders = []string{"alice", "bob", "carol", "dave"}
	// Any two of the signers can act for the fund.
	signers = holders[:3]
	// Newcomers start with no key.
	newcomers = []string{"erin", "frank"}
)

// A world is one schedule: a ledger, its people, and all that they have signed.
type world struct {
	*lt.Ledger
	t      *testing.T
	rand   *rand.Rand
	dir    string
	counts tally
	// story has a line for each action, for when a check fails.
	story []string

	// line has the blocks that the operator may go back to, oldest first. The last is the tip.
	line []snapshot
	// cancelled has the ids that any block has cancelled, on the line or not.
	cancelled map[payerID]bool

	devices map[string][]*device
	absent  map[string]bool
	bills   []*bill
	// signed has every proposal that was ever made, and queue those that are handed in, some more than once.
	signed []*proposal
	queue  []*proposal
	files  int
}

type snapshot struct {
	tip   object.ID
	books *books
}

// A proposal is a slip or a pull request.
type proposal struct {
	*lt.Pull
	// bill is nil unless it pays or cancels one.
	bill *bill
	// approvers has the signers who have approved it, if it is a fund's.
	approvers map[string]bool
}

// found makes a ledger under rules 2 in which the fund holds some of alice's share, and returns its books.
func found(t *testing.T, dir string, under func(*ledger.Policy)) (*lt.Ledger, *books) {
	policy := func(p *ledger.Policy) {
		under(p)
		p.UnclaimedDays = int(unclaimedLife / (24 * time.Hour))
	}
	l := lt.New(t, lt.Config{Dir: filepath.Join(dir, "ledger"), Holders: holders, Each: firstHeld, Policy: policy})
	l.Land(l.FundSlip("alice", strings.TrimPrefix(fund, utxo.FundPrefix), 2, signers...))
	l.Land(l.PaySlip("alice", fund, fundsHeld, ""))
	b := newBooks(firstHeld, holders...)
	b.transfer("alice", txbody.Payment{To: fund, Amount: fundsHeld})
	for _, name := range holders {
		seed := base64.RawURLEncoding.EncodeToString(lt.Key(name).Seed())
		lt.Must(0, os.WriteFile(keyFile(dir, name), []byte(seed+"\n"), 0o600))(t)
	}
	return l, b
}

func keyFile(dir, name string) string { return filepath.Join(dir, name+".key") }

// scratch returns a folder that is in memory where the system has one, since each journal syncs its files.
func scratch(t *testing.T) string {
	dir, err := os.MkdirTemp("/dev/shm", "gitcoin-payments-")
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { lt.Must(0, os.RemoveAll(dir))(t) })
	return dir
}

func newWorld(t *testing.T, seed uint64, counts tally) *world {
	w := &world{
		t:         t,
		rand:      rand.New(rand.NewPCG(seed, 25)),
		dir:       scratch(t),
		counts:    counts,
		cancelled: map[payerID]bool{},
		devices:   map[string][]*device{},
		absent:    map[string]bool{},
	}
	var start *books
	w.Ledger, start = found(t, w.dir, lt.Rules2)
	w.line = []snapshot{{tip: w.Tip(), books: start}}
	for _, name := range holders {
		for _, isBrowser := range []bool{false, false, true, true} {
			w.devices[name] = append(w.devices[name], w.newDevice(name, isBrowser))
		}
	}
	w.absent[pick(w, signers)] = true
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("run this alone with -schedules 1 -seed %d. It went:\n%s", seed, strings.Join(w.story, "\n"))
		}
	})
	return w
}

func (w *world) books() *books { return w.line[len(w.line)-1].books }

func pick[T any](w *world, from []T) T { return from[w.rand.IntN(len(from))] }

func (w *world) chance(percent int) bool { return w.rand.IntN(100) < percent }

// note counts an event, and adds it to the story.
func (w *world) note(event string, details ...any) {
	w.counts[event]++
	w.story = append(w.story, fmt.Sprintf("%s %s %v", w.Now.Format(time.DateTime), event, details))
}

func (w *world) check(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

// newFile returns a path that nothing has.
func (w *world) newFile(kind string) string {
	w.files++
	return filepath.Join(w.dir, fmt.Sprintf("%d.%s", w.files, kind))
}

// finish brings everyone back, pays each bill that has an id and is still unpaid, and audits the history.
func (w *world) finish() {
	clear(w.absent)
	w.approveAndSweep()
	var owed []*bill
	for _, b := range w.bills {
		if b.kind != plain && w.books().paidBy[b.memo] == nil {
			owed = append(owed, b)
			w.payAfresh(b)
		}
	}
	w.approveAndSweep()
	for _, b := range owed {
		want := txbody.Slip{From: b.payer, Payments: b.payments(), Expires: w.Now}
		if w.books().paidBy[b.memo] == nil && w.books().whyNot(&want, w.Now, w.State().Policy) == "" && !b.wasShort {
			w.t.Fatalf("the bill %q can no longer be paid", b.memo)
		}
	}

	report := lt.Must(audit.Run(w.t.Context(), w.Repo, audit.Options{Tip: w.Tip()}))(w.t)
	if !report.Valid || report.Supply != utxo.Amount(firstHeld*len(holders)) {
		w.t.Fatalf("the audit gives %+v", report)
	}
	revived, err := w.books().checkBills(w.cancelled)
	w.check(err)
	w.counts["bills paid under two ids, after a cancellation was lost and withheld"] += revived
	w.counts["bills"] += len(w.bills)
	w.counts["schedules"]++
}

func (w *world) approveAndSweep() {
	for _, p := range w.queue {
		w.gatherVotes(p)
	}
	w.sweep()
}
