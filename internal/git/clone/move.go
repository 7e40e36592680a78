package clone

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// MoveBranch moves a branch from old, which is zero for a new one, and takes
// along each work tree that has it checked out. Their other edits stay, staged
// or not, and no commit hook runs. If an edit is in the way, nothing moves. If
// the branch is not at old, the error wraps [gitdb.ErrMoved].
//
// All is on the disk when it returns nil. If the process dies first, the next
// call, or [Clone.RecoverBranch], brings the work trees back to the branch.
func (c *Clone) MoveBranch(ctx context.Context, name string, old, next object.ID) error {
	if err := errors.Join(c.Flush(), c.checkAt(ctx, name, old), c.checkNoRebase(name)); err != nil {
		return err
	}
	dirs, err := c.workTrees(ctx)
	if err != nil {
		return err
	}
	// An interrupt waits, rather than leave the cleaning up to the next run.
	return c.moveWith(context.WithoutCancel(ctx), dirs[name], name, old, next)
}

// moveWith moves the work trees in dirs, and then the branch. The files go first:
// behind its branch, a work tree would undo next with its own next commit.
func (c *Clone) moveWith(ctx context.Context, dirs []string, name string, old, next object.ID) error {
	if len(dirs) == 0 {
		err := c.UpdateRef(ctx, heads+name, old, next)
		if err != nil && c.checkAt(ctx, name, next) != nil {
			return errors.Join(c.checkAt(ctx, name, old), err)
		}
		return err
	}
	tree, err := Open(ctx, dirs[0])
	if err != nil {
		return err
	}
	defer tree.Close()
	co, err := tree.lockWorkTree(ctx)
	if err != nil {
		return err
	}
	defer co.lock.Release()

	if err = co.begin(ctx, old, next); err != nil {
		err = hint.With(fmt.Errorf("%s is checked out in %s, which cannot follow it: %w", name, dirs[0], err),
			"%s", cureCheckout(err))
	} else {
		err = c.moveWith(ctx, dirs[1:], name, old, next)
	}
	if err != nil {
		_ = co.undo(ctx) // or else the next run does
		return err
	}
	_ = co.finish() // the next run would find nothing to undo
	return nil
}

func cureCheckout(err error) string {
	if strings.Contains(strings.ToLower(err.Error()), "space") {
		return "free some space on the disk, and run this again"
	}
	return "see `git status` there, and put that change aside with `git stash --include-untracked`"
}

// RecoverBranch cleans up after an interrupted [Clone.MoveBranch], and puts the
// branch on the disk.
func (c *Clone) RecoverBranch(ctx context.Context, name string) error {
	dirs, err := c.workTrees(ctx)
	if err != nil {
		return err
	}
	for _, dir := range dirs[name] {
		tree, err := Open(ctx, dir)
		if err != nil {
			return err
		}
		if err := errors.Join(tree.RecoverWorkTree(ctx), tree.Close()); err != nil {
			return err
		}
	}
	return c.SyncRef(ctx, heads+name)
}

func (c *Clone) checkAt(ctx context.Context, name string, want object.ID) error {
	at, err := c.Branch(ctx, name)
	if err == nil && at != want {
		return fmt.Errorf("%s: %w", name, gitdb.ErrMoved)
	}
	return err
}

// checkNoRebase guards against `git rebase --abort`, which puts a branch back
// wherever it has gone meanwhile.
func (c *Clone) checkNoRebase(name string) error {
	gitDirs := []string{c.CommonDir}
	linked, _ := os.ReadDir(filepath.Join(c.CommonDir, "worktrees")) // fails if there are none
	for _, e := range linked {
		gitDirs = append(gitDirs, filepath.Join(c.CommonDir, "worktrees", e.Name()))
	}
	for _, dir := range gitDirs {
		for _, state := range []string{"rebase-merge", "rebase-apply"} {
			if ref, err := os.ReadFile(filepath.Join(dir, state, "head-name")); err == nil && strings.TrimSpace(string(ref)) == heads+name {
				return hint.With(fmt.Errorf("%s is being rebased", name), "end that with `git rebase --abort`")
			}
		}
	}
	return nil
}

// workTrees returns the folders in which each branch is checked out.
func (c *Clone) workTrees(ctx context.Context) (map[string][]string, error) {
	out, err := c.Git(ctx, "worktree", "list", "--porcelain")
	dirs := map[string][]string{}
	for record := range strings.SplitSeq(out, "\n\n") {
		dir, rest, _ := strings.Cut(strings.TrimPrefix(record, "worktree "), "\nHEAD ")
		_, rest, onBranch := strings.Cut(rest, "\nbranch "+heads)
		name, notes, _ := strings.Cut(rest, "\n")
		if dir == c.CommonDir && c.GitDir == c.CommonDir && c.WorkTree != "" {
			dir = c.WorkTree // git names its own folder, where that is kept apart
		}
		if onBranch && !strings.Contains("\n"+notes, "\nprunable") {
			dirs[name] = append(dirs[name], dir)
		}
	}
	return dirs, err
}
