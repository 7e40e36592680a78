package pay

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// AskIfRerun has the user say whether an order is an earlier payment, or another.
// Doubt describes that payment, and earlierID is the --id that it was given, if any.
// Where no person can answer, the error says which flags do.
func AskIfRerun(ctx context.Context, out *console.Console, o Order, earlierID, doubt string) (bool, error) {
	switch {
	case earlierID != o.ID:
		return false, hint.With(errors.New(doubt), "give its --id to finish that one, or --again to pay once more")
	case o.Resume:
		return true, nil
	case o.ID != "" || !out.AsksPerson():
		other := "--again"
		if o.Again || o.ID != "" {
			other = "an --id that is new"
		}
		err := fmt.Errorf("%s; nothing was sent, since this could be that payment or another", doubt)
		return false, hint.With(err, "add --resume if it is that one, or pay once more with %s", other)
	}
	out.Say("Wait: %s.", doubt)
	return out.Either(ctx, "Is this that payment, or another?", "that", "another")
}

// ErrNothingToResume refuses an order with Resume that no earlier run has begun.
var ErrNothingToResume = console.Refuse(errors.New("no such payment is unfinished"),
	"see `gitcoin history`; to make it, leave out --resume")

// Lock waits until no other run of the clone is paying, and brings the view up to date if it had to wait.
func Lock(ctx context.Context, j *journal.Journal, l *view.View, out *console.Console) (release func(), err error) {
	lock, err := j.LockSending(ctx, func() { out.Say("Waiting for another payment from this clone ...") })
	if err != nil {
		return nil, err
	}
	if lock.Waited {
		if err := l.Refresh(ctx); err != nil {
			lock.Release()
			return nil, err
		}
	}
	return lock.Release, nil
}
