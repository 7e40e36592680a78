package site_test

import (
	"encoding/base64"
	"flag"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var seeds = flag.Int("seeds", 20, "how many forgetful holders to simulate")

const toBob = "to=bob&amount=50&memo=rent"

func TestAPendingPaymentIsNotMadeTwice(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.load("#/")
	second := h.another()
	second.review(toBob, "Check and sign")
	first := h.pay(toBob)
	page := h.route()

	second.press("Sign and go to GitHub", values{"passphrase": passphrase}, "used in another tab")
	second.shows("You may have made this payment already", "still pending")
	second.lacks("passphrase")
	if h.load(page); ledger.SlipID(h.shownSlip("alice").Slip) != ledger.SlipID(first.Slip) {
		t.Error("a reload shows another slip")
	}

	h.review(toBob, "Replace it, or pay both?")
	h.press("Pay both", nil, "lands only after your pending payment")
	meant := h.sign()
	h.load("#/wallet")
	h.shows("900 GTC", "after 100 GTC in pending payments")
	h.l.Land(first, meant)
	h.publish()
	h.review("to=BOB&amount=50", ", paid ")
	h.press("Sign and go to GitHub", values{"passphrase": passphrase}, "Tick the box")
	h.load(page)
	h.shows("It has landed")
}

func TestARetryConflictsWithWhatItReplaces(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	first := h.pay(toBob)
	page := h.route()
	behind := h.pay("to=carol&amount=7")
	behindPage := h.route()
	h.load(page)
	h.press("Cancel this payment", nil, "close its issue too")
	h.press("Sign it again", nil, "What for")
	h.press("Review", nil, "Check and sign")
	retry := h.sign()
	if h.route() != page {
		t.Error("the retry is another payment")
	}
	h.load(behindPage)
	h.shows("held up")

	h.l.Land(first) // after all
	h.refused(retry)
	h.publish()
	h.load(page)
	h.shows("It has landed")
	h.load(behindPage)
	h.shows("pending")
	h.l.Land(behind)
}

func TestACorrectionUnderRules1ReplacesThePayment(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	mistake := h.pay("to=bob&amount=50")
	h.review("to=bob&amount=5", "Replace it, or pay both?")
	h.press("Replace it", nil, "close its issue")
	h.shows("Afterwards995 GTC")
	h.l.Land(h.sign())
	h.refused(mistake)
}

func TestACancelledTransferStaysCancelled(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.pay(toBob)
	page := h.route()
	h.press("Cancel this payment", nil, "close its issue too")
	h.l.Land(h.pay("to=carol&amount=7"))
	h.publish()
	for _, route := range []string{page, "#/wallet"} {
		h.load(route)
		h.shows("cancelled")
		h.lacks("did not land")
	}
}

func TestAFundPaysTwiceInARowUnderRules1(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	endow(h.l)
	h.publish()
	first := h.pay("from=fund/treasury&to=dave&amount=300")
	h.review("from=fund/treasury&to=erin&amount=20", "Check and sign")
	h.shows("Balance now500 GTC", "Pending300 GTC", "Afterwards180 GTC")
	h.l.Land(first, h.sign())
	if got := h.l.Balance("fund/treasury"); got != 180 {
		t.Errorf("the fund has %d", got)
	}
}

func TestPaymentsThatTheWalletCannotKnowOf(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.l.Land(h.l.Pay("bob", "alice", 60, ""))
	old := h.publish()

	// The command line pays from the smaller coin, and the site has yet to show it.
	h.l.Land(h.l.PaySlip("alice", "bob", 50, "by hand", h.l.Coins("alice")[1]))
	h.refused(h.pay(toBob))
	page := h.route()
	h.publish()
	h.load(page)
	h.shows("did not land", "bob50 GTCby hand", "this very payment")
	h.lacks("Sign it again", "button primary")
	h.press("Pay once more", nil, "What for")
	h.press("Review", nil, "You may have made this payment already")

	forgotten := h.pay("to=carol&amount=9")
	h.serve(old)
	h.review("to=bob&amount=1", "an older state of the ledger")
	h.publish()
	h.store(false)
	everything := h.pay("to=carol&amount=1010")
	h.l.Land(h.l.Pay("bob", "alice", 9, ""))
	h.publish()
	h.review("to=bob&amount=9", "An earlier payment could still land")
	h.load("#/wallet")
	h.shows("You have9 GTC", "You can pay again once what is pending has landed")
	h.l.Land(forgotten)
	h.refused(everything)
}

func TestARetryWaitsForASnapshotWithItsCoins(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	old := h.publish()
	h.l.Land(h.l.Pay("alice", "carol", 1, ""))
	h.publish()
	h.pay(toBob)
	h.press("Cancel this payment", nil, "Sign it again")
	h.serve(old)
	h.review(toBob, "An earlier payment could still land")
}

func TestWarningsThatNeedNoEqualAmountOrTrueClock(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.l.Now = lt.Start // so this machine's clock is far ahead
	h.l.Land(h.pay("to=bob&amount=40&memo=fix"))
	h.press("Cancel this payment", nil, "or have landed already")
	h.publish()
	h.review("to=bob&amount=50&memo=fix", "40 GTC to bob, paid")
	h.review("to=bob&amount=40", "40 GTC to bob, paid")
}

func TestNothingBuildsOnASlipOfAnOldKey(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.pay(toBob)
	h.l.Land(h.l.KeySlip(txbody.SlipRotate, "alice", "second"))
	h.publish()
	h.load("#/wallet")
	h.press("Remove the key", values{"sure": true}, "Set up your wallet")
	h.press("Load my key", values{"keyfile": base64.RawURLEncoding.EncodeToString(lt.Key("second").Seed())}, "Welcome back")
	h.press("Keep my key", values{"passphrase": passphrase}, "old key")
	h.l.Land(h.pay(toBob))
}

func TestTheFrozenWalletOpens(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.store(true)
	h.load("#/wallet")
	h.press("To bob", nil, "did not land in time")
	h.shows("expired", "50 GTC", "frozen")
}

func TestAForgetfulHolderNeverPaysTwice(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	var signed, landed int
	for seed := range *seeds {
		got := call[struct{ Signed, Landed, Twice int }](h.tab, `return (await import("./simulation.js")).simulate(args[0], 40)`, seed)
		if signed, landed = signed+got.Signed, landed+got.Landed; got.Twice > 0 {
			t.Errorf("seed %d pays twice", seed)
		}
	}
	if t.Logf("%d slips signed, %d landed", signed, landed); landed < *seeds || signed < 2*landed {
		t.Error("the holders were too idle to show anything")
	}
}
