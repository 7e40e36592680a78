package settle

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/step/settle/land"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// audited reports whether main, as last seen, is known to pass the audit.
func (w *sweep) audited() bool { return w.Notes.Audited == w.View.Chain.Tip() }

// audit returns what is wrong with main's history, if anything. It reads only
// what someone else has put there since the last sweep.
func (w *sweep) audit(ctx context.Context) (*audit.Finding, error) {
	if w.audited() {
		return nil, nil
	}
	tip := w.View.Chain.Tip()
	if !w.Step.Repo.Has(w.Notes.Audited) {
		if err := w.Step.Remote.Backfill(ctx, tip); err != nil {
			return nil, err
		}
	}
	fault, err := audit.Unmended(ctx, w.Step.Repo, tip, w.Notes.Audited)
	if err != nil {
		return nil, fmt.Errorf("cannot audit %s: %w", w.Step.Branch, err)
	}
	// This holds after a pass too: a run that died may have opened the issue, and left no note.
	w.Notes.Alarm = true
	if fault == nil {
		w.Notes.Audited = tip
	}
	return fault, nil
}

// halt lands nothing more, since a repair would undo it, and tells the maintainers.
// ErrRepair is what kept the sweep from looking for a repair, if anything did.
func (w *sweep) halt(ctx context.Context, fault *audit.Finding, errRepair error) error {
	failure := fmt.Errorf("nothing lands, since %s fails the audit at %s (%s): %s",
		w.Step.Branch, fault.Commit.Short(), fault.Rule, fault.Message)
	failure = hint.With(failure, "run `gitcoin repair` in a clone of the ledger")
	errAlarm := w.Step.Poster().UnlessRefused(raiseAlarm(ctx, w.Step.Forge, fault))
	if errRepair != nil || errAlarm != nil {
		return errors.Join(failure, errRepair, errAlarm) // no stop, so that another run tries again
	}
	return land.Stop{Cause: failure}
}

// clearAlarm closes the alarm of a history that passes the audit again.
func (w *sweep) clearAlarm(ctx context.Context) error {
	if !w.Notes.Alarm {
		return nil
	}
	err := closeAlarms(ctx, w.Step.Forge, w.View.Chain.Tip())
	if err := w.Step.Poster().UnlessRefused(err); err != nil {
		return err
	}
	w.Notes.Alarm = false
	return nil
}
