package audit

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Unmended returns the failure that no repair has mended in the history up to
// tip, or nil if that history passes. Audited is as for [Since].
func Unmended(ctx context.Context, repo *gitdb.Repo, tip, audited object.ID) (*Finding, error) {
	outcome, err := Since(ctx, repo, audited, Options{Tip: tip})
	return outcome.Failure, err
}

// An Outcome says how far a history is good.
type Outcome struct {
	// Good is the last commit that passed. It is zero if not even the genesis did.
	Good object.ID
	// Failure is the failure that no repair has mended. It is nil if Good is the tip.
	Failure *Finding
}

// Since audits the history up to o.Tip from where it leaves that of audited.
// Of the other options it uses Visit and Progress.
//
// Audited is a commit that has passed before, or a block that passed [CheckNext]
// on top of one. If it is zero, is not in the repository, or shares no ledger
// with the tip, the audit starts from the genesis. An error is never a verdict.
func Since(ctx context.Context, repo *gitdb.Repo, audited object.ID, o Options) (Outcome, error) {
	if o.Tip == audited {
		return Outcome{Good: audited}, nil
	}
	outcome, err := since(ctx, repo, audited, Options{Tip: o.Tip, Visit: o.Visit, Progress: o.Progress})
	if err != nil || outcome.Failure == nil {
		return outcome, err
	}
	again := func(repo *gitdb.Repo) (*Finding, error) {
		second, err := since(ctx, repo, audited, Options{Tip: o.Tip})
		return second.Failure, err
	}
	return outcome, confirm(repo, *outcome.Failure, again)
}

func since(ctx context.Context, repo *gitdb.Repo, audited object.ID, o Options) (Outcome, error) {
	if !audited.IsZero() && repo.Has(audited) {
		s, err := replaySide(ctx, repo, audited, o.Tip)
		if err != nil {
			return Outcome{}, err
		}
		if s.failure != nil || s.good() == o.Tip {
			if o.Visit != nil {
				for _, res := range s.passed {
					o.Visit(res.block)
				}
			}
			return Outcome{Good: s.good(), Failure: s.failure}, nil
		}
	}
	report, err := run(ctx, repo, o)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Good: report.Commit}
	if !report.Valid {
		outcome.Failure = &report.Findings[len(report.Findings)-1]
	}
	return outcome, nil
}
