package clone

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Replace moves a remote's branch to any commit, if it is still at old.
func (c *Clone) Replace(ctx context.Context, remote, branch string, old, commit object.ID) error {
	return c.reach(func() error { return gitdb.Remote{Repo: c.Repo, URL: remote}.Push(ctx, heads+branch, old, commit) })
}
