package audit

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Standing returns the failure that no repair has mended in the history up to
// tip, or nil if that history stands. Audited is a commit for which it has
// returned nil before, or a block that passed [CheckNext] on top of one: only
// what came after it is read. If it is zero, or not in the repository, all is.
func Standing(ctx context.Context, repo *gitdb.Repo, tip, audited object.ID) (*Finding, error) {
	if tip == audited {
		return nil, nil
	}
	if !audited.IsZero() && repo.Has(audited) {
		s, err := replaySide(ctx, repo, audited, tip)
		switch {
		case err != nil:
			return nil, err
		case s.failure != nil:
			return s.failure, confirm(repo, *s.failure, func(repo *gitdb.Repo) (*Finding, error) {
				again, err := replaySide(ctx, repo, audited, tip)
				if err != nil {
					return nil, err
				}
				return again.failure, nil
			})
		case s.good() == tip:
			return nil, nil
		}
	}
	r, err := Run(ctx, repo, Options{Tip: tip})
	if err != nil {
		return nil, err
	}
	return r.failure(), nil
}
