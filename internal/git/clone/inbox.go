package clone

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// InboxPrefix begins the name of each branch that brings slips to a ledger with no forge.
const InboxPrefix = "gitcoin/inbox/"

// maxInboxPaths leaves room for an orphan branch that kept the ledger's files.
const maxInboxPaths = 20_000

// maxUnfetched is how many inbox branches a remote may fail to deliver before that is an error.
const maxUnfetched = 16

// IsSlipBranch reports whether [InboxBranch] could have made a name.
func IsSlipBranch(name string) bool {
	digits, inInbox := strings.CutPrefix(name, InboxPrefix)
	return inInbox && len(digits) == 12 && strings.Trim(digits, "0123456789abcdef") == ""
}

// InboxBranch names the branch of the slip with a proposal id.
func InboxBranch(id utxo.Hash) string { return InboxPrefix + id.String()[:12] }

// PutInbox writes a slip, with its votes, to its inbox branch on a remote, or in
// the clone if remote is "". The branch must be at old, which is zero for a new
// one; if a remote's is not, the error wraps [gitdb.ErrMoved].
func (c *Clone) PutInbox(ctx context.Context, remote string, id utxo.Hash, slip string, old object.ID, by gitdb.Author) (object.ID, error) {
	branch := InboxBranch(id)
	name := strings.TrimPrefix(branch, InboxPrefix)
	tree, err := c.Edit(object.ID{}, []object.Edit{{Path: name + ".slip", Data: []byte(strings.TrimRight(slip, "\n") + "\n")}})
	if err != nil {
		return object.ID{}, err
	}
	commit, err := c.WriteCommit(tree, nil, by, "slip "+name)
	if err != nil {
		return object.ID{}, err
	} else if remote == "" {
		return commit, c.UpdateRef(ctx, heads+branch, old, commit)
	}
	return commit, c.Replace(ctx, remote, branch, old, commit)
}

// Inbox returns the inbox branches of a remote, which it fetches, or of the clone if remote is "".
// A branch that the remote lists and does not deliver is returned too. Reading its commit then fails.
func (c *Clone) Inbox(ctx context.Context, remote string) (map[string]object.ID, error) {
	if remote == "" {
		return c.refs(ctx, heads, heads+InboxPrefix)
	}
	branches, err := c.listInbox(ctx, remote)
	if err != nil {
		return nil, err
	}
	if c.Fetch(ctx, remote, slices.Collect(maps.Values(branches))...) == nil {
		return branches, nil
	}
	// Git fetches all or nothing. If the remote still answers, some branch has gone meanwhile or is damaged.
	branches, err = c.listInbox(ctx, remote)
	if err != nil {
		return nil, err
	}
	failures := 0
	return branches, c.fetchApart(ctx, remote, slices.Collect(maps.Values(branches)), &failures)
}

// fetchApart fetches those of some commits that can be fetched, by halving each list that fails.
// It gives up once so many have failed that the fault is more likely the remote's.
func (c *Clone) fetchApart(ctx context.Context, remote string, commits []object.ID, failures *int) error {
	err := c.Fetch(ctx, remote, commits...)
	if err == nil || ctx.Err() != nil || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if len(commits) == 1 {
		*failures++
		if *failures > maxUnfetched {
			return fmt.Errorf("more than %d inbox branches cannot be fetched: %w", maxUnfetched, err)
		}
		return nil
	}
	half := len(commits) / 2
	if err := c.fetchApart(ctx, remote, commits[:half], failures); err != nil {
		return err
	}
	return c.fetchApart(ctx, remote, commits[half:], failures)
}

func (c *Clone) listInbox(ctx context.Context, remote string) (map[string]object.ID, error) {
	var out string
	if err := c.reach(func() (err error) {
		out, err = c.Git(ctx, "ls-remote", "--heads", "--", remote, heads+InboxPrefix+"*")
		return err
	}); err != nil {
		return nil, err
	}
	branches, err := parseRefs(out, heads)
	if err != nil {
		return nil, err
	}
	// Git also lists refs that merely end in a match.
	maps.DeleteFunc(branches, func(name string, _ object.ID) bool { return !strings.HasPrefix(name, InboxPrefix) })
	return branches, nil
}

// TrackedInbox returns a remote's inbox branches as `git fetch` last saw them.
func (c *Clone) TrackedInbox(ctx context.Context, remote string) (map[string]object.ID, error) {
	tracked := "refs/remotes/" + remote + "/"
	return c.refs(ctx, tracked, tracked+InboxPrefix)
}

// InboxFiles returns the files that an inbox commit adds or changes, whether or
// not it was branched from the ledger at tip. Any of them may hold a slip.
func (c *Clone) InboxFiles(ctx context.Context, commit, tip object.ID) ([]object.Change, error) {
	head, err := c.Commit(commit)
	if err != nil {
		return nil, err
	}
	base := new(gitdb.Commit)
	if len(head.Parents) > 0 {
		digits, _ := c.Git(ctx, "merge-base", commit.String(), tip.String()) // fails if they share nothing
		if id, err := object.ParseID(digits); err == nil {
			if base, err = c.Commit(id); err != nil {
				return nil, err
			}
		}
	}
	changes, err := c.Diff(base.Tree, head.Tree, maxInboxPaths)
	return slices.DeleteFunc(changes, func(f object.Change) bool {
		return f.New.Mode != object.Regular && f.New.Mode != object.Executable || strings.HasPrefix(f.Path, ledger.CoinsDir+"/")
	}), err
}
