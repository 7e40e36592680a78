// Package trust decides which block of a ledger a clone believes.
//
// A [Tracker] keeps the last tip that the clone accepted, and audits whatever
// comes after it. It guarantees that:
//
//   - The tip that it returns has passed the audit. The one exception is the first
//     tip that a shallow or partial clone sees, which is taken as given.
//   - Nothing that landed in the accepted history leaves the ledger without a warning.
//   - After a rewrite, [Status.Err] refuses until the lost blocks are back, or the
//     user has accepted the new history. The old tip stays referenced.
//   - A ref that cannot be written costs the next run an audit, and stops nothing.
package trust

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A Tracker follows the ledger of one clone. It is not safe for concurrent use.
type Tracker struct {
	clone    *clone.Clone
	store    *store
	progress func(done, total int)
}

// Open reads what a clone has accepted. Call it before the fetch: afterwards,
// another process may have accepted a later tip than the one that was fetched,
// and that would look like a rewind. Progress may be nil.
func Open(ctx context.Context, c *clone.Clone, progress func(done, total int)) (*Tracker, error) {
	store, err := openStore(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Tracker{clone: c, store: store, progress: progress}, nil
}

// Follow audits what is new, and returns the block to believe. The session is
// nil if nothing was fetched: the tips are then those that the clone has.
//
// An error means that there is no block to believe. A history that fails after
// a good block is no error, and neither is a rewrite: the status reports those.
func (t *Tracker) Follow(ctx context.Context, s *session.Session) (*Status, error) {
	if s != nil && s.Tip.IsZero() {
		s = nil
	}
	from := source{clone: t.clone, session: s}
	var published object.ID
	if s != nil {
		published = s.Tip
	} else {
		tips, err := t.clone.Tips(ctx)
		if err != nil {
			return nil, err
		}
		from.local = tips.Remote.IsZero()
		published = cmp.Or(tips.Remote, tips.Newest)
	}

	status := &Status{source: from}
	if err := t.followPublished(ctx, status, published); err != nil {
		return nil, err
	}
	// With a forge, only the forge lands blocks.
	mayHaveOwnBlocks := !from.local && (s == nil || !t.clone.PolicyAt(status.Tip).HasForge())
	if mayHaveOwnBlocks && status.Err() == nil {
		if err := t.followUnpushed(ctx, status); err != nil {
			return nil, err
		}
	}
	status.notes = append(status.notes, t.store.takeNotes()...)
	return status, nil
}

// followPublished moves the accepted tip to the last good block of what the
// source has, unless that would lose something.
func (t *Tracker) followPublished(ctx context.Context, status *Status, tip object.ID) error {
	accepted := t.store.accepted()
	status.Tip = accepted
	if tip == accepted {
		if status.source.isCurrent() {
			t.store.unmarkReplaced(ctx, accepted) // it may have been restored
		}
		return nil
	}
	if !accepted.IsZero() && t.isMerelyBehind(ctx, status.source, tip) {
		if status.source.session != nil {
			status.notes = append(status.notes, fmt.Sprintf(
				"the remote is behind this clone, so this uses the later block %s", accepted.Short()))
		}
		return nil
	}
	if err := t.audit(ctx, status, tip); err != nil {
		return err
	}
	switch {
	case status.Tip == accepted:
		return nil
	case accepted.IsZero():
		t.store.accept(ctx, status.Tip, status.source)
		return nil
	}
	return t.compare(ctx, status, tip)
}

// isMerelyBehind reports whether a tip is older than the accepted one for an
// innocent reason: it comes from a mirror or an earlier home, or from a ref that
// no fetch has just confirmed. The source that showed the accepted tip has no such excuse.
func (t *Tracker) isMerelyBehind(ctx context.Context, from source, tip object.ID) bool {
	accepted := t.store.accepted()
	if t.store.isReplaced(accepted) || !t.clone.Outdates(ctx, accepted, tip) {
		return false
	}
	return !from.isCurrent() || from.id(ctx) != t.store.sourceID(ctx)
}

// isNewHome reports whether a good block follows a move that the accepted history
// lacks, and comes from another source, which the user has chosen. The old home
// may have gone on after the move, and its later blocks were never part of the ledger.
func (t *Tracker) isNewHome(ctx context.Context, from source, block object.ID) bool {
	moved := t.clone.PolicyAt(block).Moves > t.clone.PolicyAt(t.store.accepted()).Moves
	return moved && from.id(ctx) != t.store.sourceID(ctx)
}

// compare accepts the last good block of a tip if it has all that landed in the
// accepted history. Otherwise it says in the status what is gone.
func (t *Tracker) compare(ctx context.Context, status *Status, tip object.ID) error {
	accepted := t.store.accepted()
	kept := t.clone.Descends(ctx, tip, accepted)
	var lost loss
	err := t.deepening(ctx, status.source, func() (err error) {
		lost, err = findLoss(ctx, t.clone.Repo, accepted, status.Tip)
		return err
	})
	switch {
	case isMissing(err):
		status.Tip = accepted
		status.Unread = err
		return nil
	case err != nil:
		return err
	case lost.isEmpty():
	case kept && status.Failure != nil:
		return nil // the repair will decide what stays
	case kept && lost.repaired:
		status.addUndone(lost.payments)
		status.noteOthersUndone(lost.others)
	case lost.others == 0 && t.isNewHome(ctx, status.source, status.Tip):
		status.LeftBehind = lost.payments
	default:
		t.store.markReplaced(ctx, accepted)
		status.Rewrite = &Rewrite{Old: accepted, New: status.Tip, Payments: lost.payments, Others: lost.others}
		return nil
	}
	if kept {
		t.store.unmarkReplaced(ctx, accepted)
	} else {
		t.store.markReplaced(ctx, accepted)
	}
	t.store.accept(ctx, status.Tip, status.source)
	return nil
}

// followUnpushed goes on to the blocks that settle has made in this clone. They
// are audited and not accepted, since one that loses the race to the remote is no rewrite.
func (t *Tracker) followUnpushed(ctx context.Context, status *Status) error {
	newest, err := t.clone.LedgerTip(ctx)
	if err != nil || !t.clone.Outdates(ctx, newest, status.Tip) {
		return err
	}
	err = t.audit(ctx, status, newest)
	status.failsLocally = status.Failure != nil
	return err
}

// Accept accepts the new history of a status that has a Rewrite, as far as that
// history passed the audit, and clears the Rewrite. For any other status it does nothing.
func (t *Tracker) Accept(ctx context.Context, status *Status) error {
	rewrite := status.Rewrite
	if rewrite == nil {
		return nil
	}
	if err := t.store.replace(ctx, rewrite.Old, rewrite.New, status.source); err != nil {
		return fmt.Errorf("cannot accept the new history: %w", err)
	}
	status.Rewrite = nil
	return nil
}
