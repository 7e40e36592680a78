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
	look := func(repo *gitdb.Repo) (*Finding, error) {
		if !audited.IsZero() && repo.Has(audited) {
			if s, err := replaySide(ctx, repo, audited, tip); err != nil {
				return nil, err
			} else if s.failure != nil || s.good() == tip {
				return s.failure, nil
			}
		}
		return firstFailure(ctx, repo, Options{Tip: tip})
	}
	f, err := look(repo)
	if f == nil {
		return nil, err
	}
	return f, confirm(repo, *f, look)
}
