package operator

import (
	"slices"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// withFund returns a world in which any two of the three can spend the 500 coins of fund/pot.
func withFund(t *testing.T) *world {
	w := newWorld(t)
	w.Land(w.FundSlip("alice", "pot", 2, "alice", "bob", "carol"))
	w.Land(w.PaySlip("alice", "fund/pot", 500, ""))
	w.git(w.bare, "fetch", "--quiet", w.Save(), "main:main")
	return w
}

// approved returns a file with a slip and the vote of bob.
func (w *world) approved(p *lt.Pull) string { return w.file(p.Body + w.vote(p, "bob")) }

func TestNoSlipOfARunVoidsAnother(t *testing.T) {
	rotation := func(w *world) string { return w.file(w.KeySlip(txbody.SlipRotate, "alice", "new").Body) }
	edit := func(w *world) string { return w.approved(w.FundSlip("alice", "pot", 1, "carol")) }
	payment := func(w *world) string {
		return w.approved(w.PayFromFund("alice", "pot", txbody.Payment{To: "carol", Amount: 5}))
	}
	policy := func(w *world) string {
		return w.approved(w.PolicySlip("alice", func(p *ledger.Policy) { p.ExpiryHours = 72 }))
	}
	creation := func(w *world) string { return w.file(w.FundSlip("alice", "other", 1, "bob").Body) }
	toNewFund := func(w *world) string { return w.file(w.PaySlip("alice", "fund/other", 5, "").Body) }
	for name, slips := range map[string][]func(*world) string{
		"an edit of the signers, and a payment that they approved": {edit, payment, rotation},
		"a rotation, and a policy under the old key":               {rotation, policy, payment},
		"a rotation, and a payment to a fund that is new":          {rotation, toNewFund, creation},
	} {
		t.Run(name, func(t *testing.T) {
			w := withFund(t)
			var files []string
			for _, write := range slips {
				files = append(files, write(w))
			}
			w.settle(w.options(w.clone(), files...), "3/0/0")
			slices.Reverse(files)
			w.settle(w.options(w.bare, files...), "3/0/0")
		})
	}
}

func TestAPaymentWaitsForAllThatItPays(t *testing.T) {
	w := withFund(t)
	w.Land(w.PolicySlip("alice", func(p *ledger.Policy) { p.Quorum = p.HighQuorum }))
	w.git(w.bare, "fetch", "--quiet", w.Save(), "main:main")
	list := txbody.Slip{Kind: txbody.SlipTransfer, From: "bob", Inputs: w.PaySlip("bob", "carol", 1, "").Slip.Inputs,
		Payments: []txbody.Payment{{To: "fund/pot", Amount: 1}, {To: "dave", Amount: 1}}}
	w.post(w.Post(list, nil), w.KeySlip(txbody.SlipRegister, "dave", "dave"), w.FundSlip("alice", "other", 1, "bob"), w.PaySlip("carol", "fund/other", 1, ""))
	before := w.inbox(w.bare)
	w.settle(w.options(w.bare), "0/0/4")
	same(t, "the inbox", w.inbox(w.bare), before)
}

func TestARegistrationDoesNotOutvoteAnApprovedSlip(t *testing.T) {
	for name, write := range map[string]func(*world) string{
		"a policy": func(w *world) string {
			return w.approved(w.PolicySlip("alice", func(p *ledger.Policy) { p.Council = []string{"alice", "bob"} }))
		},
		"a recovery": func(w *world) string {
			p := w.KeySlip(txbody.SlipRecover, "carol", "new")
			return w.file(p.Body + w.vote(p, "alice") + w.vote(p, "bob"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			join := w.KeySlip(txbody.SlipRegister, "dave", "dave")
			registration := w.file(join.Body + w.vote(join, "alice") + w.vote(join, "bob"))
			payment := w.file(w.PaySlip("bob", "dave", 1, "").Body)
			w.settle(w.options(w.bare, registration, payment, write(w)), "3/0/0")
		})
	}
}

func TestEveryKindOfSlipHasARound(t *testing.T) {
	for _, kind := range txbody.SlipKinds() {
		slips := []*candidate{{forms: []*txbody.Slip{{Kind: kind}}}}
		all := rounds(slips)
		offers, _ := offer(nil, slips, all[len(all)-1])
		if len(offers) != 1 || offers[0].Later {
			t.Errorf("a slip of the kind %s is never offered", kind)
		}
	}
}
