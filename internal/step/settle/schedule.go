package settle

import (
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// GitHub runs a schedule hours late, so a sweep that leaves work over starts the
// next one itself. These bound the sweeps in a row that make no progress.
const (
	maxFollowUps             = 60
	maxFollowUpsAfterFailure = 2
)

// A sweep waits so long before it starts the next. No other can run meanwhile, so
// the longest pause is only for when none could land a block.
const (
	// After pauseForWork, what the sweep has just written is old enough for a note.
	pauseForWork   = state.StampMargin + time.Second
	pauseForSaving = 3 * time.Minute
	pauseForQuota  = 10 * time.Minute
)

// maxUntilDone outlasts the lease of a run that has died.
const maxUntilDone = 2 * state.LeaseLife

// An outcome is how a sweep has ended.
type outcome struct {
	// stopped says that only a maintainer can mend what went wrong.
	stopped    bool
	failed     bool
	progressed bool
	putOff     queue.Delay
}

// A followUp is the sweep that should follow another, if one is due.
type followUp struct {
	due   bool
	pause time.Duration
}

// wantedAfter returns the follow-up that an outcome calls for, and how many in a row there may be.
func wantedAfter(o outcome, requests *budget.Budget) (next followUp, limit int) {
	switch {
	case !requests.Allows(budget.HolderVotes):
		return followUp{due: true, pause: pauseForQuota}, maxFollowUps
	case !requests.Allows(budget.Routine):
		// This holds even with nothing put off: until the hour turns, the other steps leave their work.
		return followUp{due: true, pause: pauseForSaving}, maxFollowUps
	case o.failed:
		// The forge's client has done the waiting.
		return followUp{due: true}, maxFollowUpsAfterFailure
	case o.putOff == queue.Later:
		return followUp{due: true, pause: pauseForSaving}, maxFollowUps
	case o.putOff == queue.Soon:
		return followUp{due: true, pause: pauseForWork}, maxFollowUps
	default:
		return followUp{}, 0
	}
}

// planNext returns the sweep that should follow this one, and counts it in the notes.
func (w *sweep) planNext(o outcome) followUp {
	if o.progressed {
		w.Notes.FollowUps = 0
	}
	if o.stopped {
		return followUp{}
	}
	next, limit := wantedAfter(o, w.Budget)
	if !next.due {
		w.Notes.FollowUps = 0
		return next
	}
	if w.Notes.FollowUps >= limit {
		w.Step.Logf("Work is left over, and waits for the next approval or the schedule.")
		return followUp{}
	}
	w.Notes.FollowUps++
	return next
}

func startNext(ctx context.Context, s *step.Step, pause time.Duration) error {
	s.Logf("Work is left over, so another sweep starts in %s.", pause)
	if err := s.Sleep(ctx, pause); err != nil {
		return err
	}
	return s.Start(ctx, step.WorkflowSettle)
}

// runUntilDone is [Run] on a forge that does not queue runs. It waits for any
// other run, which may have listed before this one's event, and then sweeps until
// no work is left. What outlasts maxUntilDone is the next run's.
func runUntilDone(ctx context.Context, s *step.Step) error {
	start := s.Now()
	for {
		again, err := sweepUnlessBarred(ctx, s)
		if err != nil || !again || s.IsDry() {
			return err
		}
		if s.Now().Sub(start) > maxUntilDone {
			s.Logf("Work is left over, and waits for the next run.")
			return nil
		}
		if err := s.Sleep(ctx, pauseForWork); err != nil {
			return err
		}
	}
}

// sweepUnlessBarred sweeps once if the lease is free, and reports whether work is left.
func sweepUnlessBarred(ctx context.Context, s *step.Step) (again bool, err error) {
	view, err := state.Load(ctx, s)
	if err != nil {
		return false, err
	}
	lease := state.NewLease(view)
	if err := lease.Read(ctx); err != nil {
		return false, err
	}
	if lease.Barred() {
		s.Logf("Another run is at work, and this one waits for it.")
		return true, nil
	}
	next, err := newSweep(ctx, s, view, lease).run(ctx)
	return next.due, err
}
