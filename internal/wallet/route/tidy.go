package wallet

import (
	"context"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// madeBranch matches the names that the wallet gives. A branch that the user named is theirs.
var madeBranch = regexp.MustCompile(`^(?:(?:transfer|register|rotate|recover|policy|change)-([0-9a-f]{8})(?:-\d+)?|` + idBranch + `[0-9a-f]{32})$`)

// Tidy deletes a few of the branches of proposals that are over, here and on
// the forge, where many refs slow every push. What fails is left for next time.
func (w *Wallet) Tidy(ctx context.Context) {
	const atOnce = 5
	if !w.hasToken() {
		return
	}
	over := w.finishedBranches(ctx)
	if len(over) == 0 {
		return
	}
	// Deleting its branch would close a pull request that is about to be shown as merged.
	open, err := w.Session.Client.OpenPulls(ctx)
	if err != nil {
		return
	}
	for _, p := range open {
		delete(over, p.HeadBranch)
	}
	names := slices.Sorted(maps.Keys(over))
	for _, name := range names[:min(len(names), atOnce)] {
		if w.dropBranch(ctx, name, over[name]) != nil {
			return
		}
	}
}

// finishedBranches returns the wallet's branches that main has, or whose coins are spent.
func (w *Wallet) finishedBranches(ctx context.Context) map[string]object.ID {
	branches, _ := w.Clone.Branches(ctx, object.ID{}) // without a list, nothing is deleted
	maps.DeleteFunc(branches, func(name string, at object.ID) bool {
		digits := madeBranch.FindStringSubmatch(name)
		return digits == nil || !strings.HasPrefix(at.String(), digits[1])
	})
	if len(branches) > 0 {
		merged, _ := w.Clone.Branches(ctx, w.Chain.Tip())
		maps.DeleteFunc(branches, func(name string, at object.ID) bool { return merged[name] != at && !w.spent(at) })
	}
	return branches
}

// spent reports whether a commit deletes a coin that the ledger no longer has.
func (w *Wallet) spent(id object.ID) bool {
	commit, err := w.Clone.Commit(id)
	if err != nil || len(commit.Parents) != 1 {
		return false
	}
	parent, err := w.Clone.Commit(commit.Parents[0])
	if err != nil {
		return false
	}
	changes, _ := w.Clone.Diff(parent.Tree, commit.Tree, ledger.MaxPaths) // what cannot be read is kept
	byArea := ledger.ByArea(changes)
	return len(byArea) == 1 && slices.ContainsFunc(byArea[ledger.AreaCoins], func(c object.Change) bool {
		now, err := w.Clone.Stat(w.Chain.Tree(), c.Path)
		return err == nil && !c.New.Exists() && !now.Exists()
	})
}

// dropBranch leaves the forge's branch alone if it is not at the commit.
func (w *Wallet) dropBranch(ctx context.Context, name string, at object.ID) error {
	fork, err := w.Session.Fork(ctx)
	if err != nil {
		return err
	}
	if err := w.Clone.DeleteRemoteBranch(ctx, fork.Remote, name, at); err != nil && !errors.Is(err, gitdb.ErrMoved) {
		return err
	}
	if here, _ := w.Clone.Branch(ctx, name); here == at {
		_ = w.Clone.DeleteBranch(ctx, name) // one that is checked out stays
	}
	return nil
}
