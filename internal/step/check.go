package step

import (
	"context"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/object"
	"github.com/gitcoin/gitcoin/internal/review"
)

// Validate judges a pull request, and shows the verdict on it.
func (s *Step) Validate(ctx context.Context, number int) error {
	_, err := s.check(ctx, number)
	return s.unlessUnfounded(err)
}

// Consensus does the same after a comment, and starts settle if the pull
// request has its votes. It needs no run of Validate before it.
func (s *Step) Consensus(ctx context.Context, number int) error {
	r, err := s.check(ctx, number)
	if err != nil || r == nil || !r.Approved() || r.NeedsMaintainer() {
		return s.unlessUnfounded(err)
	}
	return s.startSettle(ctx)
}

// startSettle wakes the workflow if GitHub has switched it off after 60 idle
// days. One that a person switched off stays off.
func (s *Step) startSettle(ctx context.Context) error {
	refusal := s.Forge.Dispatch(ctx, WorkflowSettle, s.Branch)
	if !errors.Is(refusal, forge.ErrRefused) {
		return refusal
	}
	workflows, err := s.Forge.Workflows(ctx)
	asleep := func(w forge.Workflow) bool {
		return w.File == WorkflowSettle && w.State == forge.WorkflowDisabledIdle
	}
	if !slices.ContainsFunc(workflows, asleep) {
		return errors.Join(refusal, err)
	}
	if err := s.Forge.EnableWorkflow(ctx, WorkflowSettle); err != nil {
		return err
	}
	return s.Forge.Dispatch(ctx, WorkflowSettle, s.Branch)
}

// check returns nil for a pull request that there is nothing to say about.
func (s *Step) check(ctx context.Context, number int) (*review.Review, error) {
	if number == 0 {
		s.logf("This event concerns no pull request.")
		return nil, nil
	}
	c, _, err := s.load(ctx)
	if err != nil {
		return nil, err
	}
	state, err := c.State()
	if err != nil {
		return nil, err
	}
	pull, err := s.Forge.Pull(ctx, number)
	switch {
	case err != nil:
		return nil, err
	case !pull.Open:
		s.logf("#%d is closed.", number)
		return nil, nil
	case pull.BaseBranch != s.Branch:
		// No status: it would stand on the commit, for every pull request that has it.
		s.logf("#%d is not for %s, and so is no proposal.", number, s.Branch)
		return nil, s.setLabel(ctx, pull, "")
	}
	// Where a maintainer merges, the statuses are the guard and cannot wait.
	thrifty := state.Policy.AutoMerge && !s.canSpend(reserveForHolders)
	if thrifty && (!holdsKey(state, pull) || !s.canSpend(reserveForBlocks)) {
		s.logf("Few requests are left this hour, so #%d is left to the next sweep.", number)
		return nil, nil
	}
	head, err := object.ParseID(pull.Head)
	if err != nil {
		return nil, err
	}
	if err := s.Remote.Fetch(ctx, head); err != nil {
		return nil, err
	}
	r, err := review.Read(ctx, s.Forge, c, pull)
	if err != nil {
		return nil, err
	}
	if r.Landed {
		s.logf("#%d has no commit that %s lacks.", number, s.Branch)
		return nil, nil
	}
	if thrifty && !r.NeedsMaintainer() {
		s.logf("Few requests are left this hour, so a later sweep will show the verdict on #%d.", number)
	} else if err := s.report(ctx, r, state); err != nil {
		return nil, err
	}
	return r, s.Summary(describe(r, state))
}
