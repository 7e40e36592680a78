package reply

import (
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify/post"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// Paced returns the poster for answers and receipts. It writes only under the
// lease, keeps to the forge's pace, and counts each comment against the run and the hour.
func Paced(s *step.Step, lease *state.Lease, spent *budget.Budget) *post.Poster {
	return s.Poster().Through(gate{step: s, lease: lease, budget: spent})
}

type gate struct {
	step   *step.Step
	lease  *state.Lease
	budget *budget.Budget
}

func (g gate) BeforeComment(ctx context.Context) error {
	perMinute := g.step.Forge.Traits().PostsPerMinute
	if perMinute > 0 {
		// This is three quarters of the pace that the forge allows.
		pause := time.Minute * 4 / 3 / time.Duration(perMinute)
		if err := g.step.Sleep(ctx, pause); err != nil {
			return err
		}
	}
	if err := g.lease.Hold(ctx); err != nil {
		return err
	}
	g.budget.CountComment()
	g.lease.CountComment(g.step.Now())
	return nil
}

func (g gate) BeforeClose(ctx context.Context) error { return g.lease.Hold(ctx) }
