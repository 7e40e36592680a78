package trust_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	fails     = "fails its audit"
	rewritten = "was rewritten"
	lost50    = "has removed the payment of 50 GTC from alice to bob"
)

func wantRefusal(t *testing.T, status *trust.Status, want error) {
	t.Helper()
	if err := status.Err(); !errors.Is(err, want) || !hint.IsRefused(err) || hint.Of(err) == "" {
		t.Fatalf("signing gives %v, want the refusal %q with a next step", err, want)
	}
}

func TestAFailedHistoryStopsAtTheLastGoodBlockUntilItIsRepaired(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.want(online, w.Tip())
	good := w.pay(50)
	w.breakHistory()
	w.pay(7)
	for _, m := range []mode{online, offline, accepting} {
		wantRefusal(t, w.want(m, good, fails), trust.ErrFails)
	}
	if got := w.git("rev-parse", trust.AcceptedRef); got != good.String() {
		t.Fatalf("the accepted tip is %s, want %s", got, good)
	}

	repaired := w.repair()
	status := w.want(online, repaired, "a repair has undone the payment of 7 GTC from alice to bob")
	if err := status.Err(); err != nil {
		t.Fatal(err)
	}
	w.want(online, repaired)
}

func TestAnUndonePaymentThatLandsAgainIsNotReported(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.breakHistory()
	slip := w.PaySlip("alice", "bob", 7, "")
	w.Land(slip)
	w.repair()
	w.want(online, w.publish(w.Land(slip)))
}

func TestARewriteIsReportedUntilItIsAccepted(t *testing.T) {
	t.Parallel()
	for name, rewrite := range map[string]func(*world){
		"rewound":      func(*world) {},
		"force-pushed": func(w *world) { w.pay(3) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			before := w.Tip()
			old := w.pay(50)
			w.git("fetch", "--quiet", "--update-head-ok", "origin", "main:main")
			w.want(offline, old)
			w.publish(before)
			rewrite(w)
			for _, m := range []mode{online, offline, online} {
				wantRefusal(t, w.want(m, w.Tip(), rewritten, lost50), trust.ErrRewritten)
			}
			w.want(accepting, w.Tip())
			w.want(offline, w.Tip())
			w.want(online, w.pay(4))
			if got := w.git("rev-parse", clone.ReplacedRefs+old.String()); got != old.String() {
				t.Fatalf("the old tip's ref is at %s", got)
			}
		})
	}
}

func TestARewriteEndsWhenItsBlocksAreBack(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	before := w.Tip()
	old := w.pay(50)
	w.want(online, old)
	w.want(online, w.publish(before), rewritten, lost50)
	w.want(online, w.publish(old))
	w.useCopy(before)
	w.want(online, old, "the remote is behind")
}

func TestALostKeyChangeIsARewrite(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	before := w.Tip()
	w.want(online, w.publish(w.Land(w.KeySlip(txbody.SlipRotate, "bob", "bob's next"))))
	wantRefusal(t, w.want(online, w.publish(before), "1 other change"), trust.ErrRewritten)
}

func TestAnotherGenesisIsARewrite(t *testing.T) {
	t.Parallel()
	w := &world{Ledger: lt.New(t, lt.Config{Policy: lt.NoForge}), t: t, ctx: t.Context()}
	w.clone = w.Save()
	w.want(offline, w.Tip())
	other := lt.New(t, lt.Config{Policy: lt.NoForge, Holders: []string{"mallory"}})
	w.git("fetch", "--quiet", "--update-head-ok", other.Save(), "+main:main")
	w.want(offline, other.Tip(), "1 other change")
}

func TestWithNoRemoteTheOwnBranchIsTheLedger(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.clone = w.Dir
	before := w.Tip()
	w.want(offline, w.pay(50))
	w.want(offline, w.publish(before), rewritten, lost50)
}

func TestOrdinaryActsRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	readme := []object.Edit{{Path: "README.md", Data: []byte("hello")}}
	t.Run("a rebase that keeps every payment", func(t *testing.T) {
		w := newWorld(t)
		before := w.Tip()
		slip := w.PaySlip("alice", "bob", 50, "")
		w.want(online, w.publish(w.Land(slip)))
		w.git("fetch", "--quiet")
		w.Reset(before)
		w.Reset(w.Commit(readme, "Greet"))
		w.want(online, w.publish(w.Land(slip)))
		w.want(offline, w.Tip())
	})
	t.Run("a mirror that is behind", func(t *testing.T) {
		w := newWorld(t)
		before := w.Tip()
		w.want(online, w.pay(50))
		w.useCopy(before)
		if err := w.want(online, w.Tip(), "the remote is behind").Err(); err != nil {
			t.Fatal(err)
		}
		w.want(offline, w.Tip())
	})
	t.Run("a block that is not pushed, and then loses the race", func(t *testing.T) {
		w := newWorld(t)
		before := w.Tip()
		own := w.Land(w.PaySlip("alice", "bob", 50, ""))
		w.SaveAs("own", own)
		w.git("fetch", "--quiet", "--update-head-ok", "origin", "own:main")
		w.want(online, own)
		w.want(offline, own)
		w.Reset(before)
		w.want(online, w.pay(3))
	})
	t.Run("another process accepts a later tip meanwhile", func(t *testing.T) {
		w := newWorld(t)
		w.want(online, w.Tip())
		w.pay(1)
		c := lt.Must(clone.Open(w.ctx, w.clone))(t)
		defer c.Close()
		tracker := lt.Must(trust.Open(w.ctx, c, nil))(t)
		s := lt.Must(session.Open(w.ctx, c))(t)
		later := w.pay(2)
		w.want(online, later)
		status := lt.Must(tracker.Follow(w.ctx, s))(t)
		if warnings := status.Warnings(ledger.DefaultPolicy(), nil); status.Tip != later || len(warnings) > 0 {
			t.Fatalf("the tip is %s, with the warnings %q", status.Tip, warnings)
		}
		if got := w.git("rev-parse", trust.AcceptedRef); got != later.String() {
			t.Fatalf("the accepted tip went back to %s", got)
		}
	})
}

func TestAnotherRemoteThatHasLostAPaymentIsARewrite(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	before := w.Tip()
	w.want(online, w.pay(50))
	w.Reset(before)
	w.useCopy(w.Land(w.PaySlip("alice", "bob", 3, "")))
	w.want(online, w.Tip(), rewritten, lost50)
}

func TestAnOwnBlockIsAuditedToo(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	good := w.Tip()
	w.SaveAs("own", w.breakHistory())
	w.publish(good)
	w.git("fetch", "--quiet", "--update-head-ok", "origin", "own:main")
	if err := w.want(online, good, "the remote does not have it").Err(); err != nil {
		t.Errorf("a stray commit of this clone stops a signature on the sound ledger: %v", err)
	}
	w.git("update-ref", "refs/heads/main", good.String())
	w.want(online, good)
}

func TestRefsThatAreEmptyOrLockedLetNothingIn(t *testing.T) {
	t.Parallel()
	for suffix, note := range map[string]string{"": "was empty", ".lock": "cannot keep a note"} {
		w := newWorld(t)
		w.want(online, w.Tip())
		good := w.pay(50)
		w.breakHistory()
		for _, name := range []string{"ledger", "accepted", "audited"} {
			w.write(clone.OwnRefs+name+suffix, "")
		}
		w.want(online, good, note, fails)
	}
}

func TestAnEmptyAcceptedRefDoesNotHideARewind(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	before := w.Tip()
	w.want(online, w.pay(50))
	w.write(trust.AcceptedRef, "")
	w.want(online, w.publish(before), "was empty", rewritten, lost50)
}

func TestARewriteIsNotAcceptedUnlessTheOldTipKeepsARef(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	before := w.Tip()
	old := w.pay(50)
	w.want(online, old)
	w.publish(before)
	w.write(clone.ReplacedRefs+old.String()+".lock", "")
	if _, err := w.try(accepting); err == nil {
		t.Fatal("it was accepted")
	}
	w.want(online, before, "cannot keep a note", rewritten, lost50)
}

func TestACloneWithPartOfTheHistoryStartsFromItsFirstTip(t *testing.T) {
	t.Parallel()
	for _, option := range []string{"--depth=1", "--filter=blob:none"} {
		t.Run(option, func(t *testing.T) {
			w := newWorld(t, option)
			w.want(online, w.Tip())
			good := w.pay(50)
			w.want(online, good)
			if option == "--depth=1" && w.git("rev-parse", "--is-shallow-repository") != "true" {
				t.Fatal("the clone has fetched the whole history")
			}
			w.breakHistory()
			w.want(online, good, fails)

			// It does not start again.
			w.git("update-ref", "-d", trust.AcceptedRef)
			w.git("update-ref", "-d", clone.OwnRefs+"audited")
			if status, err := w.try(online); err == nil || hint.IsRefused(err) || hint.Of(err) == "" {
				t.Fatalf("got %v, %v; want an error with a next step, and no verdict", status, err)
			}
		})
	}
}

func TestWhatCannotBeReadIsNeitherValidNorInvalid(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "--depth=1")
	first := w.Tip()
	w.want(online, first)
	w.pay(50)
	w.git("fetch", "--quiet")
	status := w.want(offline, first, "git fetch --unshallow")
	if err := status.Err(); err == nil || hint.IsRefused(err) || status.Failure != nil {
		t.Fatalf("signing gives %v, and the failure is %v", err, status.Failure)
	}
	w.want(online, w.Tip())
}

func TestALedgerWithNoGoodBlockIsRefused(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Files: []object.Edit{{Path: ledger.RecordPath, Data: []byte("{}")}}})
	w := &world{t: t, ctx: t.Context(), clone: l.Save()}
	if status, err := w.try(offline); !hint.IsRefused(err) {
		t.Fatalf("got %v, %v", status, err)
	}
}

func TestFrozenLedgersAreTrusted(t *testing.T) {
	t.Parallel()
	bundles := lt.Must(filepath.Glob(filepath.Join(lt.Must(os.Getwd())(t), "../../../testdata/frozen/*.bundle")))(t)
	if len(bundles) == 0 {
		t.Fatal("there are none")
	}
	for _, bundle := range bundles {
		w := &world{t: t, ctx: t.Context(), clone: t.TempDir()}
		w.git("clone", "--quiet", "--no-checkout", bundle, ".")
		status := lt.Must(w.try(offline))(t)
		if err := status.Err(); err != nil || status.Tip.String() != w.git("rev-parse", "HEAD") {
			t.Errorf("%s: %s, %v", bundle, status.Tip, err)
		}
	}
}

func TestAUserIsToldOfTheirOwnPaymentsAndTheirFunds(t *testing.T) {
	status := trust.Status{Undone: []trust.Payment{
		{From: "Bob", Payment: txbody.Payment{To: "alice", Amount: 1}},
		{From: "alice", Payment: txbody.Payment{To: "bob", Amount: 2}},
		{From: "fund/club", Payment: txbody.Payment{To: "carol", Amount: 3}},
		{From: "alice", Payment: txbody.Payment{To: "carol", Amount: 4}},
	}}
	policy := ledger.DefaultPolicy()
	policy.Funds = []ledger.Fund{{Name: "club", Signers: []string{"bob"}}}
	for user, want := range map[string][]string{"bob": {"1", "2", "3"}, "dave": nil, "": {"1", "2", "3", "4"}} {
		var amounts []string
		for _, line := range status.Warnings(policy, func() string { return user }) {
			_, rest, _ := strings.Cut(line, "the payment of ")
			amounts = append(amounts, strings.Fields(rest)[0])
		}
		if !slices.Equal(amounts, want) {
			t.Errorf("%q is told of the amounts %q, want %q", user, amounts, want)
		}
	}
}

// BenchmarkNothingNew is all that the check adds to a command that fetches nothing new.
func BenchmarkNothingNew(b *testing.B) {
	w := newWorld(b)
	for range 500 {
		w.Land(w.PaySlip("carol", "alice", 1, ""))
	}
	w.want(online, w.publish(w.Tip()))
	c := lt.Must(clone.Open(w.ctx, w.clone))(b)
	defer c.Close()
	s := lt.Must(session.Open(w.ctx, c))(b)
	for b.Loop() {
		tracker := lt.Must(trust.Open(w.ctx, c, nil))(b)
		lt.Must(tracker.Follow(w.ctx, s))(b)
	}
}

func TestAMoveExcusesALostPaymentOnlyAtAnotherRemote(t *testing.T) {
	t.Parallel()
	const home = "https://example.org/club/ledger"
	for _, elsewhere := range []bool{true, false} {
		w := newWorld(t)
		before := w.Tip()
		w.want(online, w.pay(50))
		w.Reset(before)
		moved := w.Land(w.FiledMove("alice", ledger.Gitea, home))
		if elsewhere {
			w.useCopy(moved)
			w.want(online, moved, "the move has left behind the payment of 50 GTC")
			w.want(online, moved)
		} else {
			w.want(online, w.publish(moved), rewritten, lost50)
		}
	}
}
