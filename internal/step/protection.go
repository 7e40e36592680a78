package step

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step/notify"
)

// The labels, statuses and branch that a repository's settings must provide for.
const (
	LabelValid   = notify.LabelValid
	LabelInvalid = notify.LabelInvalid
	LabelExpired = notify.LabelExpired

	StatusValidate  = notify.StatusValidate
	StatusConsensus = notify.StatusConsensus
	StatusBlock     = notify.StatusBlock

	// StagingBranch is where a block waits for its statuses. Between sweeps it is where main is.
	StagingBranch = "gitcoin/staging"
)

// RequiredStatuses returns the statuses that branch protection must require.
func RequiredStatuses(p ledger.Policy) []string {
	if p.AutoMerge {
		return []string{StatusValidate, StatusConsensus, StatusBlock}
	}
	return []string{StatusValidate, StatusConsensus}
}

// Vouch sets the statuses that let a commit onto main.
func (s *Step) Vouch(ctx context.Context, commit object.ID, names []string, why string) error {
	for _, name := range names {
		status := forge.Status{Context: name, State: forge.Success, Description: why}
		if name == StatusBlock && s.Quota != nil {
			status.Description = withLimit(why, s.Quota.Limit())
		}
		if err := s.Forge.SetStatus(ctx, commit.String(), status); err != nil {
			return err
		}
	}
	return nil
}
