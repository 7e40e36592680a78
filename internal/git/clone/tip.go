package clone

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// fetchedRef keeps the last tip that was fetched, which may be of a repository
// that no remote names.
const fetchedRef = "refs/gitcoin/ledger"

// Remember keeps a fetched tip of the ledger, for [Clone.LedgerTip].
func (c *Clone) Remember(ctx context.Context, tip object.ID) error {
	_, err := c.Git(ctx, "update-ref", fetchedRef, tip.String())
	return err
}

// LedgerTip returns the ledger's default branch as the clone has it, with no
// network: the newest of what the remotes were last seen at. The local branch
// counts only if it carries the ledger further, so that a stray commit on it
// stays out of a proposal. What is checked out is the last resort.
func (c *Clone) LedgerTip(ctx context.Context) (object.ID, error) {
	refs, branch, err := c.candidates(ctx)
	if err != nil {
		return object.ID{}, err
	}
	tip, local := c.lastSeen(ctx, refs, branch), refs[heads+branch]
	switch {
	case tip.IsZero() && local.IsZero():
		if tip, err = c.Ref(ctx, "HEAD"); err == nil && tip.IsZero() {
			err = hint.With(errors.New("this repository has no commit"), "run this in a clone of the ledger, or found one with `gitcoin init`")
		}
		return tip, err
	case tip.IsZero(), c.Outdates(ctx, local, tip) && c.ledgerDiffers(local, tip):
		return local, nil
	}
	return tip, nil
}

// DefaultBranch returns the name of the ledger's branch, or "" if nothing tells
// it, and where the remotes were last seen to have that branch.
func (c *Clone) DefaultBranch(ctx context.Context) (name string, seen object.ID, err error) {
	refs, name, err := c.candidates(ctx)
	if name == "" {
		name = c.Target(ctx, "HEAD", heads)
	}
	return name, c.lastSeen(ctx, refs, name), err
}

func (c *Clone) lastSeen(ctx context.Context, refs map[string]object.ID, branch string) (tip object.ID) {
	for _, ref := range []string{"refs/remotes/origin/" + branch, "refs/remotes/upstream/" + branch, fetchedRef} {
		if id := refs[ref]; tip.IsZero() || c.Outdates(ctx, id, tip) {
			tip = id
		}
	}
	return tip
}

// Outdates reports whether a carries the ledger further than b. Where the two have
// parted, a move wins over the blocks that the old home has made without it.
func (c *Clone) Outdates(ctx context.Context, a, b object.ID) bool {
	return !a.IsZero() && a != b && (c.Descends(ctx, a, b) || c.PolicyAt(a).Moves > c.PolicyAt(b).Moves && !c.Descends(ctx, b, a))
}

// PolicyAt gives the default for a policy that cannot be read, and leaves that to whoever reads the ledger next.
func (c *Clone) PolicyAt(commit object.ID) ledger.Policy {
	file, _ := c.FileAt(commit, ledger.PolicyPath)
	policy, err := ledger.ReadFile(c, ledger.PolicyPath, file, ledger.MaxListSize, ledger.ParsePolicy)
	if err != nil {
		return ledger.DefaultPolicy()
	}
	return policy
}

// candidates returns the refs that could hold the ledger, and the default branch's name.
func (c *Clone) candidates(ctx context.Context) (refs map[string]object.ID, branch string, err error) {
	refs, err = c.refs(ctx, "", heads, "refs/remotes/", fetchedRef)
	if _, named := refs["refs/remotes/origin/HEAD"]; named {
		branch = c.Target(ctx, "refs/remotes/origin/HEAD", "refs/remotes/origin/")
	}
	for _, usual := range []string{"main", "master"} {
		if branch == "" && (!refs[heads+usual].IsZero() || !refs["refs/remotes/origin/"+usual].IsZero()) {
			branch = usual
		}
	}
	return refs, branch, err
}

func (c *Clone) ledgerDiffers(a, b object.ID) bool {
	for _, path := range []string{ledger.CoinsDir, ledger.KeysPath, ledger.PolicyPath} {
		inA, errA := c.FileAt(a, path)
		inB, errB := c.FileAt(b, path)
		if errA == nil && errB == nil && inA != inB {
			return true
		}
	}
	return false
}
