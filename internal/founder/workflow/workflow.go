// Package workflow holds the workflow files of a ledger.
//
// The folder files is their one source. This repository's own copies in
// .github/workflows are kept equal to it by a test, and written by go generate.
package workflow

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

//go:generate go test -run TestCommittedCopies -update

//go:embed files/*.yml
var files embed.FS

// Path returns where a repository keeps a workflow, such as "settle.yml".
func Path(name string) string { return forge.GitHub.WorkflowDir + "/" + name }

// Files returns a ledger's workflows, which get their commands from tools.
func Files(tools Tools) []object.Edit {
	entries, _ := fs.ReadDir(files, "files") // the compiler has checked that it is there
	edits := make([]object.Edit, len(entries))
	for i, entry := range entries {
		data, _ := files.ReadFile("files/" + entry.Name()) // as above
		data = bytes.ReplaceAll(data, []byte(Tools{}.uses()), []byte(tools.uses()))
		edits[i] = object.Edit{Path: Path(entry.Name()), Data: data}
	}
	return edits
}

// Events returns the events that start a workflow, in any of YAML's three ways to name them.
func Events(data []byte) ([]string, error) {
	var file struct{ On yaml.Node }
	if err := yaml.Unmarshal(data, &file); err != nil {
		return nil, err
	}
	var events []string
	var err error
	switch file.On.Kind {
	case yaml.ScalarNode:
		events = []string{file.On.Value}
	case yaml.SequenceNode:
		err = file.On.Decode(&events)
	default:
		var filters map[string]any
		err = file.On.Decode(&filters)
		events = slices.Sorted(maps.Keys(filters))
	}
	if err != nil {
		return nil, fmt.Errorf("its events cannot be read: %w", err)
	}
	if len(events) == 0 {
		return nil, errors.New("it names no event")
	}
	return events, nil
}
