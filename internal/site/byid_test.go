package site_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func paysByID(p *ledger.Policy) {
	lt.Rules2(p)
	p.UnclaimedDays = 90
}

// speaksOfNoCoins requires that the page is in the words of rules 2.
func (b *tab) speaksOfNoCoins() {
	b.t.Helper()
	// To change something is no talk of coins.
	verbs := strings.NewReplacer("Change ", "", "nor change", "", "change of policy", "")
	if page := verbs.Replace(b.readable()); coinTalk.MatchString(page) {
		b.t.Errorf("%s says %q:\n%s", b.route(), coinTalk.FindString(page), page)
	}
}

// standsAs opens the page of a slip, and requires its state.
func (b *tab) standsAs(p *lt.Pull, state string, want ...string) {
	b.t.Helper()
	b.load("#/wallet/" + ledger.SlipID(p.Slip).String())
	if got := b.texts("h1 .tag"); !slices.Equal(got, []string{state}) {
		b.t.Errorf("%s stands as %q, want %q", p.Slip.Title(), got, state)
	}
	b.shows(want...)
	b.speaksOfNoCoins()
}

// settles offers slips to one block, requires which of them it takes, and publishes it.
func (h holder) settles(offered []*lt.Pull, want ...*lt.Pull) {
	h.t.Helper()
	if got := h.l.Settle(offered...); !slices.Equal(got, want) {
		h.t.Fatalf("the block took %d of %d slips, and not the %d that were expected", len(got), len(offered), len(want))
	}
	h.publish()
}

func (h holder) lands(p *lt.Pull) {
	h.t.Helper()
	h.settles([]*lt.Pull{p}, p)
}

func (h holder) holds(owner string, want utxo.Amount) {
	h.t.Helper()
	if got := h.l.Balance(owner); got != want {
		h.t.Errorf("%s has %d, want %d", owner, got, want)
	}
}

func (h holder) cancel(p *lt.Pull) *lt.Pull {
	h.t.Helper()
	h.standsAs(p, "pending")
	h.press("Cancel this payment", nil, "Cancel a payment for good")
	h.speaksOfNoCoins()
	return h.sign()
}

func TestPaymentsByIDDoNotWaitForEachOther(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	h.review("to=bob&amount=1001", "1 GTC too little")
	first := h.pay(toBob)
	h.review("to=dave&amount=7&memo=thanks", "Check and sign")
	h.shows("Balance now1,000 GTC", "Pending50 GTC", "Afterwards943 GTC", "not joined 90 days after it lands", "it returns to alice")
	h.speaksOfNoCoins()
	h.look("review")
	second := h.sign()
	h.look("pending")
	h.visit("#/wallet")
	h.shows("You can spend943 GTC", "after 57 GTC in pending payments")
	loaded := call[[]string](h.tab, `return performance.getEntriesByType("resource").map((e) => e.name)`)
	if i := slices.IndexFunc(loaded, func(name string) bool { return strings.Contains(name, "wallet/coins/") }); i >= 0 {
		t.Errorf("paying by id loads %s", loaded[i])
	}
	h.review("to=carol&amount=950", "7 GTC short")

	h.lands(second)
	h.lands(h.l.PayFor("carol", "carol", "gift", txbody.Payment{To: "alice", Amount: 3, Memo: "for lunch"}))
	h.standsAs(second, "landed")
	h.standsAs(first, "pending")
	h.visit("#/wallet")
	h.shows("Due back7 GTC", "unless they join", "From carol", "+3 GTCfor lunch", "−7 GTCthanks")
	h.speaksOfNoCoins()
	h.review("to=dave&amount=7", "You may have made this payment already")
}

func TestACorrectionReusesTheID(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	mistake := h.pay("to=bob&amount=50")
	h.review("to=BOB&amount=5", "Replace it, or pay both?")
	h.shows("bob50 GTC")
	h.look("question")
	h.press("Replace it", nil, "It replaces")
	h.shows("Afterwards995 GTC")
	h.look("correction")
	second := h.sign()
	h.press("Correct it", nil, "Correct a payment")
	h.press("Review", values{"amount-0": "6"}, "It replaces")
	third := h.sign()
	if third.Slip.PaymentID != mistake.Slip.PaymentID || !third.Slip.Expires.After(second.Slip.Expires) {
		t.Fatalf("this does not supersede the others:\n%s", third.Slip)
	}
	h.standsAs(mistake, "replaced", "a newer version")
	h.review("to=bob&amount=9", "Replace it, or pay both?")
	h.press("Pay both", nil, "Afterwards985 GTC")
	other := h.sign()

	h.settles([]*lt.Pull{third, second, mistake, other}, third, other)
	h.holds("bob", 1015)
	h.standsAs(third, "landed")
	h.standsAs(second, "replaced", "This one never can")
}

func TestACorrectionThatComesTooLate(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	mistake := h.pay("to=bob&amount=50")
	h.review("to=bob&amount=5", "Replace it, or pay both?")
	h.press("Replace it", nil, "It replaces")
	correction := h.sign()
	h.review("to=bob&amount=6", "Replace it, or pay both?")
	h.lands(mistake)
	h.press("Replace it", nil, "cannot be replaced. Nothing was signed")
	h.settles([]*lt.Pull{correction})
	h.standsAs(mistake, "landed")
	h.standsAs(correction, "replaced", "Another version has landed")
	h.review("to=bob&amount=5", "50 GTC to bob, paid")
}

func TestCancellingSignsAVoidSlip(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	payment := h.pay(toBob)
	void := h.cancel(payment)
	h.look("cancellation")
	h.standsAs(payment, "pending", "Until that lands, this payment still can")
	h.review("to=bob&amount=5", "You have cancelled it")
	h.lacks(">Replace it<")
	h.settles([]*lt.Pull{payment, void}, void)
	h.standsAs(payment, "cancelled", "Nothing was paid")
	h.standsAs(void, "landed", "cancelled for good")

	fast := h.pay("to=bob&amount=5")
	slow := h.cancel(fast)
	h.lands(fast)
	h.standsAs(slow, "refused", "too late")
	h.standsAs(payment, "cancelled")
	h.load("#/wallet/" + ledger.SlipID(fast.Slip).String() + "?do=cancel")
	h.shows("has landed, and cannot be cancelled")
	h.review("to=bob&amount=4", "5 GTC to bob, paid")
}

func TestAnExpiredPaymentIsSignedAgainUnderItsID(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	first := h.pay(toBob)
	h.l.Now = h.l.Now.Add(49 * time.Hour)
	h.lands(h.l.PayByID("bob", "carol", 1, "later"))
	h.standsAs(first, "expired")
	h.press("Sign it again", nil, "Check and sign")
	second := h.sign()
	if second.Slip.PaymentID != first.Slip.PaymentID {
		t.Error("it has another id")
	}
	h.lands(second)
}

func TestALinkPaysOnceOnAnyDevice(t *testing.T) {
	t.Parallel()
	const link = toBob + "&id=comment-7"
	phone := newHolder(t, paysByID)
	laptop := phone.otherBrowser()
	second := phone.another()
	second.load("#/send?" + link)
	cancelled := phone.pay(link)
	if cancelled.Slip.PaymentID != txbody.DerivePaymentID(txbody.FromLink, "comment-7", 0) {
		t.Fatalf("the id is %s", cancelled.Slip.PaymentID)
	}
	second.press("Review", nil, "signed this link’s payment already")
	phone.load("#/send?" + link)
	phone.shows("You have signed this already")
	phone.lands(phone.cancel(cancelled))
	laptop.publish()

	fromPhone := phone.pay(link)
	fromLaptop := laptop.pay(link)
	laptop.load("#/wallet")
	phone.store(false)
	phone.load("#/send?" + link)
	if taken := phone.l.Settle(fromPhone); len(taken) != 1 || len(phone.l.Settle(fromLaptop)) != 0 {
		t.Fatal("the two devices did not pay exactly once")
	}
	phone.publish()
	phone.press("Review", nil, "has been paid already")
	laptop.publish()
	laptop.standsAs(fromLaptop, "landed")
	laptop.load("#/send?" + link)
	laptop.shows("This link has been paid", "bob50 GTCrent")
	laptop.look("paid link")
	phone.holds("bob", 1050)
}

func TestALinkThatReplacesAPaymentIsRemembered(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	h.pay("to=bob&amount=50&id=first")
	h.review("to=bob&amount=5&id=second", "Replace it, or pay both?")
	h.press("Replace it", nil, "It replaces")
	h.lands(h.sign())
	for _, id := range []string{"first", "second"} {
		h.load("#/send?to=bob&amount=5&id=" + id)
		h.shows("This link has been paid", "bob5 GTC")
	}
	h.load("#/send?to=Alice&amount=5&id=third")
	h.shows("This link pays you")
	h.load("#/join?name=dave")
	h.shows("That link is for dave", "the wallet of alice")
}

func TestSlipsFromBeforeTheAdoptionStayPending(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	old := h.pay(toBob)
	h.l.Land(h.l.PolicySlip("bob", lt.Rules2))
	h.publish()
	h.standsAs(old, "pending", "Post it")
	h.visit("#/wallet")
	h.shows("after 50 GTC in pending payments")
	h.review("to=bob&amount=5", "before this ledger adopted rules 2")
	h.lacks(">Replace it<")
	h.press("Pay both", nil, "Afterwards945 GTC")
	next := h.sign()
	h.settles([]*lt.Pull{next, old}, old, next)
	h.standsAs(old, "landed")
}

func TestTheFrozenWalletsOpenUnderRules2(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	h.store(true)
	h.load("#/wallet")
	h.press("To bob", nil, "did not land in time")
	h.speaksOfNoCoins()

	h.storeFile("browser-wallet-2.json", true)
	h.load("#/wallet")
	h.shows("To bobexpired", "To carolreplaced", "To carolexpired", "To davecancelled", "New bountyexpired", "your vote")
	h.review("to=carol&amount=5&id=frozen", "Check and sign")
	h.lands(h.sign())
}

func TestBackAndReloadKeepAForm(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	typed := func() []string {
		return call[[]string](h.tab, `return [...document.querySelectorAll("main :is(input, textarea)")].map((box) => box.value)`)
	}
	want := []string{"bob", "5", "rent", "carol", "6", "", "dave, 7"}
	h.load("#/send?to=bob&amount=1")
	h.press("Add a recipient", nil, "")
	h.press("Review", values{"amount-0": "5", "memo-0": "rent", "to-1": "carol", "amount-1": "6", "list": "dave, 7"}, "Check and sign")
	hands[bool](h.tab, `fill(args[0]); history.back(); await shown("What for"); return true`, values{"passphrase": passphrase})
	if got := typed(); !slices.Equal(got, want) {
		t.Errorf("after Back the form has %q", got)
	}
	h.press("Review", nil, "Check and sign")
	hands[bool](h.tab, `fill(args[0]); return true`, values{"passphrase": passphrase})
	if kept := call[string](h.tab, `return JSON.stringify(history.state)`); strings.Contains(kept, passphrase) {
		t.Errorf("the history holds %s", kept)
	}
	h.reload()
	if got := typed(); !slices.Equal(got, want) {
		t.Errorf("after a reload the form has %q", got)
	}
	h.look("form")

	hands[bool](h.tab, `return true`) // which loads the test's own script while the site is there
	h.change(func() { h.files, h.expected = emptySite, fromNetwork })
	h.press("Review", nil, "Check your connection")
	h.lacks("summary.json")
}
