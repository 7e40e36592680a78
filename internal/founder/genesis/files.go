package genesis

import (
	"context"
	_ "embed" // for the README
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/founder/workflow"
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
	installed, err := workflow.Read(tree, tree.Root, l.Genesis.Policy.Forge)
	switch {
	case err != nil:
		return nil, err
	case installed.Ready() && (named == nil || *named == installed.Tools):
		l.Tools = &installed.Tools
	case installed.Ready():
		return nil, hint.With(fmt.Errorf("the workflows here run the tools of %s already", installed.Tools),
			"leave out --tools, or change them first with `gitcoin workflows --tools %s`", named)
	case l.Tools != nil:
		files = workflow.FilesOn(l.Genesis.Policy.Forge, *l.Tools)
	}
	return files, nil
}
