package step

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const validRepair = "a valid repair, which needs no vote"

// IsRepair reports whether a fetched commit claims to be a repair. A commit that
// cannot be read is none, and the judge then says why. But a failed fetch is an
// error, since the judge would refuse a repair.
func (s *Step) IsRepair(head object.ID) (bool, error) {
	isRepair, err := inspect.IsRepair(s.Repo, head)
	if errors.Is(err, gitdb.ErrUnfetched) {
		return false, err
	}
	return isRepair && err == nil, nil
}

// JudgeRepair returns a refusal unless head is the one repair of a chain.
func (s *Step) JudgeRepair(ctx context.Context, c *chain.Chain, head object.ID) error {
	if err := s.Remote.Backfill(ctx, c.Tip()); err != nil {
		return err
	}
	return audit.CheckRepair(ctx, s.Repo, c.Tip(), head, s.Now())
}

// VouchForRepair sets every status that any policy requires, since the policy of
// a failed history may be unreadable, or the very thing that was changed.
func (s *Step) VouchForRepair(ctx context.Context, head object.ID) error {
	return s.Vouch(ctx, head, []string{StatusValidate, StatusConsensus, StatusBlock}, validRepair)
}
