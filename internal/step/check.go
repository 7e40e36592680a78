package step

import (
	"context"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// wakeBand is the requests below the holders' reserve in which a step that puts
// work off starts a sweep. Sweeps then follow each other until the hour turns.
const wakeBand = 20

// Validate judges a pull request, and shows the verdict on it. It starts settle
// for one that can land with no further comment, such as a draft made ready.
func (s *Step) Validate(ctx context.Context, number int) error {
	wake, err := s.check(ctx, number)
	if wake {
		err = errors.Join(err, s.unlessRefused(s.startSettle(ctx)))
	}
	return s.unlessUnfounded(err)
}

// Consensus does the same after a comment, and fails if it cannot start settle.
// It needs no run of Validate before it.
func (s *Step) Consensus(ctx context.Context, number int) error {
	wake, err := s.check(ctx, number)
	if wake {
		err = errors.Join(err, s.startSettle(ctx))
	}
	return s.unlessUnfounded(err)
}

// startSettle wakes the workflow if GitHub has switched it off after 60 idle
// days. One that a person switched off stays off.
func (s *Step) startSettle(ctx context.Context) error {
	if s.Workflows == nil {
		s.logf("The next run of settle lands it.")
		return nil
	}
	refusal := s.Workflows.Dispatch(ctx, WorkflowSettle, s.Branch)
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
	return s.Workflows.Dispatch(ctx, WorkflowSettle, s.Branch)
}

// check shows where a pull request stands, and says whether settle has work.
func (s *Step) check(ctx context.Context, number int) (wake bool, err error) {
	if number == 0 {
		s.logf("This event concerns no pull request.")
		return false, nil
	}
	c, _, err := s.load(ctx)
	if err != nil {
		return false, err
	}
	pull, err := s.Forge.Pull(ctx, number)
	switch {
	case err != nil:
		return false, err
	case !pull.Open:
		s.logf("#%d is closed.", number)
		return false, nil
	case pull.BaseBranch != s.Branch:
		// No status: it would stand on the commit, for every pull request that has it.
		s.logf("#%d is not for %s, and so is no proposal.", number, s.Branch)
		return false, s.setLabel(ctx, pull, "")
	}
	head, err := object.ParseID(pull.Head)
	if err != nil {
		return false, err
	}
	if err := s.Remote.Fetch(ctx, head); err != nil {
		return false, err
	}
	if is, err := s.isRepair(head); err != nil {
		return false, err
	} else if is {
		return s.checkRepair(ctx, c, pull, head)
	}
	return s.checkProposal(ctx, c, pull)
}

func (s *Step) checkProposal(ctx context.Context, c *chain.Chain, pull forge.Pull) (wake bool, err error) {
	state, err := c.State()
	if err != nil {
		return false, err
	}
	if home, err := s.atHome(ctx, state.Policy); err != nil {
		return false, err
	} else if !home {
		return false, s.checkHome(ctx, state.Policy, pull)
	}
	// Where a maintainer merges, the statuses are the guard and cannot wait.
	thrifty := state.Policy.AutoMerge && !s.canSpend(reserveForHolders)
	wake = thrifty && s.canSpend(reserveForHolders-wakeBand)
	if thrifty && (!holdsKey(state, pull) || !s.canSpend(reserveForBlocks)) {
		s.logf("Few requests are left this hour, so #%d is left to the next sweep.", pull.Number)
		return wake, nil
	}
	r, err := proposal.Read(ctx, s.Forge, c, pull)
	if err != nil {
		return false, err
	}
	if r.Landed {
		s.logf("#%d has landed.", pull.Number)
		return false, nil
	}
	summary := describe(r, state, nil)
	if r.Expired(s.Now()) {
		summary = describeExpiry(r)
	} else if r.Approved() && !r.NeedsMaintainer() {
		wake = true // even if the verdict cannot be shown
	}
	if thrifty && !r.NeedsMaintainer() {
		s.logf("Few requests are left this hour, so a later sweep will show the verdict on #%d.", pull.Number)
	} else if err := s.report(ctx, r, state); err != nil {
		return wake, err
	}
	return wake, s.Summary(summary)
}
