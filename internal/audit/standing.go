package audit

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/gitdb"
	"github.com/gitcoin/gitcoin/internal/object"
)

// Standing returns the failure that no repair has mended in the history up to
// tip, or nil if that history stands. Audited is a commit for which it has
// returned nil before, or a block that passed [CheckNext] on top of one: only
// what came after it is read. If it is zero, or not on the line, all is.
func Standing(ctx context.Context, repo *gitdb.Repo, tip, audited object.ID) (*Finding, error) {
	if tip == audited {
		return nil, nil
	}
	line, err := chain.Line(repo, tip, audited)
	if err != nil {
		return nil, err
	}
	o := Options{Tip: tip}
	if line[0] == audited {
		o.Since = audited
	}
	r, err := Run(ctx, repo, o)
	if err != nil || r.Valid {
		return nil, err
	}
	return &r.Findings[len(r.Findings)-1], nil
}
