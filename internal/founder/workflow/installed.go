package workflow

import (
	"fmt"
	"path"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
)

const maxSize = 1 << 20

// optional is the workflows without which a ledger runs.
var optional = []string{"audit.yml", step.WorkflowTip}

// Installed is what a commit has under the names of a ledger's workflows.
type Installed struct {
	// Files holds them by name, whoever wrote them.
	Files map[string][]byte
	// Tools is what they call, if Problem is nil.
	Tools Tools
	// Problem says why they could not run the ledger.
	Problem error
}

// Ready reports whether they can run the ledger.
func (in Installed) Ready() bool { return in.Problem == nil }

// HasSource reports whether a tree holds the tools, and so can build them itself.
func HasSource(objects ledger.Objects, tree object.ID) (bool, error) {
	action, err := objects.Stat(tree, ActionDir+"/action.yml")
	return action.Exists(), err
}

// Read returns a tree's workflows for a forge.
func Read(objects ledger.Objects, tree object.ID, on ledger.Forge) (Installed, error) {
	in := Installed{Files: map[string][]byte{}}
	for _, f := range FilesOn(on, Tools{}) {
		file, err := objects.Stat(tree, f.Path)
		if err == nil && file.Mode.IsFile() {
			in.Files[path.Base(f.Path)], err = objects.Blob(file.ID, maxSize)
		}
		if err != nil {
			return Installed{}, fmt.Errorf("%s: %w", f.Path, err)
		}
	}
	hasSource, err := HasSource(objects, tree)
	if in.Tools, in.Problem = in.called(on); in.Problem == nil && in.Tools.Own() && !hasSource {
		in.Problem = fmt.Errorf("the workflows call %s, which is not in this repository", ActionDir)
	}
	return in, err
}

// called returns the tools that all the workflows call. With two versions, one
// step could approve what the next refuses.
func (in Installed) called(on ledger.Forge) (all Tools, err error) {
	first := ""
	for _, f := range FilesOn(on, Tools{}) {
		name := path.Base(f.Path)
		data, present := in.Files[name]
		_, pins, _ := ToolsOf(f.Data)
		switch tools, calls, err := ToolsOf(data); {
		case !calls && slices.Contains(optional, name):
		case !present:
			return Tools{}, fmt.Errorf("%s is missing", f.Path)
		case !pins && Ours(data):
		case !calls:
			return Tools{}, fmt.Errorf("%s does not run these tools", f.Path)
		case err != nil:
			return Tools{}, fmt.Errorf("%s: %w", f.Path, err)
		case first == "":
			all, first = tools, name
		case tools != all:
			return Tools{}, fmt.Errorf("%s runs the tools of %s, and %s those of %s", first, all, name, tools)
		}
	}
	return all, nil
}
