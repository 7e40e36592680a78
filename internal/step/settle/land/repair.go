package land

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// Repair lands the first valid repair that is open, and reports whether main has moved.
func (l *Lander) Repair(ctx context.Context) (moved bool, err error) {
	s := l.sweep.Step
	pulls, err := s.Forge.OpenPulls(ctx)
	if err != nil {
		return false, err
	}
	open := proposal.FromPulls(pulls)
	s.FetchHeads(ctx, open)

	// A head that cannot be had holds up no other pull request.
	var errUnread error
	for _, p := range open {
		head, err := object.ParseID(p.Head)
		if err != nil || p.Draft || p.BaseBranch != s.Branch {
			continue
		}
		isRepair, err := s.IsRepair(head)
		if !isRepair {
			errUnread = errors.Join(errUnread, err)
			continue
		}
		err = s.JudgeRepair(ctx, l.sweep.View.Chain, head)
		if ledger.AsRefusal(err) != nil {
			s.Logf("#%d is no repair of %s: %v", p.Number, l.sweep.View.Chain.Tip().Short(), err)
			continue
		}
		if err != nil {
			return false, err
		}
		return l.pushRepair(ctx, p.Number, head)
	}
	return false, errUnread
}

// pushRepair moves main forward to the head of a valid repair, which is its own block.
func (l *Lander) pushRepair(ctx context.Context, number int, head object.ID) (moved bool, err error) {
	s := l.sweep.Step
	if err := s.VouchForRepair(ctx, head); err != nil {
		return false, err
	}
	err = l.main.moveTo(ctx, head, func(bool) error { return nil })
	switch {
	case errors.Is(err, gitdb.ErrMoved):
		return true, nil
	case errors.Is(err, gitdb.ErrRejected):
		s.Logf("#%d is a valid repair, which a maintainer must merge, with a merge commit: %v", number, err)
		return false, nil
	case err != nil:
		return false, err
	}
	s.Logf("#%d landed (a repair)", number)
	l.landed = append(l.landed, fmt.Sprintf("#%d, a repair, as %s", number, head))
	return true, l.sweep.View.Reload(ctx, state.StagingRef)
}
