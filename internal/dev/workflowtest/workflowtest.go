// Package workflowtest reads workflow and action files for tests. It refuses a
// field that it does not know, so that none escapes a test's notice.
package workflowtest

import (
	"bytes"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// A Workflow is a workflow file.
type Workflow struct {
	Name        string
	On          map[string]Trigger
	Permissions local.Permissions
	Concurrency any
	Jobs        map[string]Job
}

// A Trigger is the filters of one event.
type Trigger struct {
	Types, Branches, Tags []string
	Crons                 []string `yaml:"-"`
}

// UnmarshalYAML reads the list of a schedule, or the filters of another event.
func (t *Trigger) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.SequenceNode {
		type filters Trigger
		return node.Decode((*filters)(t))
	}
	var lines []struct{ Cron string }
	err := node.Decode(&lines)
	for _, line := range lines {
		t.Crons = append(t.Crons, line.Cron)
	}
	return err
}

// A Job is one job of a workflow.
type Job struct {
	If          string
	Needs       any
	RunsOn      string `yaml:"runs-on"`
	Timeout     int    `yaml:"timeout-minutes"`
	Permissions local.Permissions
	Concurrency any
	Environment any
	Strategy    any
	Outputs     map[string]string
	Env         map[string]string
	Steps       []Step
}

// A Step is one step of a job or of a composite action.
type Step struct {
	ID, If, Uses, Run, Shell string
	With, Env                map[string]string
	MayFail                  bool `yaml:"continue-on-error"`
}

// An Action is a composite action.
type Action struct {
	Name, Description string
	Inputs            map[string]any
	Runs              struct {
		Using string
		Steps []Step
	}
}

// Parse reads a file, or ends the test.
func Parse[T Workflow | Action](t testing.TB, data []byte) (file T) {
	t.Helper()
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	decoder.KnownFields(true)
	if err := decoder.Decode(&file); err != nil {
		t.Fatal(err)
	}
	return file
}
