package step

import (
	"context"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/forge"
)

const describeRevival = "### ❌ Closed again\n\nSomeone other than its author has reopened this slip, or a commit's message has. " +
	"It has not landed, and can only if its author reopens it.\n"

// checkReopened reports whether a slip that could land is open by its author's
// will, and closes one that is not. On a [forge.Timeline], whoever it pays could
// else undo its withdrawal with any pull request of their own.
func (w *sweep) checkReopened(ctx context.Context, t turn) (stands bool, err error) {
	if w.Timeline == nil || !t.IsSlip() || t.Verdict == nil && !early(t.Review) {
		return true, nil
	}
	number := t.Pull.Number
	key := strconv.Itoa(number) + " " + stamp(t.Pull)
	if reopened, read := w.reopened[key]; read {
		t.Pull.Reopened = reopened
		return true, nil
	}
	reopened, byOther, err := w.readReopening(ctx, t.Pull)
	if err != nil {
		return false, err
	} else if !byOther {
		t.Pull.Reopened, w.reopened[key] = reopened, reopened
		return true, nil
	}
	w.forget(number)
	return false, w.deliver(ctx, number, []string{marker(aboutRevival) + "\n" + describeRevival}, forge.NotPlanned)
}

// readReopening reports whether a slip was ever reopened, and whether the last to
// do so was not its author. With no [forge.Timeline], both are false.
func (w *sweep) readReopening(ctx context.Context, p forge.Pull) (reopened, byOther bool, err error) {
	if w.Timeline == nil || p.Head != "" {
		return false, false, nil
	}
	by, reopened, err := w.Timeline.ReopenedBy(ctx, p.Number)
	return reopened, reopened && by.ID != p.Author.ID, err
}
