package step

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
)

// Validate judges a pull request, and shows the verdict on it. It starts settle
// for one that can land with no further comment, such as a draft made ready.
func (s *Step) Validate(ctx context.Context, number int) error {
	wake, err := check{s}.run(ctx, number)
	if wake {
		err = errors.Join(err, s.Poster().UnlessRefused(s.startSettle(ctx)))
	}
	return s.UnlessUnfounded(err)
}

// Consensus does the same after a comment, and fails if it cannot start settle.
// It needs no run of Validate before it.
func (s *Step) Consensus(ctx context.Context, number int) error {
	wake, err := check{s}.run(ctx, number)
	if wake {
		err = errors.Join(err, s.startSettle(ctx))
	}
	return s.UnlessUnfounded(err)
}

// A check shows where one pull request stands. Its methods report whether settle
// must be woken, which can be so even with an error.
type check struct{ *Step }

func (k check) run(ctx context.Context, number int) (wake bool, err error) {
	if number == 0 {
		k.Logf("This event concerns no pull request.")
		return false, nil
	}
	c, _, err := k.Load(ctx)
	if err != nil {
		return false, err
	}
	pull, err := k.Forge.Pull(ctx, number)
	if err != nil {
		return false, err
	}
	p := proposal.FromPull(pull)
	if !p.Open {
		k.Logf("#%d is closed.", number)
		return false, nil
	}
	if p.BaseBranch != k.Branch {
		// No status: it would stand on the commit, for every pull request that has it.
		k.Logf("#%d is not for %s, and so is no proposal.", number, k.Branch)
		return false, k.Poster().Apply(ctx, p, notify.Label(p, ""))
	}

	head, err := object.ParseID(p.Head)
	if err != nil {
		return false, err
	}
	if err := k.Remote.Fetch(ctx, head); err != nil {
		return false, err
	}
	isRepair, err := k.IsRepair(head)
	if err != nil {
		return false, err
	}
	if isRepair {
		return k.showRepair(ctx, c, p, head)
	}
	return k.showProposal(ctx, c, p)
}

func (k check) showProposal(ctx context.Context, c *chain.Chain, p proposal.Proposal) (wake bool, err error) {
	atTip, err := c.State()
	if err != nil {
		return false, err
	}
	home, err := k.AtHome(ctx, atTip.Policy)
	if err != nil {
		return false, err
	}
	if !home {
		return false, k.showHome(ctx, p, atTip.Policy)
	}

	// Where a maintainer merges, the statuses are the guard and cannot wait.
	requests := k.NewBudget()
	saving := atTip.Policy.AutoMerge && !requests.Allows(budget.Routine)
	wake = saving && requests.JustRanShort()
	rank := budget.Rank{Stranger: !HoldsKey(&atTip.Registers, p.Author)}
	if saving && !requests.Allows(rank.Class(false)) {
		k.Logf("Few requests are left this hour, so #%d is left to the next sweep.", p.Number)
		return wake, nil
	}

	status, err := proposal.StatusOf(c, p, k.Now())
	if err != nil {
		return false, err
	}
	if status.Landed {
		k.Logf("#%d has landed.", p.Number)
		return false, nil
	}
	if err := status.ReadVotes(ctx, k.Forge); err != nil {
		return false, err
	}
	facts := notify.Facts{Status: status, State: atTip, Now: k.Now()}
	if status.Stage(facts.Now) == proposal.Approved && !status.NeedsMaintainer() {
		wake = true
	}
	if saving && !status.NeedsMaintainer() {
		k.Logf("Few requests are left this hour, so a later sweep will show the verdict on #%d.", p.Number)
	} else if err := k.Poster().ShowPull(ctx, facts); err != nil {
		return wake, err
	}
	return wake, k.Summary(notify.Summary(facts))
}

// showRepair reads no state, since that of a failed history may be unreadable.
func (k check) showRepair(ctx context.Context, c *chain.Chain, p proposal.Proposal, head object.ID) (bool, error) {
	err := k.JudgeRepair(ctx, c, head)
	if refusal := ledger.AsRefusal(err); refusal != nil {
		status := &proposal.Status{Proposal: p, HeadID: head, Refusal: refusal}
		status.Comments, err = k.Forge.Comments(ctx, p.Number)
		if err != nil {
			return false, err
		}
		facts := notify.Facts{Status: status, Now: k.Now()}
		err = k.Poster().ShowPull(ctx, facts)
		return false, errors.Join(err, k.Summary(notify.Summary(facts)))
	}
	if err != nil {
		return false, err
	}
	k.Logf("#%d is %s", p.Number, validRepair)
	errStatuses := k.VouchForRepair(ctx, head)
	errLabel := k.Poster().Apply(ctx, p, notify.Label(p, LabelValid))
	return !p.Draft, errors.Join(errStatuses, errLabel)
}

// showHome is all that a check says on a forge that is not the ledger's home.
func (k check) showHome(ctx context.Context, p proposal.Proposal, home ledger.Policy) error {
	k.Logf("%s", notify.LivesOn(home))
	comments, err := k.Forge.Comments(ctx, p.Number)
	if err == nil {
		err = k.Poster().Apply(ctx, p, notify.Away(p, comments, home))
	}
	return errors.Join(err, k.Summary(notify.DescribeHome(home)))
}
