package journal

import (
	"os"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

func newPayment(t *testing.T, id string) *Payment {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	transfer := &Transfer{Body: l.PaySlip("bob", "carol", 5, id).Body}
	lt.Must(0, transfer.Parse())(t)
	return &Payment{Order: transfer.Order(), ID: id, Stage: Begun, Transfers: []*Transfer{transfer}}
}

func TestOnlyAPaymentWithAnIDOutlivesItsRetirement(t *testing.T) {
	j := In(t.TempDir())
	for _, p := range []*Payment{newPayment(t, ""), newPayment(t, "rent")} {
		lt.Must(0, j.Save(p))(t)
		lt.Must(0, j.Retire(p))(t)
	}
	if left := lt.Must(j.Payments())(t); len(left) != 0 {
		t.Errorf("%d are under way", len(left))
	}
	if kept := lt.Must(j.PaymentsWithID())(t); len(kept) != 1 || lt.Must(j.Payment("BOB", "rent"))(t) == nil {
		t.Errorf("%d are kept, or the id is not found", len(kept))
	}
	if lt.Must(j.Payment("carol", "rent"))(t) != nil {
		t.Error("bob's id is carol's too")
	}
}

func TestAmendSparesAPaymentThatWasSignedForSince(t *testing.T) {
	j := In(t.TempDir())
	stale := newPayment(t, "rent")
	lt.Must(0, j.Save(stale))(t)
	fresh := lt.Must(j.Payment("bob", "rent"))(t)
	fresh.Transfers = append(fresh.Transfers, newPayment(t, "rent").Transfers...)
	lt.Must(0, j.Save(fresh))(t)

	lt.Must(0, j.Amend(stale, (*Payment).GiveUp))(t)
	if stage := lt.Must(j.Payment("bob", "rent"))(t).Stage; stage != Begun {
		t.Errorf("a stale run has made it %s", stage)
	}
	lt.Must(0, j.Amend(fresh, (*Payment).GiveUp))(t)
	if stage := lt.Must(j.Payment("bob", "rent"))(t).Stage; stage != Followed {
		t.Errorf("it is still %s", stage)
	}
}

func TestADamagedPaymentStopsOnlyItsOwnOrder(t *testing.T) {
	j := In(t.TempDir())
	plain := newPayment(t, "")
	named := newPayment(t, "rent")
	for _, p := range []*Payment{plain, named} {
		lt.Must(0, j.Save(p))(t)
		lt.Must(0, os.WriteFile(p.File(), nil, 0o644))(t)
	}
	if _, err := j.Payment("bob", "rent"); err == nil || j.CheckOrder(plain.Order) == nil {
		t.Error("a damaged payment is taken for none")
	}
	lt.Must(0, j.CheckOrder(OrderOf("bob", nil)))(t)
}
