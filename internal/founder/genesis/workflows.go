package genesis

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/worktree"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// An Update is a change to a work tree's workflows, for the founder to commit.
type Update struct {
	Policy ledger.Policy
	// Written run Tools. Removed ran the ledger where it was before a move.
	Written, Removed []object.Edit
	Tools            workflow.Tools
}

// WriteWorkflows gives a work tree the workflows of its ledger's forge. A ledger
// with none gets GitLab's if it asks for them, or has them already. It replaces
// and removes only files of ours that git can give back.
func WriteWorkflows(ctx context.Context, dir string, named *workflow.Tools, gitLab bool) (*Update, error) {
	return update(ctx, dir, func(tree *worktree.Tree, u *Update) (err error) {
		if gitLab && u.Policy.HasForge() {
			return hint.With(fmt.Errorf("this ledger is on %s, and GitLab runs only one with no forge", u.Policy.Where()), "take it there with `gitcoin move`, or leave out --gitlab")
		}
		if u.Policy.Moves > 0 {
			u.Removed = leftBehind(tree, u.Policy.Forge)
		}
		if u.Policy.HasForge() || gitLab || isOurs(tree, workflow.GitLabPath) {
			err = u.pin(ctx, tree, named)
			u.Written = workflow.FilesOn(u.Policy.Forge, u.Tools)
		} else if u.Removed == nil {
			err = hint.With(errors.New("this ledger has no forge, and so no workflows"), "run `gitcoin settle --push` by hand, from cron or from any CI; --gitlab writes the file for GitLab's")
		}
		return err
	})
}

// WriteTipWorkflow does the same with the one that answers /tip for the ledger
// "owner/name", in any repository on GitHub.
func WriteTipWorkflow(ctx context.Context, dir string, named *workflow.Tools, payer string) (*Update, error) {
	return update(ctx, dir, func(tree *worktree.Tree, u *Update) error {
		if u.Policy.Forge != ledger.GitHub {
			return hint.With(fmt.Errorf("this is a ledger on %s, and /tip is answered only on GitHub", u.Policy.Where()), "pay with `gitcoin send`")
		}
		if err := u.pin(ctx, tree, named); err != nil {
			return err
		}
		file, err := workflow.Tip(u.Tools, payer)
		u.Written = []object.Edit{file}
		return err
	})
}

func (u *Update) pin(ctx context.Context, tree *worktree.Tree, named *workflow.Tools) error {
	tools, err := chooseTools(ctx, tree, tree.Root, named)
	if err == nil {
		u.Tools = *tools
	}
	return err
}

func update(ctx context.Context, dir string, plan func(*worktree.Tree, *Update) error) (*Update, error) {
	tree, err := worktree.Open(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer tree.Close()
	u := new(Update)
	if u.Policy, err = committedPolicy(tree); err != nil {
		return nil, err
	}
	if err := plan(tree, u); err != nil {
		return nil, err
	}
	for _, f := range append(u.Written, u.Removed...) {
		if err := checkReplaceable(ctx, tree, f); err != nil {
			return nil, err
		}
	}
	return u, hint.With(u.apply(tree.WorkTree), "mend that and run this again, which finishes the rest")
}

// committedPolicy reads the branch that the files will be committed to.
func committedPolicy(tree *worktree.Tree) (ledger.Policy, error) {
	tree.FetchMissing = true // a partial clone may lack it
	file, err := tree.Stat(tree.Root, ledger.PolicyPath)
	if err != nil || !file.Exists() {
		return ledger.DefaultPolicy(), err
	}
	return ledger.ReadPolicy(tree, file)
}

func (u *Update) apply(top string) error {
	for _, f := range u.Written {
		if err := atomicfile.Write(filepath.Join(top, f.Path), f.Data, 0o644); err != nil {
			return err
		}
	}
	for _, f := range u.Removed {
		if err := os.Remove(filepath.Join(top, f.Path)); err != nil {
			return err
		}
		for dir := path.Dir(f.Path); dir != "."; dir = path.Dir(dir) {
			_ = os.Remove(filepath.Join(top, dir)) // it stays unless it is empty
		}
	}
	return nil
}

// leftBehind returns the removal of our files for every forge but one.
func leftBehind(tree *worktree.Tree, home ledger.Forge) (edits []object.Edit) {
	for _, other := range []ledger.Forge{ledger.GitHub, ledger.Gitea, ledger.NoForge} {
		for _, f := range workflow.FilesOn(other, workflow.Tools{}) {
			if other != home && isOurs(tree, f.Path) {
				edits = append(edits, object.Edit{Path: f.Path})
			}
		}
	}
	return edits
}

// isOurs takes what cannot be read for someone else's, which is then left alone.
func isOurs(tree *worktree.Tree, name string) bool {
	data, _ := os.ReadFile(filepath.Join(tree.WorkTree, name))
	return workflow.Ours(data)
}

func checkReplaceable(ctx context.Context, tree *worktree.Tree, f object.Edit) error {
	obstacle, err := tree.Obstacle(f.Path)
	if err != nil || obstacle == "" {
		return err
	}
	data, err := os.ReadFile(filepath.Join(tree.WorkTree, f.Path))
	if errors.Is(err, os.ErrNotExist) && obstacle == f.Path {
		return hint.With(fmt.Errorf("%s is committed, and not in the work tree", f.Path),
			"run `git sparse-checkout add %s` in a sparse checkout, and else commit its removal", path.Dir(f.Path))
	}
	if !workflow.Ours(data) || obstacle != f.Path {
		return hint.With(fmt.Errorf("%s is in the way, and is not a workflow of these tools", obstacle),
			"move it away; `gitcoin init --adopt` replaces those of the Python tools")
	}
	edited, err := tree.Edited(ctx, f.Path)
	if edited && string(data) != string(f.Data) {
		return hint.With(fmt.Errorf("%s has changes that are not committed", f.Path), "commit them or undo them")
	}
	return err
}
