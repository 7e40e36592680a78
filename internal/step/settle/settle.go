// Package settle has the workflow steps that sweep all open proposals: [Run] is
// settle, and [Expire] is expire-tx. For `gitcoin settle`, see package operator.
//
// It owns the order of a sweep, the halt on a history that fails the audit, and
// when the next sweep starts. For the rest it calls its parts: queue lists and
// judges, land makes the blocks, and reply tells people.
package settle

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/settle/land"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/settle/reply"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// maxRounds bounds the blocks that one sweep tries, those that fail included.
	// It leaves room to find one bad proposal among fifty by halving.
	maxRounds = 24
	// maxLanding keeps a sweep of slow rounds well inside its job's time.
	maxLanding = 12 * time.Minute
)

// Run makes the returns that are due, lands every open pull request and slip that is valid
// and approved, and brings what the forge shows up to date. No other step writes to main.
func Run(ctx context.Context, s *step.Step) error {
	if !s.Forge.Traits().QueuesRuns {
		return runUntilDone(ctx, s)
	}
	view, err := state.Load(ctx, s)
	if err != nil {
		return err
	}
	next, err := newSweep(ctx, s, view, state.NewLease(view)).run(ctx)
	if next.due {
		err = errors.Join(err, startNext(ctx, s, next.pause))
	}
	return err
}

// A sweep is one pass over all open proposals.
type sweep struct {
	queue.Sweep
	queue   *queue.Queue
	lander  *land.Lander
	replier *reply.Replier

	// notesBefore are the notes as the last sweep left them.
	notesBefore *state.Notes
	// away is the policy in force if the ledger lives elsewhere, and otherwise nil.
	away *ledger.Policy
}

// newSweep reads the notes of the last sweep, and puts the parts of this one together.
func newSweep(ctx context.Context, s *step.Step, view *state.View, lease *state.Lease) *sweep {
	notes, err := state.LoadNotes(ctx, view)
	if err != nil {
		s.Logf("The notes of the last sweep cannot be read, so all is looked at again: %v", err)
		// Their count is lost with them, and must not start from nothing for ever.
		notes.FollowUps = maxFollowUps
	}
	spent := s.NewBudget()
	shared := queue.Sweep{
		Step:   s,
		View:   view,
		Notes:  notes,
		Lease:  lease,
		Budget: spent,
		Paced:  reply.Paced(s, lease, spent),
	}
	q := queue.New(shared)
	lander := land.New(shared, q)
	return &sweep{
		Sweep:       shared,
		queue:       q,
		lander:      lander,
		replier:     reply.New(shared, q, lander),
		notesBefore: notes.Clone(),
	}
}

// run lands, publishes, replies and keeps notes. It returns the sweep that should
// follow, which may be due even with an error.
func (w *sweep) run(ctx context.Context) (followUp, error) {
	errLand := w.landAll(ctx)
	if errors.Is(errLand, chain.ErrNoLedger) {
		return followUp{}, w.Step.UnlessUnfounded(errLand)
	}
	stop, stopped := errors.AsType[land.Stop](errLand)
	w.lander.Unstage(ctx)

	// What has landed is published, whatever went wrong after it.
	errAfter := w.publish(ctx)
	if errAfter == nil && (errLand == nil || stopped) && w.audited() {
		errAfter = w.replyToAll(ctx)
	}
	err := errors.Join(errLand, errAfter)

	w.queue.KeepBacklog()
	next := w.planNext(outcome{
		stopped:    stopped,
		failed:     err != nil,
		progressed: w.progressed(),
		putOff:     w.queue.Delay(),
	})
	if err := w.saveNotes(ctx); err != nil {
		w.Step.Logf("The notes of this sweep were not kept, so the next will look again: %v", err)
		// Without the notes, only progress bounds a series of sweeps.
		next.due = next.due && w.progressed()
	}
	w.Lease.Release(ctx) // after the notes, which a run that waits will read

	// The run also fails for what a maintainer should look at.
	return next, errors.Join(err, w.queue.Unjudged(), w.lander.Failures(), w.summarize(stop.Cause))
}

// landAll lands blocks until nothing is ready.
func (w *sweep) landAll(ctx context.Context) error {
	listed := false
	for round := 0; round < maxRounds && w.Step.Now().Sub(w.View.Start) < maxLanding; round++ {
		// Every round audits, since someone else may have moved main in the last.
		fault, err := w.audit(ctx)
		if err != nil {
			return err
		}
		w.away, err = findHome(ctx, w.Step, w.View.Chain, fault)
		if err != nil || w.away != nil {
			return err
		}
		if fault != nil {
			moved, err := w.lander.Repair(ctx)
			if err != nil || !moved {
				return w.halt(ctx, fault, err)
			}
			listed = false
			continue
		}
		if !listed {
			if err := w.queue.List(ctx); err != nil {
				return err
			}
			listed = true
		}
		again, err := w.lander.Round(ctx)
		if err != nil || !again {
			return err
		}
	}
	if !w.lander.Moved() {
		return errors.New("no block could be landed in the time and the tries of one sweep")
	}
	w.queue.PutOff(queue.Soon)
	return nil
}

// publish starts the Pages workflow, where the bot's own push starts none.
func (w *sweep) publish(ctx context.Context) error {
	tip := w.View.Chain.Tip()
	if w.Step.Forge.Traits().BotPushStartsRuns || w.Notes.Published == tip {
		return nil
	}
	err := w.Step.Start(ctx, step.WorkflowPages)
	if forge.IsRefusal(err) {
		w.Step.Logf("The site is not rebuilt, since %s cannot be started: %v", step.WorkflowPages, err)
		return nil
	}
	if err != nil {
		return err
	}
	w.Notes.Published = tip
	return nil
}

// replyToAll says what there is to say on a history that passes the audit.
func (w *sweep) replyToAll(ctx context.Context) error {
	if w.away != nil {
		if err := w.replier.CloseUnmerged(ctx); err != nil {
			return err
		}
		return w.replier.SendAway(ctx, *w.away)
	}
	if err := w.clearAlarm(ctx); err != nil {
		return err
	}
	if err := w.replier.ShowAll(ctx); err != nil {
		return err
	}
	if err := w.replier.TellPayees(ctx); err != nil {
		return err
	}
	if err := w.replier.CloseUnmerged(ctx); err != nil {
		return err
	}
	return w.replier.TellArbiters(ctx, w.lander.Changes())
}

// progressed reports whether the sweep has done what strangers alone cannot make it do for ever.
func (w *sweep) progressed() bool {
	return w.lander.Moved() || w.replier.ClosedSlips() > w.Budget.StrangerReplies()
}

// saveNotes writes nothing if they are as they were. Where runs overlap, one that
// has given way leaves the notes to the other.
func (w *sweep) saveNotes(ctx context.Context) error {
	gaveWay := !w.Step.Forge.Traits().QueuesRuns && w.Lease.Barred()
	if gaveWay || w.Notes.Equal(w.notesBefore) {
		return nil
	}
	return w.Notes.Save(ctx, w.View)
}

// summarize writes the job's summary. Stopped is the cause of a [land.Stop], or nil.
func (w *sweep) summarize(stopped error) error {
	landed := w.lander.Landed()
	summary := "Nothing landed."
	if w.lander.Moved() {
		summary = strings.TrimSpace(listLanded(w.lander.Returned(), "return") + listLanded(landed, "proposal"))
	} else {
		w.Step.Logf("%s", summary)
	}
	if w.away != nil {
		summary += "\n\n" + notify.LivesOn(*w.away)
	}
	if stopped != nil {
		summary += "\n\n**Stopped:** " + notify.Quote(stopped.Error())
		summary += "\n\n**What to do:** " + hint.Of(stopped) + "."
	}
	return w.Step.Summary(summary)
}

// listLanded returns a section of the summary, or "" if there are no lines.
func listLanded(lines []string, noun string) string {
	if len(lines) == 0 {
		return ""
	}
	return "### " + text.Count(len(lines), noun) + " landed\n\n- " + strings.Join(lines, "\n- ") + "\n\n"
}
