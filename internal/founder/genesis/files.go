package genesis

import (
	"context"
	_ "embed" // for the README
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/worktree"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

//go:embed readme.txt
var readme []byte

//go:embed readme_noforge.txt
var readmeNoForge []byte

const ignored = "# Keys and tokens belong outside the repository; these lines are a safety net.\nGH_TOKEN.txt\n*.key\n*.pem\n*.seed\nid_ed25519\n"

// An unpinnedError says why this program cannot name its own source.
type unpinnedError struct{ error }

func (e unpinnedError) Unwrap() error { return e.error }

// chooseTools prefers what the founder named, then the tree's own source, then
// this program's.
func chooseTools(ctx context.Context, objects ledger.Objects, tree object.ID, named *workflow.Tools) (*workflow.Tools, error) {
	if named != nil {
		return named, nil
	}
	if own, err := workflow.HasSource(objects, tree); own || err != nil {
		return &workflow.Tools{}, err
	}
	built, err := workflow.ThisBuild(ctx)
	if err != nil {
		return nil, unpinnedError{err}
	}
	return &built, nil
}

// companions returns the files that go beside the genesis.
func (l *Ledger) companions(ctx context.Context, tree *worktree.Tree, named *workflow.Tools) (files []object.Edit, err error) {
	about := readmeNoForge
	if l.Genesis.Policy.HasForge() {
		about = readme
		if files, err = l.workflows(ctx, tree, named); err != nil {
			return nil, err
		}
	}
	for _, f := range []object.Edit{{Path: "README.md", Data: about}, {Path: ".gitignore", Data: []byte(ignored)}} {
		if obstacle, err := tree.Obstacle(f.Path); err != nil {
			return nil, err
		} else if obstacle == "" {
			files = append(files, f)
		}
	}
	return files, nil
}

// workflows returns those that the tree lacks, and sets l.Tools.
func (l *Ledger) workflows(ctx context.Context, tree *worktree.Tree, named *workflow.Tools) (files []object.Edit, err error) {
	l.Tools, err = chooseTools(ctx, tree, tree.Root, named)
	if _, unpinned := errors.AsType[unpinnedError](err); unpinned && ctx.Err() == nil {
		l.Unpinned = err
	} else if err != nil {
		return nil, err
	}
	if _, err := os.Stat(filepath.Join(l.Dir, workflow.ActionDir)); err == nil && tree.Head.IsZero() {
		return nil, hint.With(fmt.Errorf("%s is a copy of the tools that git does not track", l.Dir),
			"commit it first, with `git init -b main && git add -A && git commit -m tools`")
	}
	tree.FetchMissing = true // a partial clone may lack the workflows
	installed, err := workflow.Read(tree, tree.Root)
	switch {
	case err != nil:
		return nil, err
	case installed.Ready() && (named == nil || *named == installed.Tools):
		l.Tools = &installed.Tools
	case installed.Ready():
		return nil, hint.With(fmt.Errorf("the workflows here run the tools of %s already", installed.Tools),
			"leave out --tools, or change them first with `gitcoin workflows --tools %s`", named)
	case l.Tools != nil:
		files = workflow.Files(*l.Tools)
	}
	return files, nil
}

// WriteWorkflows puts the workflows in a work tree, for the founder to commit.
// It replaces only earlier versions of them that git can give back.
func WriteWorkflows(ctx context.Context, dir string, named *workflow.Tools) (workflow.Tools, error) {
	return writeWorkflows(ctx, dir, named, func(tools workflow.Tools) ([]object.Edit, error) { return workflow.Files(tools), nil })
}

// WriteTipWorkflow does the same with the one that answers /tip for the ledger
// "owner/name", in any repository.
func WriteTipWorkflow(ctx context.Context, dir string, named *workflow.Tools, ledger string) (workflow.Tools, error) {
	return writeWorkflows(ctx, dir, named, func(tools workflow.Tools) ([]object.Edit, error) {
		file, err := workflow.Tip(tools, ledger)
		return []object.Edit{file}, err
	})
}

func writeWorkflows(ctx context.Context, dir string, named *workflow.Tools, filesFor func(workflow.Tools) ([]object.Edit, error)) (workflow.Tools, error) {
	tree, err := worktree.Open(ctx, dir)
	if err != nil {
		return workflow.Tools{}, err
	}
	defer tree.Close()
	if setup.Forgeless(ctx, tree.Clone) != nil {
		return workflow.Tools{}, hint.With(errors.New("this ledger has no forge, and so no workflows"), "run `gitcoin settle --push` by hand, from cron or from any CI")
	}
	tools, err := chooseTools(ctx, tree, tree.Root, named)
	if err != nil {
		return workflow.Tools{}, err
	}
	files, err := filesFor(*tools)
	if err != nil {
		return workflow.Tools{}, err
	}
	for _, f := range files {
		if err := checkReplaceable(ctx, tree, f); err != nil {
			return workflow.Tools{}, err
		}
	}
	for _, f := range files {
		if err := atomicfile.Write(filepath.Join(tree.WorkTree, f.Path), f.Data, 0o644); err != nil {
			return workflow.Tools{}, hint.With(err, "mend that and run this again, which finishes the rest")
		}
	}
	return *tools, nil
}

func checkReplaceable(ctx context.Context, tree *worktree.Tree, f object.Edit) error {
	obstacle, err := tree.Obstacle(f.Path)
	if err != nil || obstacle == "" {
		return err
	}
	data, err := os.ReadFile(filepath.Join(tree.WorkTree, f.Path))
	if errors.Is(err, os.ErrNotExist) && obstacle == f.Path {
		return hint.With(fmt.Errorf("%s is committed, and not in the work tree", f.Path),
			"run `git sparse-checkout add .github` in a sparse checkout, and else commit its removal")
	}
	if _, ours, _ := workflow.ToolsOf(data); !ours || obstacle != f.Path {
		return hint.With(fmt.Errorf("%s is in the way, and is not a workflow of these tools", obstacle),
			"move it away; `gitcoin init --adopt` replaces those of the Python tools")
	}
	edited, err := tree.Edited(ctx, f.Path)
	if edited && string(data) != string(f.Data) {
		return hint.With(fmt.Errorf("%s has changes that are not committed", f.Path), "commit them or undo them")
	}
	return err
}
