package trust_test

import (
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// openBounty adopts rules 2, has alice open a bounty with 50, and returns its account.
func (w *world) openBounty() string {
	w.Land(w.PolicySlip("alice", lt.Rules2))
	opening := w.OpenBounty("alice", "alice", "alice", "the flaky test", 50)
	w.publish(w.Land(opening))
	return opening.Slip.OpenedBounty()
}

// award publishes a block in which alice awards all of her bounty.
func (w *world) award(bounty, winner string) object.ID {
	return w.publish(w.Land(w.CloseBounty("alice", "alice", bounty, txbody.Payment{To: winner, Amount: 50})))
}

func TestAnAwardThatARewriteGivesToAnotherIsLost(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	bounty := w.openBounty()
	open := w.Tip()
	w.want(online, w.award(bounty, "bob"))
	w.Reset(open)
	status := w.want(online, w.award(bounty, "carol"), rewritten, "removed the payment of 50 GTC from "+bounty+" to bob")
	wantRefusal(t, status, trust.ErrRewritten)
}

func TestAnAwardThatARepairUndoesIsReported(t *testing.T) {
	t.Parallel()
	for _, landsAgain := range []bool{false, true} {
		w := newWorld(t)
		bounty := w.openBounty()
		award := w.CloseBounty("alice", "alice", bounty, txbody.Payment{To: "bob", Amount: 50})
		w.breakHistory()
		w.Land(award)
		repaired := w.repair()
		if landsAgain {
			w.want(online, w.publish(w.Land(award)))
		} else {
			w.want(online, repaired, "a repair has undone the payment of 50 GTC from "+bounty+" to bob")
		}
	}
}

func TestAnAcceptedRotationThatARepairUndoesIsReported(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	fork := w.Tip()
	rotation := w.publish(w.Land(w.KeySlip(txbody.SlipRotate, "bob", "new")))
	w.want(online, rotation)
	w.Reset(fork)
	w.Land(w.PaySlip("carol", "alice", 2, ""))
	w.Reset(w.Commit(nil, "Merge", rotation))
	repaired := w.repair()
	w.want(online, repaired, "a repair has undone 1 change (of keys")
	w.want(online, repaired)
}
