package site_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A forgetfulRun is one holder with two browsers, who owes a few debts. Two are asked for by
// links, and each browser has one more that is typed by hand. A browser whose storage is
// lost cannot know of a typed payment, so it then gets a new debt.
type forgetfulRun struct {
	t        *testing.T
	random   *rand.Rand
	l        *lt.Ledger
	browsers []holder
	// wipes counts how often each browser has lost its storage.
	wipes     [2]int
	snapshots []fstest.MapFS
	written   []*lt.Pull
	// paid counts the landed payments to each payee.
	paid map[string]int
	// events counts what has happened, over all runs.
	events map[string]int
}

var linkDebts = []string{"link-a", "link-b"}

func (r *forgetfulRun) publish() {
	files, _ := generate(r.t, r.l)
	r.snapshots = append(r.snapshots, withScripts(r.t, files))
}

// act has a browser act on the snapshot that is so many behind the newest.
func (r *forgetfulRun) act(browser, behind int, name, payee string) *lt.Pull {
	h := r.browsers[browser]
	h.serve(r.snapshots[max(0, len(r.snapshots)-1-behind)])
	text := call[string](h.tab, `return (await import("./forgetful.js")).act(...args)`, name, payee, lt.Key("alice").Seed())
	if text == "" {
		r.events["stopped"]++
		return nil
	}
	r.events[name]++
	p := &lt.Pull{Number: len(r.written) + 1, Author: lt.Account("alice"), Slip: lt.Must(txbody.ParseSlip(text))(r.t)}
	r.written = append(r.written, p)
	return p
}

// settle hands slips to a block, in any order.
func (r *forgetfulRun) settle(slips []*lt.Pull) {
	slips = slices.Clone(slips)
	r.random.Shuffle(len(slips), func(i, j int) { slips[i], slips[j] = slips[j], slips[i] })
	taken := r.l.Settle(slips...)
	for _, p := range taken {
		r.events["landed "+string(p.Slip.Kind)]++
		for _, payment := range p.Slip.Payments {
			r.paid[payment.To]++
		}
	}
	if taken != nil {
		r.publish()
	}
}

func (r *forgetfulRun) step() {
	browser := r.random.IntN(2)
	behind := max(0, r.random.IntN(5)-2)
	link := linkDebts[r.random.IntN(len(linkDebts))]
	typed := fmt.Sprintf("typed-%d-%d", browser, r.wipes[browser])
	either := []string{link, typed}[r.random.IntN(2)]
	switch roll := r.random.IntN(20); {
	case roll < 4:
		r.act(browser, behind, "followLink", link)
	case roll < 9:
		r.act(browser, behind, "payByHand", typed)
	case roll < 12:
		r.act(browser, behind, "correct", either)
	case roll < 15:
		r.act(browser, behind, "cancel", either)
	case roll < 18:
		withheld := func(*lt.Pull) bool { return r.random.IntN(3) > 0 }
		r.settle(slices.DeleteFunc(slices.Clone(r.written), withheld))
	case roll < 19:
		r.browsers[browser].store(false)
		r.wipes[browser]++
	default:
		r.l.Now = r.l.Now.Add(2 * time.Hour) // by which every pending payment has expired
		r.l.Land(r.l.PayByID("bob", "carol", 1, r.l.Now.String()))
		r.publish()
	}
}

// finish hands everything in, and then follows each link once more.
func (r *forgetfulRun) finish(seed int) {
	r.settle(r.written)
	for _, link := range linkDebts {
		if p := r.act(0, 0, "followLink", link); p != nil {
			r.settle([]*lt.Pull{p})
		}
		if r.paid[link] == 0 {
			r.t.Errorf("seed %d: %s cannot be paid", seed, link)
		}
	}
	for payee, times := range r.paid {
		if times > 1 {
			r.t.Errorf("seed %d pays %s %d times", seed, payee, times)
		}
	}
}

// checkBeliefs requires that a browser says of each payment what the ledger does.
func (r *forgetfulRun) checkBeliefs(seed int, h holder) {
	h.serve(r.snapshots[len(r.snapshots)-1])
	for _, belief := range call[[]struct{ Text, State string }](h.tab, `return (await import("./forgetful.js")).beliefs()`) {
		slip := lt.Must(txbody.ParseSlip(belief.Text))(r.t)
		if slip.Kind != txbody.SlipPay {
			continue
		}
		var allowed string
		switch used := lt.Must(r.l.State().UsedID("alice", slip.PaymentID))(r.t); {
		case used == nil:
			allowed = "expired replaced"
		case used.Cancelled():
			allowed = "cancelled replaced"
		case used.Proposal == ledger.SlipID(slip):
			allowed = "landed"
		case used.Payments == ledger.HashPayments(slip.Payments):
			allowed = "landed replaced"
		default:
			allowed = "replaced"
		}
		if !slices.Contains(strings.Fields(allowed), belief.State) {
			r.t.Errorf("seed %d: this shows as %s, and is %s:\n%s", seed, belief.State, allowed, slip)
		}
	}
}

func TestAForgetfulHolderWithTwoBrowsersNeverPaysTwice(t *testing.T) {
	t.Parallel()
	policy := func(p *ledger.Policy) {
		lt.Rules2(p)
		p.LedgerID = "frozen"
		p.ExpiryHours = 1
	}
	first := newHolder(t, policy)
	browsers := []holder{first, first.otherBrowser()}
	events := map[string]int{}
	for seed := range *seeds {
		r := &forgetfulRun{
			t:        t,
			random:   rand.New(rand.NewPCG(uint64(seed), 0)),
			l:        lt.New(t, lt.Config{Policy: policy}),
			browsers: browsers,
			paid:     map[string]int{},
			events:   events,
		}
		// The ledger is ahead of this machine, so its clock alone dates the slips.
		r.l.Now = time.Now().Add(time.Hour)
		r.l.Land(r.l.PayByID("bob", "carol", 1, "first"))
		r.publish()
		for _, h := range browsers {
			h.store(false)
		}
		for range 30 {
			r.step()
		}
		r.finish(seed)
		for _, h := range browsers {
			r.checkBeliefs(seed, h)
		}
	}
	t.Log(events)
	for _, event := range []string{"followLink", "payByHand", "correct", "cancel", "stopped", "landed pay", "landed void"} {
		if events[event] < *seeds/2 {
			t.Errorf("the holders were too idle to show anything: %v", events)
		}
	}
}
