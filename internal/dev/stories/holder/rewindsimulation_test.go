package holder_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A rewinder is an operator who keeps every slip, and does not keep every block.
// Bob's payment number n pays carol n, under the id n.
type rewinder struct {
	*hub
	rand *rand.Rand

	// slips are all that were ever signed, alice's included.
	slips []*txbody.Slip
	// line is the blocks that the operator may go back to, oldest first. The last is the tip.
	line []object.ID
	// pushed is how many of those the remote has. Only bob's clone has the others.
	pushed int
}

const rewoundPayments = 4

// TestNoLostBlockPaysAnIDTwice gives up blocks, repairs the history and rewinds the remote, between a holder's runs.
func TestNoLostBlockPaysAnIDTwice(t *testing.T) {
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := &rewinder{hub: newHub(t), rand: rand.New(rand.NewPCG(seed, 23))}
			r.line = []object.ID{r.Tip()}
			r.pushed = 1
			losses := []func(){r.abandon, r.repair, r.rewind}
			for round := range 2 * len(losses) {
				n := 1 + round%rewoundPayments
				r.payBob(n)
				r.send(n)
				r.meddle()
				losses[(round+int(seed))%len(losses)]()
				r.send(n)
				if r.rand.IntN(3) > 0 {
					r.landAll()
				}
			}
			r.finish()
		})
	}
}

// payBob lands a coin that the wallet will pick for a payment.
func (r *rewinder) payBob(n int) {
	gift := r.PaySlip("alice", "bob", utxo.Amount(n), strconv.Itoa(len(r.slips))).Slip
	r.slips = append(r.slips, gift)
	r.land(gift)
}

func (r *rewinder) meddle() {
	slip := r.slips[r.rand.IntN(len(r.slips))]
	switch r.rand.IntN(4) {
	case 0:
		r.send(1 + r.rand.IntN(rewoundPayments))
	case 1:
		r.land(slip)
	case 2:
		r.land(r.slips[len(r.slips)-1])
	default:
		if slip.From != "bob" {
			return
		}
		_, err := r.open("").Cancel(r.t.Context(), pending.Target{ID: ledger.SlipID(slip).String()})
		if !hint.IsRefused(err) {
			lt.Must(0, err)(r.t)
		}
	}
}

// send runs the command for one payment, and checks what the wallet says of it.
func (r *rewinder) send(n int) {
	w := r.open(filepath.Join(r.t.TempDir(), "pay.slip"))
	order := pay.Order{ID: strconv.Itoa(n), Payments: []txbody.Payment{{To: "carol", Amount: utxo.Amount(n)}}}
	receipt, err := w.Send(r.t.Context(), order)
	r.t.Logf("send %d: %v", n, err)
	if hint.IsRefused(err) {
		return
	}
	lt.Must(0, err)(r.t)
	lt.Must(0, w.Follower.Done(receipt))(r.t)
	if receipt.Landed != (r.times(n) == 1) {
		r.t.Fatalf("payment %d has landed %d times, and the wallet says %v", n, r.times(n), receipt.Landed)
	}
	if receipt.Resumed {
		return
	}
	slip := lt.Must(txbody.ParseSlip(receipt.Body))(r.t)
	if slices.ContainsFunc(r.slips, func(old *txbody.Slip) bool { return slices.Equal(old.Payments, slip.Payments) }) {
		// The wallet may rely on a block that has spent the coin of an earlier slip. Those blocks now stay.
		r.push()
		r.line = []object.ID{r.Tip()}
		r.pushed = 1
	}
	r.slips = append(r.slips, slip)
}

// times counts a payment's coins at the tip. Carol spends none.
func (r *rewinder) times(n int) int {
	return len(slices.DeleteFunc(r.Coins("carol"), func(c utxo.Coin) bool { return c.Amount != utxo.Amount(n) }))
}

// land makes a block of a slip in bob's clone, if the rules allow.
func (r *rewinder) land(slip *txbody.Slip) {
	if !r.tryBlock(slip) {
		return
	}
	r.line = append(r.line, r.Tip())
	r.show()
	for n := 1; n <= rewoundPayments; n++ {
		if r.times(n) > 1 {
			r.t.Fatalf("payment %d has landed twice", n)
		}
	}
}

func (r *rewinder) tryBlock(slip *txbody.Slip) bool {
	if _, err := ledger.JudgeSlip(r.State(), ledger.Posting{Slip: slip, At: r.Now}); err != nil {
		return false
	}
	p := &lt.Pull{Slip: slip}
	p.Body = slip.String()
	r.Land(p)
	r.t.Logf("landed %s", slip.Title())
	return true
}

// show puts the tip on the main of bob's clone.
func (r *rewinder) show() {
	r.git("-C", r.clone, "fetch", "--quiet", "--force", "--update-head-ok", r.Save(), "main:main")
}

// push puts the tip on the remote, and has bob look at it. He accepts whatever history he finds.
func (r *rewinder) push() {
	r.show()
	r.git("fetch", "--quiet", "--force", r.Dir, "main:main")
	r.pushed = len(r.line)
	lt.Must(0, r.open("").Ledger.AcceptHistory(r.t.Context()))(r.t)
}

func (r *rewinder) goBackTo(blocks int) {
	r.line = r.line[:blocks]
	r.Reset(r.line[blocks-1])
}

// abandon gives up the blocks that were not pushed.
func (r *rewinder) abandon() {
	r.t.Log("abandon")
	r.goBackTo(r.pushed)
	r.push()
}

// rewind has the remote lose blocks that bob has seen there.
func (r *rewinder) rewind() {
	r.t.Log("rewind")
	r.push()
	r.goBackTo(1 + r.rand.IntN(max(1, len(r.line)-1)))
	r.push()
}

// repair pushes a commit that fails the audit, in place of the blocks that were not pushed.
// Their slips land on top of it, and a repair then undoes all that.
func (r *rewinder) repair() {
	r.t.Log("repair")
	r.goBackTo(r.pushed)
	stolen := ledger.Format2.CoinPath(r.Coins("carol")[0].ID)
	r.Reset(r.Commit([]object.Edit{{Path: stolen}}, "Take a coin"))
	for _, slip := range r.slips {
		r.tryBlock(slip)
	}
	r.push()
	by := gitdb.Author{Name: "x", Email: "x@example.org", When: r.Now}
	r.Reset(lt.Must(audit.NewRepair(r.t.Context(), r.Repo, audit.Options{Tip: r.Tip()}, by))(r.t).Commit)
	r.line = append(r.line, r.Tip())
	r.push()
}

// landAll settles every slip again, as the hints tell an operator to.
func (r *rewinder) landAll() {
	for before := (object.ID{}); before != r.Tip(); {
		before = r.Tip()
		for _, i := range r.rand.Perm(len(r.slips)) {
			r.land(r.slips[i])
		}
	}
}

// finish has the holder run each command once more, and lands all that can land.
func (r *rewinder) finish() {
	for n := 1; n <= rewoundPayments; n++ {
		r.landAll()
		r.send(n)
	}
	r.landAll()
}
