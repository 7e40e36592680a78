package step

import (
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// GitHub runs a schedule hours late, so a sweep that leaves work over starts
// the next one itself. These bound the sweeps in a row that land no block and close no slip.
const (
	maxFollowUps = 60
	maxAfterFail = 2
)

// maxAlone outlasts the lease of a run that has died.
const maxAlone = 2 * leaseLife

// What a sweep waits before it starts the next. No other can run meanwhile, so
// the long pause is only for when none could land a block.
const (
	pauseForWork   = stampMargin + time.Second // what it has just written can then be noted
	pauseForSaving = 3 * time.Minute
	pauseForQuota  = 10 * time.Minute
)

// planNext says whether another sweep should follow this one, and when.
func (w *sweep) planNext(failure error, stopped bool) (pause time.Duration, again bool) {
	if w.progressed() {
		w.notes.FollowUps = 0
	}
	limit := maxFollowUps
	switch {
	case stopped:
		return 0, false
	case !w.canSpend(reserveForBlocks):
		pause = pauseForQuota
	case !w.canSpend(reserveForHolders):
		// Even with no work over: until the hour turns, the other steps leave theirs.
		pause = pauseForSaving
	case failure != nil:
		limit = maxAfterFail // the client has done the waiting
	case w.mustWait:
		pause = pauseForSaving
	case w.leftOver:
		pause = pauseForWork
	default:
		w.notes.FollowUps = 0
		return 0, false
	}
	if w.notes.FollowUps >= limit {
		w.logf("Work is left over, and waits for the next approval or the schedule.")
		return 0, false
	}
	w.notes.FollowUps++
	return pause, true
}

func (w *sweep) progressed() bool { return len(w.landed) > 0 || w.closed > w.strangerReports }

func (w *sweep) startNext(ctx context.Context, pause time.Duration) error {
	w.logf("Work is left over, so another sweep starts in %s.", pause)
	if err := w.Sleep(ctx, pause); err != nil {
		return err
	}
	return w.Workflows.Dispatch(ctx, WorkflowSettle, w.Branch)
}

// settleAlone is Settle where no run can start the next, as from cron. It waits
// for any other run, which may have listed before this one's event, and then
// sweeps until no work is left. What outlasts maxAlone is the next run's.
func (s *Step) settleAlone(ctx context.Context) error {
	for start := s.Now(); ; {
		w, err := s.newSweep(ctx)
		if err == nil {
			err = w.readLease(ctx)
		}
		if err != nil {
			return err
		}
		again := w.lease.barred
		if again {
			s.logf("Another run is at work, and this one waits for it.")
		} else {
			_, again, err = w.run(ctx)
		}
		if err != nil || !again || s.dry {
			return err
		} else if s.Now().Sub(start) > maxAlone {
			s.logf("Work is left over, and waits for the next run.")
			return nil
		}
		if err := s.Sleep(ctx, pauseForWork); err != nil {
			return err
		}
	}
}

// publish starts the Pages workflow, where the bot's own push starts none.
func (w *sweep) publish(ctx context.Context) error {
	if w.Workflows == nil || w.notes.Published == w.chain.Tip() {
		return nil
	}
	err := w.Workflows.Dispatch(ctx, WorkflowPages, w.Branch)
	if isRefusal(err) {
		w.logf("The site is not rebuilt, since %s cannot be started: %v", WorkflowPages, err)
		return nil
	} else if err == nil {
		w.notes.Published = w.chain.Tip()
	}
	return err
}

// Republish starts the Pages workflow again if the commit that it has built is
// not the tip: just after a push, GitHub can run it on the one before. Building
// the tip in its place would not do, since Pages knows a deployment by the
// run's commit, and may keep the site that it has for that.
func (s *Step) Republish(ctx context.Context, built object.ID) error {
	if s.Workflows == nil {
		return nil // each push has a run of its own
	}
	c, _, err := s.load(ctx)
	if err != nil || c.Tip() == built {
		return err
	}
	s.logf("%s is at %s by now, so %s is started again.", s.Branch, c.Tip().Short(), WorkflowPages)
	return s.Workflows.Dispatch(ctx, WorkflowPages, s.Branch)
}
