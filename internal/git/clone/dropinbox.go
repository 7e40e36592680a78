package clone

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// branchesPerPush keeps a command line within its limit.
const branchesPerPush = 100

// DropInbox deletes branches of a remote, or of the clone if remote is "". It
// deletes none that has moved, or that is checked out here.
func (c *Clone) DropInbox(ctx context.Context, remote string, branches map[string]object.ID) error {
	if remote == "" {
		return c.dropLocal(ctx, branches)
	}
	for names := range slices.Chunk(slices.Sorted(maps.Keys(branches)), branchesPerPush) {
		refs := map[string]object.ID{}
		for _, name := range names {
			refs[heads+name] = branches[name]
		}
		err := c.reach(func() error { return gitdb.Remote{Repo: c.Repo, URL: remote}.Delete(ctx, refs) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Clone) dropLocal(ctx context.Context, branches map[string]object.ID) error {
	inUse, err := c.workTrees(ctx)
	if err != nil {
		return err
	}
	var refs []string
	var orders strings.Builder
	for name, at := range branches {
		if inUse[name] == nil {
			refs = append(refs, heads+name)
			fmt.Fprintf(&orders, "delete %s %s\n", heads+name, at)
		}
	}
	return c.ModifyRefs(ctx, refs, func() error {
		_, err := c.GitInput(ctx, orders.String(), "update-ref", "--no-deref", "--stdin")
		return err
	})
}
