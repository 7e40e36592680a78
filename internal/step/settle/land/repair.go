package step

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const validRepair = "a valid repair, which needs no vote"

// repairStatuses are all that any policy requires, since that of a failed
// history may be unreadable, or the very thing that was changed.
var repairStatuses = []string{StatusValidate, StatusConsensus, StatusBlock}

// isRepair leaves a head that cannot be read to the judge, which says why. A
// failed fetch is an error, since the judge would refuse a repair.
func (s *Step) isRepair(head object.ID) (bool, error) {
	is, err := chain.IsRepair(s.Repo, head)
	if errors.Is(err, gitdb.ErrUnfetched) {
		return false, err
	}
	return is && err == nil, nil
}

// judgeRepair returns a refusal unless head is the one repair of a chain.
func (s *Step) judgeRepair(ctx context.Context, c *chain.Chain, head object.ID) error {
	if err := s.Remote.Backfill(ctx, c.Tip()); err != nil {
		return err
	}
	return audit.CheckRepair(ctx, s.Repo, c.Tip(), head, s.Now())
}

// checkRepair is [Step.check] for a repair. It reads no state.
func (s *Step) checkRepair(ctx context.Context, c *chain.Chain, pull forge.Pull, head object.ID) (wake bool, err error) {
	err = s.judgeRepair(ctx, c, head)
	if refusal := ledger.AsRefusal(err); refusal != nil {
		r := &proposal.Review{Pull: pull, Head: head, Refusal: refusal}
		if r.Comments, err = s.Forge.Comments(ctx, pull.Number); err != nil {
			return false, err
		}
		return false, errors.Join(s.report(ctx, r, nil), s.Summary(describe(r, nil, nil)))
	} else if err != nil {
		return false, err
	}
	s.logf("#%d is %s", pull.Number, validRepair)
	return !pull.Draft, errors.Join(s.vouch(ctx, head, repairStatuses, validRepair), s.setLabel(ctx, pull, LabelValid))
}

// repair lands the first valid repair that is open, and reports whether main
// has moved. A repair is its own block, so main goes forward to its head.
func (w *sweep) repair(ctx context.Context) (moved bool, err error) {
	pulls, err := w.Forge.OpenPulls(ctx)
	if err != nil {
		return false, err
	}
	w.fetchHeads(ctx, pulls)
	var unread error // which holds up no other pull request
	for _, p := range pulls {
		head, err := object.ParseID(p.Head)
		if err != nil || p.Draft || p.BaseBranch != w.Branch {
			continue
		}
		if is, err := w.isRepair(head); !is {
			unread = errors.Join(unread, err)
			continue
		}
		if err := w.judgeRepair(ctx, w.chain, head); ledger.AsRefusal(err) != nil {
			w.logf("#%d is no repair of %s: %v", p.Number, w.chain.Tip().Short(), err)
			continue
		} else if err != nil {
			return false, err
		}
		if err := w.vouch(ctx, head, repairStatuses, validRepair); err != nil {
			return false, err
		}
		switch err := w.promote(ctx, head, func(bool) error { return nil }); {
		case errors.Is(err, gitdb.ErrMoved):
			return true, nil
		case errors.Is(err, gitdb.ErrRejected):
			w.logf("#%d is a valid repair, which a maintainer must merge, with a merge commit: %v", p.Number, err)
			return false, nil
		case err != nil:
			return false, err
		}
		w.logf("#%d landed (a repair)", p.Number)
		w.landed = append(w.landed, fmt.Sprintf("#%d, a repair, as %s", p.Number, head))
		return true, w.reload(ctx, stagingRef)
	}
	return false, unread
}
