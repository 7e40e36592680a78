package route

import (
	"context"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// madeBranch matches the names that the wallet gives. A branch that the user named is theirs.
var madeBranch = regexp.MustCompile(`^(?:([a-z]+)-([0-9a-f]{8})(?:-\d+)?|` + idBranchPrefix + `[0-9a-f]{32})$`)

// parseBranch reports whether the wallet has named a branch, and returns the digits of its commit that the name has.
func parseBranch(name string) (digits string, made bool) {
	match := madeBranch.FindStringSubmatch(name)
	if match == nil {
		return "", false
	}
	return match[2], IsIDBranch(name) || slices.Contains(ledger.Kinds(), ledger.Kind(match[1]))
}

// Tidy deletes a few of the branches of proposals that are over, here and on
// the forge, where many refs slow every push. What fails is left for next time.
func (r *PullRequest) Tidy(ctx context.Context) {
	const atOnce = 5
	if !r.opens {
		return
	}
	over := r.finishedBranches(ctx)
	if len(over) == 0 {
		return
	}
	// Deleting its branch would close a pull request that is about to be shown as merged.
	open, err := r.ledger.Session.Client.OpenPulls(ctx)
	if err != nil {
		return
	}
	for _, pull := range open {
		delete(over, pull.HeadBranch)
	}
	names := slices.Sorted(maps.Keys(over))
	for _, name := range names[:min(len(names), atOnce)] {
		if err := r.dropBranch(ctx, name, over[name]); err != nil {
			return
		}
	}
}

// finishedBranches returns the wallet's branches that main has, or whose coins are spent.
func (r *PullRequest) finishedBranches(ctx context.Context) map[string]object.ID {
	branches, _ := r.ledger.Clone.Branches(ctx, object.ID{}) // without a list, nothing is deleted
	maps.DeleteFunc(branches, func(name string, at object.ID) bool {
		digits, made := parseBranch(name)
		return !made || !strings.HasPrefix(at.String(), digits)
	})
	if len(branches) == 0 {
		return nil
	}
	merged, _ := r.ledger.Clone.Branches(ctx, r.ledger.Chain.Tip())
	maps.DeleteFunc(branches, func(name string, at object.ID) bool {
		return merged[name] != at && !spendsLostCoin(r.ledger, at)
	})
	return branches
}

// spendsLostCoin reports whether a commit deletes a coin that the ledger no longer has.
func spendsLostCoin(l *view.View, id object.ID) bool {
	commit, err := l.Clone.Commit(id)
	if err != nil || len(commit.Parents) != 1 {
		return false
	}
	parent, err := l.Clone.Commit(commit.Parents[0])
	if err != nil {
		return false
	}
	changes, _ := l.Clone.Diff(parent.Tree, commit.Tree, ledger.MaxPaths) // what cannot be read is kept
	byArea := ledger.ByArea(changes)
	return len(byArea) == 1 && slices.ContainsFunc(byArea[ledger.AreaCoins], func(c object.Change) bool {
		now, err := l.Clone.Stat(l.Chain.Tree(), c.Path)
		return err == nil && !c.New.Exists() && !now.Exists()
	})
}

// DropBranch deletes the branch of a closed pull request, if the wallet has made it.
// It spares an id's branch that a later pull request has taken over.
func (r *PullRequest) DropBranch(ctx context.Context, name string, at object.ID) error {
	if _, made := parseBranch(name); !made {
		return nil
	}
	if _, err := r.user.Name(ctx); err != nil {
		return err
	}
	pulls, err := r.From(ctx, name)
	if err != nil || slices.ContainsFunc(pulls, func(p forge.Pull) bool { return p.Open }) {
		return err
	}
	return r.dropBranch(ctx, name, at)
}

// dropBranch leaves the forge's branch alone if it is not at the commit.
func (r *PullRequest) dropBranch(ctx context.Context, name string, at object.ID) error {
	fork, err := r.ledger.Session.Fork(ctx)
	if err != nil {
		return err
	}
	err = r.ledger.Clone.DeleteRemoteBranch(ctx, fork.Remote, name, at)
	if err != nil && !errors.Is(err, gitdb.ErrMoved) {
		return err
	}
	if here, _ := r.ledger.Clone.Branch(ctx, name); here == at {
		_ = r.ledger.Clone.DeleteBranch(ctx, name) // one that is checked out stays
	}
	return nil
}
