package round

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func listOf(payments ...txbody.Payment) *List {
	list := new(List)
	for _, p := range payments {
		list.Rows = append(list.Rows, Row{Payment: p})
	}
	return list
}

func crowd(n int, amount utxo.Amount, memo string) []txbody.Payment {
	var payments []txbody.Payment
	for i := range n {
		payments = append(payments, txbody.Payment{To: fmt.Sprint("p", i), Amount: amount, Memo: memo})
	}
	return payments
}

func TestSendReadsTheListUnchanged(t *testing.T) {
	var payments []txbody.Payment
	names := "bob Total sum recipient amount memo 123 2027 1e5 GTC 5k March round j.doe a.csv 1.2 fund/grants pts"
	for name := range strings.FieldsSeq(names) {
		for _, memo := range []string{"Stipend for 2027-03", `Stipend for 2027-03: "a", b | c | 5, @bob # x`} {
			payments = append(payments, txbody.Payment{To: name, Amount: 100, Memo: memo})
		}
	}
	w := newWorld(t)
	w.ledger.Policy = w.ledger.Policy.On(ledger.Gitea)
	w.ledger.Policy.Symbol = "pts"
	parts := lt.Must(w.round("").Parts(listOf(payments...)))(t)
	read := lt.Must(payout.ParseFor(w.ledger.Policy, textfile.Text{Content: parts[0].CSV}, payout.Picks{}))(t)
	if !slices.Equal(read.Payments, payments) || !strings.Contains(parts[0].CSV, "\nbob,100,") {
		t.Errorf("%s\nis read as %v", parts[0].CSV, read.Payments)
	}

	// The reader trims a memo.
	if _, err := w.round("").Parts(listOf(txbody.Payment{To: "bob", Amount: 1, Memo: "a\u200b"})); err == nil {
		t.Error("a list that reads otherwise was given out")
	}
}

func TestEachPartFitsOneTransfer(t *testing.T) {
	for _, c := range []struct {
		name     string
		payments []txbody.Payment
		limit    utxo.Amount
		want     []int
	}{
		{"none", nil, 0, nil},
		{"a full slip", crowd(500, 1, "x"), 0, []int{500}},
		{"many rows", crowd(1001, 1, "x"), 0, []int{500, 500, 1}},
		{"long memos", crowd(300, 1, strings.Repeat("x", 200)), 0, []int{212, 88}},
		{"the policy's limit", crowd(5, 10, "x"), 20, []int{2, 2, 1}},
		{"the greatest amount", crowd(2, utxo.MaxAmount, "x"), 0, []int{1, 1}},
	} {
		w := newWorld(t)
		w.ledger.Policy.MaxAmount = c.limit
		var sizes []int
		var joined []txbody.Payment
		for i, part := range lt.Must(w.round("").Parts(listOf(c.payments...)))(t) {
			sizes = append(sizes, len(part.Payments))
			joined = append(joined, part.Payments...)
			if want := []string{"round-2027-03", "round-2027-03-part2", "round-2027-03-part3"}[i]; part.ID != want {
				t.Errorf("%s: the id is %s, want %s", c.name, part.ID, want)
			}
		}
		if !slices.Equal(sizes, c.want) || !slices.Equal(joined, c.payments) {
			t.Errorf("%s: the parts have %v rows, want %v", c.name, sizes, c.want)
		}
	}
}

// paidIDs has what fund/pool has paid, by the text of its id.
type paidIDs map[string][]txbody.Payment

func (p paidIDs) CurrentID(payer string, _ txbody.IDSource, text string) (txbody.PaymentID, *ledger.UsedID, error) {
	if payer != "fund/pool" || p[text] == nil {
		return txbody.PaymentID{}, nil, nil
	}
	return txbody.PaymentID{}, &ledger.UsedID{Payments: ledger.HashPayments(p[text])}, nil
}

func TestNoPartIsOfferedOnceAPaidOneHasChanged(t *testing.T) {
	w := newWorld(t)
	w.ledger.Policy.MaxAmount = 2
	r := w.round("")
	rows := crowd(4, 1, "x")
	parts := lt.Must(r.Parts(listOf(rows...)))(t)
	for _, c := range []struct {
		ids  paidIDs
		want []bool // nil for ErrPaidOtherwise
	}{
		{paidIDs{"round-2027-02": rows}, []bool{false, false}},
		{paidIDs{"round-2027-03": rows[:2]}, []bool{true, false}},
		{paidIDs{"round-2027-03-part2": rows[2:]}, []bool{false, true}},
		{paidIDs{"round-2027-03": rows[1:3]}, nil},
		{paidIDs{"round-2027-03-part3": rows[3:]}, nil},
		{paidIDs{"round-2027-03-part5": rows[3:]}, nil},
	} {
		got, err := r.Paid(c.ids, parts)
		if !slices.Equal(got, c.want) || errors.Is(err, ErrPaidOtherwise) != (c.want == nil) {
			t.Errorf("after %v: %v, %v", c.ids, got, err)
		}
	}
}
