package bitcoin

import (
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// The key of an output follows from the commits before it, so to forget which
// commit a transaction marked is to lose the coins. The journal therefore
// lists, for each output, every transaction that was signed to spend it, from
// before it is sent. Nothing is ever removed: one that a node turned down, or
// that was replaced, may still be mined. The chain says which of them counts.

// attempt is a signed spend of a trail's tip.
type attempt struct {
	// Mark is the entry that it adds to the trail, or nil if it closes the trail.
	Mark *gitmark.Output `json:"mark,omitempty"`
	// Added is the satoshis in its other inputs.
	Added int64  `json:"added,omitempty"`
	TxHex string `json:"tx"`

	tx *wire.MsgTx
}

// after returns the trail as the attempt leaves it.
func (a attempt) after(trail gitmark.Trail) gitmark.Trail {
	if a.Mark != nil {
		return trail.With(*a.Mark)
	}
	trail.End = new(a.tx.TxHash())
	return trail
}

func (a attempt) closes() bool { return a.Mark == nil }

// is returns a test for the attempt with an id.
func is(txid chainhash.Hash) func(attempt) bool {
	return func(a attempt) bool { return a.tx.TxHash() == txid }
}

func journalEntry(spent gitmark.Output) string {
	return fmt.Sprintf("bitcoin-%s/%s-%d", spent.Network, spent.OutPoint.Hash, spent.OutPoint.Index)
}

// attempts returns the known spends of the trail's tip, oldest first.
func (m *Marker) attempts(trail gitmark.Trail) (attempts []attempt, err error) {
	tip, ok := trail.Tip()
	if !ok {
		return nil, nil
	}
	if err := m.Journal.Load(journalEntry(tip), &attempts); err != nil {
		return nil, err
	}
	for i := range attempts {
		a := &attempts[i]
		if a.tx, err = decodeTx(a.TxHex); err != nil || a.closes() != gitmark.IsClosing(a.tx) || !a.closes() && a.Mark.Commit == nil {
			return nil, fault.Errorf("the journal entry %s has a spend that is neither a mark of a commit nor a closing", journalEntry(tip)).
				Hintf("it may describe a transaction that was sent: repair or restore it before going on")
		}
	}
	return attempts, nil
}

// beyond returns every attempt that leads on from the trail's tip, by any path.
func (m *Marker) beyond(trail gitmark.Trail) ([]attempt, error) {
	all, err := m.attempts(trail)
	seen := map[wire.OutPoint]bool{}
	for i := 0; i < len(all) && err == nil; i++ {
		if mark := all[i].Mark; mark != nil && !seen[mark.OutPoint] {
			seen[mark.OutPoint] = true
			var next []attempt
			next, err = m.attempts(gitmark.Trail{Start: mark})
			all = append(all, next...)
		}
	}
	return all, err
}

// remember makes an attempt the latest for the trail's tip.
func (m *Marker) remember(trail gitmark.Trail, a *attempt) error {
	attempts, err := m.attempts(trail)
	if err != nil {
		return err
	}
	if a.TxHex, err = encodeTx(a.tx); err != nil {
		return err
	}
	tip, _ := trail.Tip()
	return m.Journal.Save(journalEntry(tip), append(slices.DeleteFunc(attempts, is(a.tx.TxHash())), *a))
}

// Plan is a broadcast that waits for consent. Amounts are in satoshis.
type Plan struct {
	Network string
	Txid    chainhash.Hash
	// Mark is the trail's next entry. A closing has none, and pays the address To.
	Mark *gitmark.Output
	To   string
	// Amount is what the mark or the address gets, and Added how much of what
	// is spent comes from deposits.
	Amount, Added int64
	Fee           int64
	Size          int // in virtual bytes
	// Replaces describes what earlier runs signed, and this gives up.
	Replaces []string
	// Resumed is set if an earlier run signed the transaction.
	Resumed bool
}

// send asks, saves and broadcasts, in that order.
func (m *Marker) send(ctx context.Context, trail gitmark.Trail, a attempt) (gitmark.Trail, error) {
	plan, err := m.plan(trail, a)
	if err != nil {
		return trail, err
	}
	if err := m.Confirm(plan); err != nil {
		return trail, err
	}
	if err := m.remember(trail, &a); err != nil {
		return trail, err
	}
	if err := m.Node.Broadcast(ctx, a.TxHex); err != nil {
		return trail, fault.Errorf("sending transaction %s: %w", plan.Txid, err).
			Hintf("it is saved: run the same command again to resume, or add --replace with a higher --fee-rate")
	}
	return a.after(trail), nil
}

func (m *Marker) plan(trail gitmark.Trail, a attempt) (Plan, error) {
	tip, _ := trail.Tip()
	paid := a.tx.TxOut[0]
	plan := Plan{Network: m.Network.Name, Txid: a.tx.TxHash(), Mark: a.Mark, Amount: paid.Value, Added: a.Added, Size: gitmark.VirtualSize(a.tx)}
	if a.closes() {
		plan.To = m.Network.addressOf(paid.PkScript)
	} else {
		plan.Amount = a.Mark.Amount // one made elsewhere may have other outputs
	}
	plan.Fee = tip.Amount + plan.Added - plan.Amount
	earlier, err := m.beyond(trail)
	if plan.Resumed = slices.ContainsFunc(earlier, is(plan.Txid)); !plan.Resumed {
		for _, given := range earlier {
			plan.Replaces = append(plan.Replaces, m.describe(given))
		}
	}
	return plan, err
}

func (m *Marker) describe(a attempt) string {
	if a.closes() {
		return "the closing to " + m.Network.addressOf(a.tx.TxOut[0].PkScript)
	}
	return "the mark of " + a.Mark.Commit.String()
}
