package step

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// maxRounds bounds the blocks that one run tries, those that fail included.
	// It leaves room to find one bad proposal among fifty by halving.
	maxRounds = 24
	// maxLanding keeps a run of slow rounds well inside its job's time.
	maxLanding = 12 * time.Minute
)

// A sweep is one run of settle, or what expire-tx does for slips.
type sweep struct {
	*Step
	chain    *chain.Chain
	refs     map[string]object.ID // main and the steps' own, as last seen
	notes    notes
	lease    lease
	inbox    inbox
	start    time.Time
	expiring bool           // it is expire-tx
	away     *ledger.Policy // set if the ledger lives elsewhere

	pulls    []forge.Pull // the open ones, and the open slips
	listedAt time.Time
	comments map[int][]forge.Comment // those read in this run
	reopened map[string]bool         // by number and stamp, for the slips whose timeline was read
	unjudged map[int]error
	rejected map[int]error            // the forge refused a block of this one alone
	unmerged map[int]*proposal.Review // landed, and still open
	restless map[int64]bool           // authors whose changes have cost a block
	refusal  error                    // why main takes no block
	room     int                      // for entries in the next block

	strangerReads, strangerReports int
	posts, closed                  int // on slips, and of them
	landed                         []string
	leftOver                       bool // some work has had to wait
	mustWait                       bool // and a sweep right away could not do it
}

func (s *Step) newSweep(ctx context.Context) (w *sweep, err error) {
	w = &sweep{
		Step: s, start: s.Now(), room: ledger.MaxEntries, restless: map[int64]bool{}, reopened: map[string]bool{},
		comments: map[int][]forge.Comment{}, unjudged: map[int]error{}, rejected: map[int]error{}, unmerged: map[int]*proposal.Review{},
	}
	w.chain, w.refs, err = s.load(ctx, stagingRef, SweepRef, LeaseRef)
	return w, err
}

// A stop ends a sweep for a cause that only a maintainer can mend.
type stop struct{ error }

func (s stop) Unwrap() error { return s.error }

// Settle lands every open pull request and slip that is valid and approved, and
// then brings what the forge shows up to date. It is the only step that writes
// to main.
func (s *Step) Settle(ctx context.Context) error {
	if s.Workflows == nil {
		return s.settleAlone(ctx)
	}
	w, err := s.newSweep(ctx)
	if err != nil {
		return err
	}
	pause, again, err := w.run(ctx)
	if again {
		err = errors.Join(err, w.startNext(ctx, pause))
	}
	return err
}

// run sweeps once, and says whether another sweep should follow, and when.
func (w *sweep) run(ctx context.Context) (pause time.Duration, again bool, err error) {
	before := w.loadNotes(ctx, w.refs[SweepRef])
	w.notes = before.clone()

	if err = w.landAll(ctx); errors.Is(err, chain.ErrNoLedger) {
		return 0, false, w.unlessUnfounded(err)
	}
	stopped, isStop := errors.AsType[stop](err)
	w.unstage(ctx)
	// What has landed is published, whatever went wrong after it.
	errAfter := w.publish(ctx)
	chores := []func(context.Context) error{w.clearAlarm, w.reportAll, w.tellPaid, w.closeUnmerged}
	if w.away != nil {
		chores = []func(context.Context) error{w.closeUnmerged, w.sendAway}
	}
	for _, do := range chores {
		if errAfter == nil && (err == nil || isStop) && w.stands() {
			errAfter = do(ctx)
		}
	}
	err = errors.Join(err, errAfter)
	w.keepBacklog()
	pause, again = w.planNext(err, isStop)
	// Alone, a run that has given way leaves the notes to the other.
	if !w.notes.equal(before) && (w.Workflows != nil || !w.lease.barred) {
		if err := w.saveNotes(ctx); err != nil {
			w.logf("The notes of this sweep were not kept, so the next will look again: %v", err)
			// Without the notes, only progress bounds a run of sweeps.
			again = again && w.progressed()
		}
	}
	w.release(ctx) // after the notes, which a run that waits will read
	return pause, again, errors.Join(err, w.failures(), w.summarize(stopped.error))
}

// reload looks at main again, and at one other ref.
func (w *sweep) reload(ctx context.Context, other string) error {
	c, refs, err := w.load(ctx, other)
	if err == nil {
		w.chain, w.refs[other], w.refs[w.mainRef()] = c, refs[other], c.Tip()
	}
	return err
}

// landAll builds blocks until nothing is ready.
func (w *sweep) landAll(ctx context.Context) error {
	listed := false
	for round := 0; round < maxRounds && w.Now().Sub(w.start) < maxLanding; round++ {
		// In every round, since someone else may have moved main in the last.
		fault, err := w.audit(ctx)
		if err == nil {
			err = w.findHome(ctx, fault)
		}
		if err != nil || w.away != nil {
			return err
		} else if fault != nil {
			if moved, err := w.repair(ctx); err != nil || !moved {
				return w.halt(ctx, fault, err)
			}
			listed = false
			continue
		}
		if !listed {
			if err := w.list(ctx); err != nil {
				return err
			}
			listed = true
		}
		ready, err := w.ready(ctx)
		if err != nil || len(ready) == 0 {
			return err
		}
		// One more look, so that what was edited, closed or cancelled while the
		// votes were being read waits for the next round. With slips there is
		// one just before the push in any case.
		if !w.inbox.listed {
			if err := w.list(ctx); err != nil {
				return err
			}
		}
		if err := w.land(ctx, slices.DeleteFunc(ready, w.outdated)); err != nil {
			return err
		}
	}
	if len(w.landed) == 0 {
		return errors.New("no block could be landed in the time and the tries of one sweep")
	}
	w.leftOver = true
	return nil
}

// failures makes the run fail for what a maintainer should look at.
func (w *sweep) failures() (err error) {
	for _, number := range slices.Sorted(maps.Keys(w.unjudged)) {
		err = errors.Join(err, w.unjudged[number])
	}
	for _, number := range slices.Sorted(maps.Keys(w.rejected)) {
		err = errors.Join(err, fmt.Errorf("the block of #%d: %w", number, w.rejected[number]))
	}
	return err
}

func (w *sweep) summarize(stopped error) error {
	summary := "Nothing landed."
	if len(w.landed) == 0 {
		w.logf("%s", summary)
	} else {
		summary = "### " + text.Count(len(w.landed), "proposal") + " landed\n\n- " + strings.Join(w.landed, "\n- ")
	}
	if w.away != nil {
		summary += "\n\n" + livesOn(*w.away)
	}
	if stopped != nil {
		summary += fmt.Sprintf("\n\n**Stopped:** %s\n\n**What to do:** %s.", quote(stopped.Error()), hint.Of(stopped))
	}
	return w.Summary(summary)
}
