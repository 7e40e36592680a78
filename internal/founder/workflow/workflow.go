// Package workflow holds the workflow files of a ledger.
//
// The folder files is their one source, with GitHub's at its top. This
// repository's own copies in .github/workflows are kept equal to those by a
// test, and written by go generate.
package workflow

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// What the files for Gitea and GitLab are called, and what they name.
const (
	GiteaDir   = ".gitea/workflows"
	GitLabPath = ".gitlab-ci.yml"

	// RunnerLabel is one that no shared runner has, since a runner sees the bot's token.
	RunnerLabel = "gitcoin"
	BotSecret   = "GITCOIN_BOT_TOKEN" //nolint:gosec // it is the secret's name
	BotVariable = "GITCOIN_BOT"
	PagesBranch = "pages"
)

//go:generate go test -run TestCommittedCopies -update

//go:embed files
var files embed.FS

// Path returns where a repository keeps a workflow, such as "settle.yml".
func Path(name string) string { return forge.GitHub.WorkflowDir + "/" + name }

// Files returns a ledger's workflows for GitHub, which get their commands from tools.
func Files(tools Tools) []object.Edit { return folder("files", forge.GitHub.WorkflowDir, tools) }

// FilesOn returns all that runs a ledger on a forge. With no forge, that is the
// pipeline for GitLab, which such a ledger can also do without.
func FilesOn(f ledger.Forge, tools Tools) []object.Edit {
	switch f {
	case ledger.Gitea:
		return append(folder("files/gitea", GiteaDir, tools), file("files/tools.sh", ".gitea/tools.sh", tools))
	case ledger.NoForge:
		return []object.Edit{file("files/gitlab/ci.yml", GitLabPath, tools), file("files/tools.sh", ".gitlab/tools.sh", tools)}
	default:
		return Files(tools)
	}
}

func folder(source, dir string, tools Tools) (edits []object.Edit) {
	names, _ := fs.Glob(files, source+"/*.yml") // the pattern is well formed
	for _, name := range names {
		edits = append(edits, file(name, dir+"/"+path.Base(name), tools))
	}
	return edits
}

func file(source, at string, tools Tools) object.Edit {
	data, _ := files.ReadFile(source) // a test reads each
	pin := strings.NewReplacer("\r\n", "\n", Tools{}.uses(), tools.uses(), Tools{}.assignment(), tools.assignment())
	return object.Edit{Path: at, Data: []byte(pin.Replace(string(data)))}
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
