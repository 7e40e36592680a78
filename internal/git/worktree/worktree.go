// Package worktree commits to the branch that a founder has checked out, in a
// repository that it creates if need be, and can take that repository away again.
package worktree

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// scratchFolder holds a git folder while that is made or removed, so that a kill
// never leaves half of one.
const scratchFolder = ".gitcoin-init"

// A Tree is a work tree on a branch.
type Tree struct {
	*clone.Clone
	BranchName string
	// Head and Root are the branch's commit and its tree, and zero before its first commit.
	Head, Root object.ID

	gitDir  string   // if Create made it
	folders []string // those that Create made, innermost first
}

// Create opens the repository whose top is dir. If there is none, it makes one
// with branch as its first, even inside another repository.
func Create(ctx context.Context, dir, branch string) (_ *Tree, err error) {
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, hint.With(fmt.Errorf("%s is a file", dir), "name a folder")
	}
	t := new(Tree)
	if gitDir := filepath.Join(dir, ".git"); absent(gitDir) && !isBare(dir) {
		for d := dir; absent(d) && d != filepath.Dir(d); d = filepath.Dir(d) {
			t.folders = append(t.folders, d)
		}
		err = t.initialize(ctx, dir, branch)
	}
	if err == nil {
		err = t.open(ctx, dir)
	}
	if err == nil {
		err = t.finishCreating(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, t.Discard())
	}
	return t, nil
}

// initialize makes a repository aside, and moves it into dir once it is whole
// and on the disk.
func (t *Tree) initialize(ctx context.Context, dir, branch string) error {
	if err := atomicfile.MakeFolder(dir); err != nil {
		return err
	}
	scratch := filepath.Join(dir, scratchFolder)
	if err := os.RemoveAll(scratch); err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	repo, err := gitdb.Init(ctx, scratch, branch)
	if err != nil {
		return err
	}
	if err := repo.Close(); err != nil {
		return err
	}
	if err := atomicfile.SyncTree(repo.GitDir); err != nil {
		return err
	}
	gitDir := filepath.Join(dir, ".git")
	if err := os.Rename(repo.GitDir, gitDir); err != nil {
		return err
	}
	t.gitDir = gitDir
	return nil
}

// finishCreating does what remains after initialize, which an interrupted run may
// have called, and undoes any checkout that such a run has left.
func (t *Tree) finishCreating(ctx context.Context) error {
	if err := os.RemoveAll(filepath.Join(t.WorkTree, scratchFolder)); err != nil {
		return err
	}
	if err := atomicfile.SyncFolder(t.WorkTree); err != nil {
		return err
	}
	return t.RecoverWorkTree(ctx)
}

func isBare(dir string) bool {
	return !absent(filepath.Join(dir, "HEAD")) && !absent(filepath.Join(dir, "objects")) && !absent(filepath.Join(dir, "refs"))
}

func absent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// Open opens the work tree that holds dir.
func Open(ctx context.Context, dir string) (*Tree, error) {
	t := new(Tree)
	if err := t.open(ctx, dir); err != nil {
		return nil, errors.Join(err, t.Discard())
	}
	return t, nil
}

func (t *Tree) open(ctx context.Context, dir string) (err error) {
	if t.Clone, err = clone.Open(ctx, dir); err != nil {
		return err
	}
	if t.WorkTree == "" {
		return hint.With(fmt.Errorf("%s has no work tree", dir), "run this in a clone that has one")
	}
	t.Dir = t.WorkTree // so that paths count from the top
	t.BranchName = t.Target(ctx, "HEAD", "refs/heads/")
	if t.Head, err = t.Ref(ctx, "HEAD"); err != nil || t.Head.IsZero() {
		return err
	}
	head, err := t.Commit(t.Head)
	if err == nil {
		t.Root = head.Tree
	}
	return err
}

// Discard closes the repository, and removes it if [Create] made it.
func (t *Tree) Discard() (err error) {
	if t.Clone != nil {
		err = t.Close()
	}
	if t.gitDir != "" {
		scratch := filepath.Join(filepath.Dir(t.gitDir), scratchFolder)
		_ = os.Rename(t.gitDir, scratch) // if this fails, it is removed where it is
		err = errors.Join(err, os.RemoveAll(scratch), os.RemoveAll(t.gitDir))
	}
	for _, folder := range t.folders {
		_ = os.Remove(folder) // fails if anything else has come to be there, which then stays
	}
	return err
}

// Obstacle returns what a new file at path would replace, in the last commit or
// on the disk, or "". Git itself would overwrite a file that it ignores.
func (t *Tree) Obstacle(path string) (string, error) {
	names := strings.Split(path, "/")
	for i := range names {
		part, last := strings.Join(names[:i+1], "/"), i == len(names)-1
		committed, err := t.Stat(t.Root, part)
		if err != nil {
			return "", err
		}
		info, err := os.Lstat(filepath.Join(t.WorkTree, part))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
		if committed.Exists() && (last || committed.Mode != object.Dir) || info != nil && (last || !info.IsDir()) {
			return part, nil
		}
	}
	return "", nil
}

// Edited reports whether any of the paths, or with none any path, differs from
// the last commit or is not in it. What git ignores does not count.
func (t *Tree) Edited(ctx context.Context, paths ...string) (bool, error) {
	out, err := t.Git(ctx, slices.Concat([]string{"status", "--porcelain", "--untracked-files=normal", "--"}, paths)...)
	return out != "", err
}

// Advance moves the branch and the work tree to a commit on top of Head. It
// runs no commit hook, and keeps the user's other edits, staged or not.
func (t *Tree) Advance(ctx context.Context, commit *gitdb.Commit) error {
	if t.BranchName == "" {
		return hint.With(errors.New("no branch is checked out"), "switch to the default branch with `git switch NAME`")
	}
	if err := t.MoveBranch(ctx, t.BranchName, t.Head, commit.ID); err != nil {
		return err
	}
	t.Head, t.Root = commit.ID, commit.Tree
	return nil
}
