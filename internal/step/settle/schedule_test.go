package settle

import (
	"io"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// left is a quota with so many requests left.
type left int

func (l left) Remaining() int { return int(l) }

func TestWhenTheNextSweepStarts(t *testing.T) {
	const never = time.Duration(-1)
	for name, c := range map[string]struct {
		outcome outcome
		left    left
		// before and after count the follow-ups in a row.
		before, after int
		pause         time.Duration
	}{
		"nothing is left":         {outcome{}, 900, 5, 0, never},
		"work is left":            {outcome{putOff: queue.Soon}, 900, 5, 6, 11 * time.Second},
		"work waits for the hour": {outcome{putOff: queue.Later}, 900, 5, 6, 3 * time.Minute},
		"requests are short":      {outcome{}, 400, 5, 6, 3 * time.Minute},
		"requests are gone":       {outcome{failed: true}, 40, 5, 6, 10 * time.Minute},
		"a second failure":        {outcome{failed: true}, 900, 1, 2, 0},
		"a third failure":         {outcome{failed: true}, 900, 2, 2, never},
		"too long a series":       {outcome{putOff: queue.Soon}, 900, 60, 60, never},
		"progress in that series": {outcome{putOff: queue.Soon, progressed: true}, 900, 60, 1, 11 * time.Second},
		"a stop":                  {outcome{stopped: true, failed: true}, 40, 1, 1, never},
	} {
		notes := &state.Notes{Position: state.Position{FollowUps: c.before}}
		shared := queue.Sweep{Step: &step.Step{Log: io.Discard}, Notes: notes, Budget: budget.New(c.left, 0)}
		next := (&sweep{Sweep: shared}).planNext(c.outcome)
		if !next.due {
			next.pause = never
		}
		if next.pause != c.pause || notes.FollowUps != c.after {
			t.Errorf("%s: the pause is %s and the count %d, want %s and %d",
				name, next.pause, notes.FollowUps, c.pause, c.after)
		}
	}
}
