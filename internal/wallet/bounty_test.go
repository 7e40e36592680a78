package wallet

import (
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// openBounty lands a bounty of 10 whose arbiter is bob, and returns its account.
func openBounty(l *lt.Ledger, opener, subject string) string {
	terms := txbody.BountyTerms{Subject: subject, Arbiter: "bob", Deadline: l.Now.AddDate(5, 0, 0)}
	p := l.Post(draft.BountySlip(opener, opener, lt.ID(subject), terms, 10), nil)
	l.Land(p)
	return p.Slip.OpenedBounty()
}

func pledgeOf(amount utxo.Amount, id string) pay.Order {
	return pay.Order{ID: id, Payments: []txbody.Payment{{Amount: amount}}}
}

func awardAll(t *testing.T, w *Wallet, to string) *outbox.Result {
	return lt.Must(w.AwardBounty(t.Context(), "docs", []txbody.Payment{{To: to}}))(t)
}

func slipOf(t *testing.T, r *outbox.Result) *txbody.Slip { return lt.Must(ledger.ReadSlip(r.Body))(t) }

func TestALaterAwardWithdrawsTheOneBeforeIt(t *testing.T) {
	l := rules2Ledger(t)
	openBounty(l, "alice", "docs")
	w := bobsWallet(t, l, "")
	var said strings.Builder
	w.Console.Log = &said

	first := awardAll(t, w, "carol")
	if amount := slipOf(t, first).Payments[0].Amount; amount != 10 {
		t.Errorf("all of it is %d", amount)
	}
	second := awardAll(t, w, "alice")
	if !strings.Contains(said.String(), "This replaces "+first.Label()) {
		t.Errorf("the wallet says %s", &said)
	}
	if open := lt.Must(w.Proposals(t.Context(), false))(t); len(open) != 1 || open[0].ID() != second.ID {
		t.Errorf("the open proposals are %v", open)
	}
	if rerun := awardAll(t, w, "alice"); !rerun.Resumed || rerun.ID != second.ID {
		t.Errorf("a rerun gives %+v", rerun)
	}
}

func TestGoingBackToAnAwardWinsOverItsCorrection(t *testing.T) {
	l := rules2Ledger(t)
	account := openBounty(l, "alice", "docs")
	w := bobsWallet(t, l, "")
	first := awardAll(t, w, "carol")

	// A browser, whose clock is a day ahead, cancels the bounty instead. It cannot withdraw the award.
	cancel := signedElsewhere(t, w, w.Ledger.Now().AddDate(0, 0, 1), draft.CloseSlip("bob", "bob", account, nil))
	c := w.Ledger.Clone
	author := c.LocalAuthor(t.Context(), "bob")
	lt.Must(c.PutInbox(t.Context(), "", ledger.SlipID(cancel), cancel.String(), object.ID{}, author))(t)
	e := lt.Must(w.Pending.Find(t.Context(), pending.Target{File: first.File}))(t)
	if state := e.PaymentStateNow(); state != proposal.PaymentReplaced {
		t.Errorf("the award is %s", state)
	}

	if third := slipOf(t, awardAll(t, w, "carol")); !third.Expires.After(cancel.Expires) {
		t.Errorf("the cancellation is\n%s\nand wins over\n%s", cancel, third)
	}
}

func TestAPledgeStaysPaidWhenItsSubjectNamesAnotherBounty(t *testing.T) {
	l := rules2Ledger(t)
	first := openBounty(l, "alice", "docs")
	l.Land(l.PayByID("bob", first, 5, "march"))
	l.Land(l.CloseBounty("bob", "bob", first))
	openBounty(l, "carol", "docs")
	openBounty(l, "carol", "logo")
	w := bobsWallet(t, l, "")

	if r := lt.Must(w.Pledge(t.Context(), "docs", pledgeOf(5, "march")))(t); !r.Landed || !r.Resumed {
		t.Errorf("a rerun gives %+v", r)
	}
	for subject, amount := range map[string]utxo.Amount{"docs": 6, "logo": 5} {
		_, err := w.Pledge(t.Context(), subject, pledgeOf(amount, "march"))
		if err == nil || !strings.Contains(err.Error(), "with other recipients") {
			t.Errorf("%d for %s under the same id gives %v", amount, subject, err)
		}
	}
}

func TestOpeningABountyAgainKeepsItsDeadline(t *testing.T) {
	l := rules2Ledger(t)
	openBounty(l, "bob", "landed")
	w := bobsWallet(t, l, "")
	terms := txbody.BountyTerms{Subject: "pending", Arbiter: "bob", Deadline: w.Ledger.Now().AddDate(0, 1, 0)}
	first := lt.Must(w.OpenBounty(t.Context(), terms, pledgeOf(10, "pending")))(t)
	if got := slipOf(t, first).Terms.Deadline; got.Unix() != terms.Deadline.Unix() {
		t.Errorf("the deadline is %v, want %v", got, terms.Deadline)
	}
	for _, subject := range []string{"landed", "pending"} {
		r := lt.Must(w.OpenBounty(t.Context(), txbody.BountyTerms{Subject: subject}, pledgeOf(10, subject)))(t)
		if !r.Resumed || r.Landed != (subject == "landed") {
			t.Errorf("a rerun of the %s one gives %+v", subject, r)
		}
	}
}

func TestWhatTheBountyActsRefuse(t *testing.T) {
	ctx := t.Context()
	l := rules2Ledger(t)
	openBounty(l, "alice", "docs")
	w := bobsWallet(t, l, "")
	ofRules1 := bobsWallet(t, lt.New(t, lt.Config{Policy: lt.NoForge}), "")
	byPull := bobsWallet(t, lt.New(t, lt.Config{Policy: lt.Rules2}), "branch")
	forFund := openAsBob(t, l, Options{Fund: "fund/pot"})
	open := func(w *Wallet, arbiter string) (*outbox.Result, error) {
		return w.OpenBounty(ctx, txbody.BountyTerms{Subject: "logo", Arbiter: arbiter}, pledgeOf(5, ""))
	}
	refuses := func(want string) func(*outbox.Result, error) {
		return func(_ *outbox.Result, err error) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
	refuses("need rules 2")(open(ofRules1, ""))
	refuses("need rules 2")(ofRules1.Pledge(ctx, "docs", pledgeOf(5, "id")))
	refuses("never by a pull request")(open(byPull, ""))
	refuses("could not award")(open(w, "nobody"))
	refuses("no fund")(open(w, "fund/pot"))
	refuses("must pay someone")(w.AwardBounty(ctx, "docs", nil))
	refuses("is bob, not fund/pot")(forFund.CancelBounty(ctx, "docs"))
}
