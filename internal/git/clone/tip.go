package clone

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// OwnRefs holds the refs in which the tools note what this clone has seen.
	OwnRefs = "refs/gitcoin/"
	// FetchedRef keeps the last tip that was fetched, which may be of a repository
	// that no remote names. Nothing says that it passes the audit.
	FetchedRef = OwnRefs + "ledger"
	// ReplacedRefs holds, each under its own id, the tips that a rewrite of the
	// history has replaced. A branch that still has one no longer counts as the ledger's tip.
	ReplacedRefs = OwnRefs + "replaced/"
)

// Remember keeps a fetched tip of the ledger, for [Clone.LedgerTip].
func (c *Clone) Remember(ctx context.Context, tip object.ID) error {
	old, err := c.Ref(ctx, FetchedRef)
	if err != nil || old == tip {
		return err
	}
	return c.UpdateRef(ctx, FetchedRef, old, tip)
}

// Noted returns the refs below [OwnRefs], by their full names.
func (c *Clone) Noted(ctx context.Context) (map[string]object.ID, error) {
	return c.refs(ctx, "", OwnRefs)
}

// RemoveIfEmpty removes a ref's file if that is empty, as a power cut can leave
// it, and reports whether it was empty. Git can neither move nor delete such a
// ref, and fails every fetch while it is there.
func (c *Clone) RemoveIfEmpty(ref string) bool {
	path := filepath.Join(c.CommonDir, filepath.FromSlash(ref))
	info, err := os.Lstat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > 0 {
		return false
	}
	_ = os.Remove(path) // if it stays, git still lists the other refs
	return true
}

// ReadOnly reports whether the user is denied writing objects, and so cannot fetch.
func (c *Clone) ReadOnly() bool {
	// Git's own housekeeping removes files with this prefix if a crash leaves one.
	probe, err := os.CreateTemp(filepath.Join(c.CommonDir, "objects"), "tmp_obj_")
	if err != nil {
		return errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)
	}
	_ = probe.Close() // nothing was written
	_ = os.Remove(probe.Name())
	return false
}

// Tips says where a clone has the ledger's default branch. Nothing has audited them.
type Tips struct {
	// Remote is the newest of what the remotes were last seen at, or zero if none was seen.
	Remote object.ID
	// Newest is what [Clone.LedgerTip] returns.
	Newest object.ID
}

// LedgerTip returns the ledger's default branch as the clone has it, with no
// network: the newest of what the remotes were last seen at. The local branch
// counts only if it carries the ledger further, so that a stray commit on it
// stays out of a proposal. What is checked out is the last resort.
func (c *Clone) LedgerTip(ctx context.Context) (object.ID, error) {
	tips, err := c.Tips(ctx)
	return tips.Newest, err
}

// Tips is like [Clone.LedgerTip], and also says how much of that a remote has.
func (c *Clone) Tips(ctx context.Context) (Tips, error) {
	refs, branch, err := c.candidates(ctx)
	if err != nil {
		return Tips{}, err
	}
	remote := c.lastSeen(ctx, refs, branch)
	local := refs[heads+branch]
	switch {
	case remote.IsZero() && local.IsZero():
		head, err := c.Ref(ctx, "HEAD")
		if err == nil && head.IsZero() {
			err = hint.With(errors.New("this repository has no commit"),
				"run this in a clone of the ledger, or found one with `gitcoin init`")
		}
		return Tips{Newest: head}, err
	case remote.IsZero():
		return Tips{Newest: local}, nil
	case c.Outdates(ctx, local, remote) && c.ledgerDiffers(local, remote) && !c.replaced(ctx, refs, local):
		return Tips{Remote: remote, Newest: local}, nil
	}
	return Tips{Remote: remote, Newest: remote}, nil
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
	fetched := refs[FetchedRef]
	for _, id := range []object.ID{refs["refs/remotes/origin/"+branch], refs["refs/remotes/upstream/"+branch], fetched} {
		// A wallet's fetch moves no tracking branch, so one may still have the history from before a rewrite.
		if id != fetched && !fetched.IsZero() && c.replaced(ctx, refs, id) {
			continue
		}
		if tip.IsZero() || c.Outdates(ctx, id, tip) {
			tip = id
		}
	}
	return tip
}

// replaced reports whether a commit is in the history of a tip that a rewrite has replaced.
func (c *Clone) replaced(ctx context.Context, refs map[string]object.ID, commit object.ID) bool {
	for name, old := range refs {
		if strings.HasPrefix(name, ReplacedRefs) && !commit.IsZero() && c.Descends(ctx, old, commit) {
			return true
		}
	}
	return false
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
	refs, err = c.refs(ctx, "", heads, "refs/remotes/", FetchedRef, ReplacedRefs)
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
