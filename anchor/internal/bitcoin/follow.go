package bitcoin

import (
	"context"
	"errors"
	"slices"

	"github.com/btcsuite/btcd/chainhash/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// depth is the confirmations that a transaction needs to count as sent.
type depth struct{ mark, closing int64 }

var (
	inMempool     = depth{}
	inBlock       = depth{mark: 1, closing: 1}
	closedInBlock = depth{closing: 1}
)

// resume brings the trail up to date with the chain, and sends again the marks
// that the journal has beyond that. It stops at a closing that the node lacks,
// and returns it: only a command that names the same address may send that.
func (m *Marker) resume(ctx context.Context, trail gitmark.Trail) (_ gitmark.Trail, unsent *attempt, err error) {
	trail, err = m.follow(ctx, trail, inMempool)
	for err == nil && trail.End == nil {
		var attempts []attempt
		if attempts, err = m.attempts(trail); len(attempts) == 0 {
			break
		}
		latest := attempts[len(attempts)-1]
		if latest.closes() {
			return trail, &latest, nil
		}
		if _, err = m.spendableTip(ctx, trail); err == nil {
			trail, err = m.send(ctx, trail, latest)
		}
	}
	return trail, nil, err
}

// follow returns the trail as the node has it, as far as the journal can tell:
// without our spends that fall short of the depth, with those that reach it.
func (m *Marker) follow(ctx context.Context, trail gitmark.Trail, want depth) (gitmark.Trail, error) {
	trail, err := m.rewind(ctx, trail, want)
	for err == nil && trail.End == nil {
		var attempts []attempt
		if attempts, err = m.attempts(trail); err != nil {
			break
		}
		var sent *attempt
		if sent, err = m.firstSent(ctx, attempts, want); sent == nil {
			break
		}
		trail = sent.after(trail)
	}
	return trail, err
}

// rewind drops spends from the end of the trail while they fall short of the
// depth. It drops none that the journal could not give back, except a closing
// that is to be replaced: no key depends on that.
func (m *Marker) rewind(ctx context.Context, trail gitmark.Trail, want depth) (gitmark.Trail, error) {
	for trail.End != nil || len(trail.Marks) > 0 {
		tip, _ := trail.Tip()
		last, need, kept := tip.OutPoint.Hash, want.mark, len(trail.Marks)-1
		if trail.End != nil {
			last, need, kept = *trail.End, want.closing, len(trail.Marks)
		}
		attempts, err := m.attempts(trail.Prefix(kept))
		if replacing := trail.End != nil && need > 0; err != nil || !replacing && !slices.ContainsFunc(attempts, is(last)) {
			return trail, err
		}
		if sent, err := m.reaches(ctx, last, need); sent || err != nil {
			return trail, err
		}
		trail = trail.Prefix(kept)
	}
	return trail, nil
}

// firstSent returns the attempt that the node has at the depth, or nil.
func (m *Marker) firstSent(ctx context.Context, attempts []attempt, want depth) (*attempt, error) {
	for _, a := range attempts {
		need := want.mark
		if a.closes() {
			need = want.closing
		}
		if sent, err := m.reaches(ctx, a.tx.TxHash(), need); err != nil {
			return nil, err
		} else if sent {
			return &a, nil
		}
	}
	return nil, nil
}

func (m *Marker) reaches(ctx context.Context, txid chainhash.Hash, confirmations int64) (bool, error) {
	tx, err := m.Node.Transaction(ctx, txid)
	if errors.Is(err, ErrUnknownTx) {
		return false, nil
	}
	return err == nil && tx.Confirmations >= confirmations, err
}
