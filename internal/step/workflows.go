package step

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// The files of the workflows.
const (
	WorkflowValidate  = "validate-tx.yml"
	WorkflowConsensus = "consensus-check.yml"
	WorkflowSettle    = "settle.yml"
	WorkflowExpire    = "expire-tx.yml"
	WorkflowPages     = "update-pages.yml"
	WorkflowTip       = "answer-tip.yml"
)

// Start starts a workflow on the default branch.
func (s *Step) Start(ctx context.Context, workflow string) error {
	if s.Workflows == nil {
		return fmt.Errorf("the client for %s cannot start %s", s.Forge.Traits().Name, workflow)
	}
	return s.Workflows.Dispatch(ctx, workflow, s.Branch)
}

// startSettle wakes the workflow if GitHub has switched it off after 60 idle
// days. One that a person switched off stays off.
func (s *Step) startSettle(ctx context.Context) error {
	if !s.Forge.Traits().QueuesRuns {
		s.Logf("The next run of settle lands it.")
		return nil
	}
	refusal := s.Start(ctx, WorkflowSettle)
	if !errors.Is(refusal, forge.ErrRefused) {
		return refusal
	}
	workflows, err := s.Workflows.Workflows(ctx)
	asleep := func(w forge.Workflow) bool {
		return w.File == WorkflowSettle && w.State == forge.WorkflowDisabledIdle
	}
	if !slices.ContainsFunc(workflows, asleep) {
		return errors.Join(refusal, err)
	}
	if err := s.Workflows.EnableWorkflow(ctx, WorkflowSettle); err != nil {
		return err
	}
	return s.Start(ctx, WorkflowSettle)
}

// Republish starts the Pages workflow again if the commit that it has built is
// not the tip: just after a push, GitHub can run it on the one before. Building
// the tip in its place would not do, since Pages knows a deployment by the
// run's commit, and may keep the site that it has for that.
func (s *Step) Republish(ctx context.Context, built object.ID) error {
	if s.Forge.Traits().BotPushStartsRuns {
		return nil // each push has a run of its own
	}
	c, _, err := s.Load(ctx)
	if err != nil || c.Tip() == built {
		return err
	}
	s.Logf("%s is at %s by now, so %s is started again.", s.Branch, c.Tip().Short(), WorkflowPages)
	return s.Start(ctx, WorkflowPages)
}
