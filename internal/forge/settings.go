package forge

import (
	"context"
	"errors"
	"path"
	"slices"
	"strings"
)

// ErrPlan means that the owner's plan has no such setting for a private
// repository. It comes with ErrRefused.
var ErrPlan = errors.New("not in the owner's plan")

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

// PagesEnvironment is the environment through which a workflow deploys the site.
const PagesEnvironment = "github-pages"

// An Environment holds deployments back. The zero Environment holds back none.
type Environment struct {
	// Branches, if not nil, are the patterns of the only branches that may deploy.
	Branches []string
	// Reviewed says that a person must approve each deployment.
	Reviewed bool
}

// Admits reports whether a branch may deploy.
func (e Environment) Admits(branch string) bool {
	return e.Branches == nil || slices.ContainsFunc(e.Branches, func(pattern string) bool {
		ok, _ := path.Match(strings.TrimPrefix(pattern, "**/"), branch) // a malformed pattern matches nothing
		return ok
	})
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
	Signatures         bool // requires signed commits
	Conversations      bool // requires that each thread of a review is resolved
	Locked             bool // is read-only

	// Protect writes neither of these.
	Restricted bool     // lists who may push, and leaves out Actions
	Foreign    []string // those of Statuses that count only from another app than Actions
}

// An EventPolicy limits the events that may start a repository's workflows, or
// the actors who may.
type EventPolicy struct {
	ID        int64 // zero until it is stored
	Name      string
	Active    bool
	Inherited bool     // set by an organization or enterprise, so read-only here
	Workflows []string // paths or glob patterns; none means every workflow
	Except    []string // paths or glob patterns left out of Workflows
	Events    []string // all that is allowed, if Actors is nil
	Actors    []int64  // the ids of all the accounts, apps, teams and roles that are allowed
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

// Bars reports whether the policy keeps an event from starting the workflow at a path.
func (p EventPolicy) Bars(event, workflow string) bool {
	return p.Covers(workflow) && p.Actors == nil && !slices.Contains(p.Events, event)
}

// BarsActor reports whether the policy covers the workflow at a path, and has a
// list of actors that does not name the account. It knows no team's members.
func (p EventPolicy) BarsActor(actor User, workflow string) bool {
	named := slices.Contains(p.Actors, actor.ID) || actor == GitHub.Bot && slices.Contains(p.Actors, ActionsApp)
	return p.Covers(workflow) && p.Actors != nil && !named
}

// EventAllowed reports whether an event may start the workflow at a path. Every
// policy that covers the workflow must allow it. Where none does, only
// pull_request_target on a public repository is blocked.
func EventAllowed(policies []EventPolicy, private bool, event, workflow string) bool {
	covered := false
	for _, p := range policies {
		if p.Bars(event, workflow) {
			return false
		}
		covered = covered || p.Covers(workflow) && p.Actors == nil
	}
	return covered || private || event != "pull_request_target"
}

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

	Environment(ctx context.Context, name string) (Environment, error)
	// AdmitBranch adds a branch to those that may deploy to an environment.
	AdmitBranch(ctx context.Context, environment, branch string) error

	// Rules lists the rules of all active rulesets for a branch, which need not exist.
	Rules(ctx context.Context, branch string) ([]Rule, error)
	Protection(ctx context.Context, branch string) (Protection, error)
	// Protect replaces all of a branch's protection.
	Protect(ctx context.Context, branch string, protection Protection) error

	// EventPolicies lists the Actions policies that restrict events or actors.
	EventPolicies(ctx context.Context) ([]EventPolicy, error)
	// SetEventPolicy creates the policy, or replaces the one with its ID.
	SetEventPolicy(ctx context.Context, policy EventPolicy) error

	Actions(ctx context.Context) (Actions, error)
	// FindFolder describes another repository. It returns ErrNotFound unless that
	// has the commit, and in it the folder.
	FindFolder(ctx context.Context, repository, commit, folder string) (Repository, error)
	AllowsForks(ctx context.Context) (bool, error)

	Workflows(ctx context.Context) ([]Workflow, error)
	EnableWorkflow(ctx context.Context, file string) error
}
