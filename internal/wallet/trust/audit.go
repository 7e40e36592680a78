package trust

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// maxDeepen is the most commits that a shallow clone asks for at once.
const maxDeepen = 1 << 20

// audit moves a status to the last good block of a tip's history. If the clone
// lacks what the audit must read, the status stays at the block that it has.
func (t *Tracker) audit(ctx context.Context, status *Status, tip object.ID) error {
	audited := cmp.Or(t.store.audited(), t.store.accepted())
	if audited.IsZero() {
		// A partial clone would make one request for each coin that there ever was.
		defer func(was bool) { t.clone.FetchMissing = was }(t.clone.FetchMissing)
		t.clone.FetchMissing = false
	}
	var outcome audit.Outcome
	var repairs *repairLog
	replay := func() (err error) {
		repairs = new(repairLog)
		options := audit.Options{Tip: tip, Visit: repairs.visit, Progress: t.progress}
		outcome, err = audit.Since(ctx, t.clone.Repo, audited, options)
		return err
	}
	err := t.deepening(ctx, status.source, replay)
	switch {
	case err == nil:
	case audited.IsZero() && (t.clone.Shallow || isMissing(err)):
		return t.startFrom(ctx, status, tip, err)
	case isMissing(err) && !status.Tip.IsZero():
		status.Unread = err
		return nil
	default:
		return err
	}

	status.Failure = outcome.Failure
	if outcome.Good.IsZero() {
		if status.Tip.IsZero() {
			return hint.Refused(hint.With(
				fmt.Errorf("no block of this ledger passes the audit, not even the genesis: %s", outcome.Failure.Message),
				"check that this is a clone of the right ledger; `gitcoin audit` says more"))
		}
		return nil
	}
	status.Tip = outcome.Good
	undone, err := repairs.undone(t.clone.Repo)
	if err != nil {
		return err
	}
	status.addUndone(undone)
	t.store.noteAudited(ctx, outcome.Good)
	return nil
}

// startFrom takes a tip as given, in a clone that lacks the history before it.
// A clone does that only once, so that a lost ref lets nothing in unchecked.
// Cause is why the audit could not be made.
func (t *Tracker) startFrom(ctx context.Context, status *Status, tip object.ID, cause error) error {
	missing, _ := errors.AsType[*gitdb.MissingError](cause)
	partial := missing != nil && missing.Partial
	if !t.clone.Shallow && !partial {
		return cause // the clone is damaged
	}
	if t.store.hasStarted(ctx) {
		return fmt.Errorf("this clone has lost its note of the last block that it checked: %w", cause)
	}
	// A tip that cannot be read would be no base for any later audit.
	history, err := chain.At(t.clone.Repo, tip)
	if err != nil {
		return err
	}
	if _, err := history.State(); err != nil {
		return err
	}
	status.Tip = tip
	t.store.noteAudited(ctx, tip)
	return nil
}

// deepening runs read. Each time that a shallow clone lacks a commit for it, it
// fetches twice as many as before, and runs read again. Judging a block takes a
// few of those before it, such as the last one with a date.
func (t *Tracker) deepening(ctx context.Context, from source, read func() error) error {
	err := read()
	for commits := 2; commits <= maxDeepen && from.session != nil; commits *= 2 {
		missing, ok := errors.AsType[*gitdb.MissingError](err)
		if !ok || !missing.Shallow {
			break
		}
		s := from.session
		if errFetch := t.clone.Deepen(ctx, s.Remote, s.Upstream.DefaultBranch, commits); errFetch != nil {
			return fmt.Errorf("%w, and %w", err, errFetch)
		}
		err = read()
	}
	return err
}

// isMissing reports whether an error says that the clone lacks an object.
func isMissing(err error) bool {
	_, missing := errors.AsType[*gitdb.MissingError](err)
	return missing || errors.Is(err, gitdb.ErrUnfetched)
}
