package forge

import (
	"context"
	"path"
	"slices"
	"strings"
)

// A Label is one that a repository offers.
type Label struct {
	Name        string
	Color       string // six hex digits, without "#"
	Description string
}

// Pages describes a repository's site. The zero Pages is a site that is off.
type Pages struct {
	Enabled      bool
	FromWorkflow bool // built by Actions, not from a branch
	URL          string
}

// Protection is a branch's classic protection. The zero Protection is none.
type Protection struct {
	Enabled            bool
	Statuses           []string // the contexts that must have succeeded
	UpToDate           bool     // a pull request must contain the branch's tip
	IncludeAdmins      bool
	AllowForcePush     bool
	AllowDeletion      bool
	RequirePullRequest bool
	LinearHistory      bool // forbids merge commits
}

// An EventPolicy limits the events that may start a repository's workflows.
type EventPolicy struct {
	ID        int64 // zero until it is stored
	Name      string
	Active    bool
	Inherited bool     // set by an organization or enterprise, so read-only here
	Workflows []string // paths or glob patterns; none means every workflow
	Except    []string // paths or glob patterns left out of Workflows
	Events    []string // all that is allowed
}

// Covers reports whether the policy is in force for the workflow at a path,
// such as ".github/workflows/settle.yml".
func (p EventPolicy) Covers(workflow string) bool {
	matches := func(pattern string) bool {
		// Workflows lie in one folder, so a leading "**/" can only stand for it.
		name := workflow
		if rest, ok := strings.CutPrefix(pattern, "**/"); ok && !strings.Contains(rest, "/") {
			pattern, name = rest, path.Base(workflow)
		}
		ok, _ := path.Match(pattern, name) // a malformed pattern matches nothing
		return ok
	}
	included := len(p.Workflows) == 0 || slices.ContainsFunc(p.Workflows, matches)
	return p.Active && included && !slices.ContainsFunc(p.Except, matches)
}

// EventAllowed reports whether an event may start the workflow at a path. Every
// policy that covers the workflow must allow it. Where none does, only
// pull_request_target on a public repository is blocked.
func EventAllowed(policies []EventPolicy, private bool, event, workflow string) bool {
	covered := false
	for _, p := range policies {
		if p.Covers(workflow) {
			if !slices.Contains(p.Events, event) {
				return false
			}
			covered = true
		}
	}
	return covered || private || event != "pull_request_target"
}

// WorkflowDir is where a repository keeps its workflows.
const WorkflowDir = ".github/workflows"

// A WorkflowState says whether a workflow runs, or why it does not.
type WorkflowState string

// The states of a workflow.
const (
	WorkflowActive       WorkflowState = "active"
	WorkflowDisabled     WorkflowState = "disabled_manually"
	WorkflowDisabledFork WorkflowState = "disabled_fork"
	WorkflowDisabledIdle WorkflowState = "disabled_inactivity"
)

// A Workflow is a workflow file that the forge knows.
type Workflow struct {
	File  string // such as "settle.yml"
	State WorkflowState
}

// Settings reads and changes how one repository is set up. Most of it needs an
// administrator's token; others get ErrNotFound or ErrRefused.
type Settings interface {
	Labels(ctx context.Context) ([]Label, error)
	// CreateLabel succeeds, and changes nothing, if the name is taken.
	CreateLabel(ctx context.Context, label Label) error

	Pages(ctx context.Context) (Pages, error)
	// EnablePages turns on a site built by Actions. It succeeds, and changes
	// nothing, if there is a site already.
	EnablePages(ctx context.Context) error
	// BuildPagesFromWorkflow switches an existing site to Actions.
	BuildPagesFromWorkflow(ctx context.Context) error

	Protection(ctx context.Context, branch string) (Protection, error)
	// Protect replaces all of a branch's protection.
	Protect(ctx context.Context, branch string, protection Protection) error

	// EventPolicies lists the Actions policies that restrict events.
	EventPolicies(ctx context.Context) ([]EventPolicy, error)
	// SetEventPolicy creates the policy, or replaces the one with its ID.
	SetEventPolicy(ctx context.Context, policy EventPolicy) error

	Workflows(ctx context.Context) ([]Workflow, error)
	EnableWorkflow(ctx context.Context, file string) error
}
