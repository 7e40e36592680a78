package bitcoin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// The key of an output follows from the commits before it, so to forget which
// commit a transaction marked is to lose the coins. The journal therefore
// lists, for each output, every transaction that was signed to spend it, from
// before it is sent. Nothing is ever removed: one that a node turned down, or
// that was replaced, may still be mined. The chain says which of them counts.

// attempt is a signed spend and the entry that it adds to the trail.
type attempt struct {
	Mark  gitmark.Output `json:"mark"`
	TxHex string         `json:"tx"`
}

// depth is the confirmations that a transaction needs to count as sent.
type depth int64

const (
	inMempool depth = 0
	inBlock   depth = 1
)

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
	if slices.ContainsFunc(attempts, func(a attempt) bool { return a.Mark.Commit == nil }) {
		return nil, fmt.Errorf("the journal entry %s has a mark without a commit", journalEntry(tip))
	}
	return attempts, nil
}

func (m *Marker) remember(spent, mark gitmark.Output, tx *wire.MsgTx) (attempt, error) {
	txHex, err := encodeTx(tx)
	if err != nil {
		return attempt{}, err
	}
	var attempts []attempt
	if err := m.Journal.Load(journalEntry(spent), &attempts); err != nil {
		return attempt{}, err
	}
	latest := attempt{Mark: mark, TxHex: txHex}
	return latest, m.Journal.Save(journalEntry(spent), append(attempts, latest))
}

func (m *Marker) broadcast(ctx context.Context, a attempt) error {
	if err := m.Node.Broadcast(ctx, a.TxHex); err != nil {
		return fault.Errorf("sending transaction %s: %w", a.Mark.OutPoint.Hash, err).
			Hintf("it is saved: run the same command again to resume, or add --replace with a higher --fee-rate")
	}
	return nil
}

// resume brings the trail up to date with the chain, and sends again what the
// journal has beyond that.
func (m *Marker) resume(ctx context.Context, trail gitmark.Trail) (gitmark.Trail, error) {
	trail, err := m.follow(ctx, trail, inMempool)
	if err != nil {
		return trail, err
	}
	for {
		attempts, err := m.attempts(trail)
		if len(attempts) == 0 {
			return trail, err
		}
		if trail, err = m.resend(ctx, trail, attempts[len(attempts)-1]); err != nil {
			return trail, err
		}
	}
}

func (m *Marker) resend(ctx context.Context, trail gitmark.Trail, a attempt) (gitmark.Trail, error) {
	if _, err := m.spendableTip(ctx, trail); err != nil {
		return trail, err
	}
	tip, _ := trail.Tip()
	if err := m.Confirm(Plan{Mark: a.Mark, Fee: tip.Amount - a.Mark.Amount, Resumed: true}); err != nil {
		return trail, err
	}
	return trail.With(a.Mark), m.broadcast(ctx, a)
}

// follow returns the trail as the node has it, as far as the journal can tell:
// without our marks that fall short of the depth, with those that reach it.
func (m *Marker) follow(ctx context.Context, trail gitmark.Trail, want depth) (gitmark.Trail, error) {
	trail, err := m.rewind(ctx, trail, want)
	if err != nil {
		return trail, err
	}
	for {
		attempts, err := m.attempts(trail)
		if err != nil {
			return trail, err
		}
		sent, err := m.firstSent(ctx, attempts, want)
		if sent == nil {
			return trail, err
		}
		trail = trail.With(sent.Mark)
	}
}

// rewind drops marks from the end of the trail while they fall short of the
// depth. It drops none that the journal could not give back.
func (m *Marker) rewind(ctx context.Context, trail gitmark.Trail, want depth) (gitmark.Trail, error) {
	for n := len(trail.Marks); n > 0; n-- {
		attempts, err := m.attempts(trail.Prefix(n - 1))
		if err != nil {
			return trail, err
		}
		attempts = slices.DeleteFunc(attempts, func(a attempt) bool { return a.Mark.OutPoint != trail.Marks[n-1].OutPoint })
		if sent, err := m.firstSent(ctx, attempts, want); len(attempts) == 0 || sent != nil || err != nil {
			return trail, err
		}
		trail = trail.Prefix(n - 1)
	}
	return trail, nil
}

// firstSent returns the attempt that the node has at the depth, or nil.
func (m *Marker) firstSent(ctx context.Context, attempts []attempt, want depth) (*attempt, error) {
	for _, a := range attempts {
		tx, err := m.Node.Transaction(ctx, a.Mark.OutPoint.Hash)
		if errors.Is(err, ErrUnknownTx) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if depth(tx.Confirmations) >= want {
			return &a, nil
		}
	}
	return nil, nil
}
