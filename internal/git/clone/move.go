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
func (c *Clone) MoveBranch(ctx context.Context, name string, old, next object.ID) (err error) {
	dirs, err := c.workTrees(ctx)
	if err != nil {
		return err
	}
	from := old
	if old.IsZero() {
		from, err = c.Edit(object.ID{}, nil) // the empty tree
	}
	if err := errors.Join(err, c.Flush(), c.checkAt(ctx, name, old), c.checkNoRebase(name)); err != nil {
		return err
	}
	// An interrupt between the steps would leave files that no commit holds.
	ctx = context.WithoutCancel(ctx)
	// The files go first: behind its branch, a work tree would undo next with its own next commit.
	for _, dir := range dirs[name] {
		tree, errTree := Open(ctx, dir)
		if errTree != nil {
			return errTree
		}
		defer tree.Close()
		if err := tree.CheckOut(ctx, from, next); err != nil {
			return hint.With(fmt.Errorf("%s is checked out in %s, which cannot follow it: %w", name, dir, err),
				"see `git status` there, and put that change aside with `git stash --include-untracked`")
		}
		defer func() {
			if err != nil {
				err = errors.Join(err, tree.CheckOut(ctx, next, from))
			}
		}()
	}
	if err := c.UpdateRef(ctx, heads+name, old, next); err != nil {
		return errors.Join(c.checkAt(ctx, name, old), err)
	}
	return nil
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
