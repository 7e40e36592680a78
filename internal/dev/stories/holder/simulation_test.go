package holder_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var seeds = flag.Int("seeds", 1, "how many runs of the wallet's simulation to make")

// A payer sends the same payment over and over, which is the hardest to tell from a rerun.
type payer struct {
	*world
	bob  *wallet.Wallet
	rand *rand.Rand

	reported utxo.Amount
	spoiled  []proposal.Proposal // as they were before they were closed or pushed over
}

const fee = 10

// TestPayeeHoldsWhatTheWalletReported fails the first call of a send, then the
// second, and so on until a send has no such call.
func TestPayeeHoldsWhatTheWalletReported(t *testing.T) {
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("pull requests, seed ", seed), func(t *testing.T) { simulate(t, seed, 10) })
		t.Run(fmt.Sprint("slips, seed ", seed), func(t *testing.T) { simulate(t, seed, 6, "slips=true") })
	}
}

func simulate(t *testing.T, seed uint64, leastCalls int, settings ...string) {
	w := &world{t: t, dir: t.TempDir()}
	w.found(settings...)
	p := &payer{world: w, bob: w.wallet("bob"), rand: rand.New(rand.NewPCG(seed, 11))}
	lt.Must(p.bob.User.Name(t.Context()))(t)
	lt.Must(p.bob.Ledger.Session.Fork(t.Context()))(t)
	for call, more := 1, true; more; call++ {
		order := pay.Order{Payments: []txbody.Payment{{To: "carol", Amount: fee}}}
		if way := (int(seed) + call) % 3; way == 0 {
			order.Again = true
		} else if way == 1 {
			order.ID = strconv.Itoa(call)
		}
		// A send with an id makes the most calls.
		if more = p.payOnce(order, call) || order.ID == ""; !more && call < leastCalls {
			t.Errorf("a send made fewer than %d calls", call)
		}
		p.revive()
	}
}

// payOnce makes one payment, and reports whether its first run met the outage.
func (p *payer) payOnce(order pay.Order, call int) (struck bool) {
	ctx := p.t.Context()
	var calls atomic.Int32
	after := p.rand.IntN(2) == 0
	faults.OnRequest(p.forge, func(r local.Request) *faults.Fault {
		switch n := int(calls.Add(1)); {
		case n < call:
			return nil
		case n == call && (r.Operation == "pulls/create" || r.Operation == "issues/create" || r.Operation == "issues/create-comment"), strings.HasPrefix(r.Operation, "git/"):
			return &faults.Fault{Status: 502, After: after && n == call}
		}
		return &faults.Fault{Status: 401} // which no client waits out
	})
	r, err := p.bob.Send(ctx, order)
	faults.OnRequest(p.forge, nil)
	p.t.Logf("call %d, again %v, id %q: %v", call, order.Again, order.ID, err)
	for runs := 1; ; runs++ {
		if runs == 1 || p.rand.IntN(4) == 0 {
			p.meddle()
		}
		if err == nil {
			p.check(p.runner.Drain(ctx))
			waiting, stop := context.WithTimeout(ctx, time.Minute)
			err = p.bob.Follower.Wait(waiting, r)
			stop()
		}
		if err == nil {
			p.reported += fee
			p.check(p.bob.Follower.Done(r))
			return int(calls.Load()) >= call
		} else if runs == 8 {
			p.t.Fatalf("it never lands: %v", err)
		}
		order.Resume = order.Resume || strings.Contains(hint.Of(err), "--resume")
		r, err = p.bob.Send(ctx, order)
		p.t.Logf("  rerun, resume %v: %v", order.Resume, err)
	}
}

// meddle is what the world does between two runs.
func (p *payer) meddle() {
	ctx := p.t.Context()
	open := proposal.FromPulls(lt.Must(p.people.Founder.Client.OpenPulls(ctx))(p.t))
	for _, issue := range lt.Must(p.people.Founder.Client.OpenIssues(ctx))(p.t) {
		open = append(open, proposal.FromIssue(issue))
	}
	switch act := p.rand.IntN(5); {
	case len(open) == 0 || act > 2:
		p.check(p.runner.Drain(ctx))
		p.forge.Advance(time.Duration(p.rand.IntN(2)) * time.Hour)
		return
	case act < 2 && open[0].IsSlip():
		p.check(p.people.Founder.Client.CloseIssue(ctx, open[0].Number, forge.NotPlanned))
	case act == 1:
		p.forcePush(open[0], lt.Must(p.forge.Ref(repository, "refs/heads/main"))(p.t))
	case act == 2:
		lt.Must(p.bob.Cancel(ctx, pending.Target{Number: open[0].Number}))(p.t)
	default:
		p.check(p.people.Founder.Client.ClosePull(ctx, open[0].Number))
	}
	p.t.Logf("  #%d is spoiled", open[0].Number)
	p.spoiled = append(p.spoiled, open[0])
	// A wallet that picked coins afresh would prefer this one.
	alice := lt.Must(p.people.Member("alice"))(p.t)
	p.check(p.people.Approve(ctx, alice, lt.Must(p.people.Pay(ctx, alice, "bob", fee, ""))(p.t).Number))
	p.check(p.runner.Drain(ctx))
	if p.rand.IntN(3) == 0 {
		p.reopen()
	}
}

// reopen brings back all that was spoiled and can be, with its sender's approval.
func (p *payer) reopen() {
	ctx, bob := p.t.Context(), lt.Must(p.people.Member("bob"))(p.t)
	for _, old := range p.spoiled {
		if old.Head == "" {
			p.check(bob.Client.ReopenIssue(ctx, old.Number))
			continue
		}
		open := proposal.FromPulls(lt.Must(p.people.Founder.Client.OpenPulls(ctx))(p.t))
		if slices.ContainsFunc(open, func(o proposal.Proposal) bool { return o.HeadBranch == old.HeadBranch }) {
			continue
		}
		p.forcePush(old, old.Head)
		if p.forge.Reopen(bob.Token, repository, old.Number) == nil && p.people.Approve(ctx, bob, old.Number) != nil {
			p.check(bob.Client.ClosePull(ctx, old.Number))
		}
	}
	p.spoiled = nil
	p.check(p.runner.Drain(ctx))
}

// revive gives every dead transfer its chance, and then counts the payee's coins.
func (p *payer) revive() {
	p.reopen()
	lt.Must(p.bob.Proposals(p.t.Context(), true))(p.t)
	if got := ledger.Sum(lt.Must(p.bob.Ledger.Index(p.t.Context()))(p.t).Coins("carol")) - 1000; got != p.reported {
		p.t.Fatalf("carol got %d GTC, and the wallet reported %d", got, p.reported)
	}
}
