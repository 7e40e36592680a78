package wallet

import (
	"os"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// rules2Ledger has no forge. The test's slips go to files in a folder of its own.
func rules2Ledger(t *testing.T) *lt.Ledger {
	l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
	t.Chdir(t.TempDir())
	return l
}

// signedElsewhere returns a slip that bob has signed at some time, on another machine.
func signedElsewhere(t *testing.T, w *Wallet, at time.Time, content txbody.Slip) *txbody.Slip {
	slip := lt.Must(draft.Slip(w.Ledger.State, w.Ledger.Chain.Tip(), at, content))(t)
	lt.Must(0, slip.Sign(lt.Key("bob")))(t)
	return slip
}

func TestACommandAndALinkPayOnceBetweenThem(t *testing.T) {
	l := rules2Ledger(t)
	id := txbody.DerivePaymentID(txbody.FromLink, "tip-7", 0)
	l.Land(l.Post(draft.PaySlip("bob", "bob", id, rent.Payments), nil))
	w := bobsWallet(t, l, "")
	for typed, isPaid := range map[string]bool{"link:tip-7": true, "tip-7": false} {
		r := lt.Must(w.Send(t.Context(), pay.Order{ID: typed, Payments: rent.Payments}))(t)
		if r.Landed != isPaid || (r.PaymentID == id) != isPaid {
			t.Errorf("the id %q gives %+v", typed, r)
		}
	}
}

func TestANewPaymentDoesNotTakeAnIDThatMayHaveBeenPaidUnseen(t *testing.T) {
	l := rules2Ledger(t)
	lt.Must(l.Repo.Git(t.Context(), "remote", "add", "origin", t.TempDir()))(t)
	w := openAsBob(t, l, Options{Out: "new.slip"})
	var said strings.Builder
	w.Console.Log = &said

	// Bob has passed a file on, and it has expired since the clone's last block.
	id := txbody.PaymentID{1}
	signed := w.Ledger.Now().Add(-w.Ledger.State.Policy.Expiry() - time.Hour)
	old := signedElsewhere(t, w, signed, draft.PaySlip("bob", "bob", id, rent.Payments))
	lt.Must(0, w.ByID.Journal.SaveSlip(old, journal.Location{Way: journal.AsFile}))(t)
	intent := &journal.Intent{Payer: "bob", PaymentID: id, Stage: journal.Reported, Touched: signed}
	lt.Must(0, w.ByID.Journal.SaveIntent(intent))(t)

	_, err := w.Send(t.Context(), pay.Order{Payments: rent.Payments})
	if err == nil || !strings.Contains(err.Error(), "may have landed") {
		t.Fatalf("the same command gives %v", err)
	}
	set := lt.Must(w.Pending.Read(t.Context(), pending.Filter{}))(t)
	lt.Must(0, w.ByID.WarnOfLost(t.Context(), set))(t)
	if strings.Contains(said.String(), "has not landed") {
		t.Errorf("the wallet says what it cannot know: %s", &said)
	}
	if r := lt.Must(w.Send(t.Context(), pay.Order{Payments: rent.Payments, Again: true}))(t); r.PaymentID == id {
		t.Error("another payment has the id of the first")
	}

	l.Now = old.Expires.Add(time.Minute)
	l.Land(l.PayByID("alice", "carol", 1, "later"))
	if lt.Must(openAsBob(t, l, Options{Offline: true}).Ledger.MayLackBlocks(t.Context(), old.Expires))(t) {
		t.Error("a later block does not show that the slip has not landed")
	}
}

func TestACorrectionMayBeOfAnotherKind(t *testing.T) {
	l := rules2Ledger(t)
	openBounty(l, "alice", "docs")
	w := bobsWallet(t, l, "")
	terms := txbody.BountyTerms{Subject: "docs", Arbiter: "bob", Deadline: w.Ledger.Now().AddDate(0, 1, 0)}
	content := draft.BountySlip("bob", "bob", txbody.PaymentID{1}, terms, 5)
	first := signedElsewhere(t, w, w.Ledger.Now().AddDate(0, 0, 1), content)
	lt.Must(0, os.WriteFile("first.slip", []byte(first.String()), 0o600))(t)

	order := pledgeOf(5, "")
	order.Replace = lt.Must(w.FindPayment(t.Context(), pending.Target{File: "first.slip"}))(t)
	second := lt.Must(ledger.ReadSlip(lt.Must(w.Pledge(t.Context(), "docs", order))(t).Body))(t)
	if second.PaymentID != first.PaymentID || !second.Expires.After(first.Expires) {
		t.Errorf("the first is\n%s\nand the second\n%s", first, second)
	}
}
