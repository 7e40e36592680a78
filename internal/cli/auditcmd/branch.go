package auditcmd

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// defaultBranch returns where the clone has the ledger's branch, and where the
// remotes were last seen to have it. Either is zero if there is no such branch.
func defaultBranch(ctx context.Context, c *clone.Clone) (local, fetched object.ID, err error) {
	name, fetched, err := c.DefaultBranch(ctx)
	if err != nil || name == "" {
		return object.ID{}, fetched, err
	}
	local, err = c.Branch(ctx, name)
	return local, fetched, err
}
