package step

import (
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// DryRun makes the step say what it would write, and write nothing.
func (s *Step) DryRun() {
	s.dry = true
	s.Forge = dryForge{s.Forge, s}
	s.Remote = dryRemote{s.Remote, s}
	if s.Workflows != nil {
		s.Workflows = dryWorkflows{s.Workflows, s}
	}
	if s.Merges != nil {
		s.Merges = dryForge{step: s}
	}
	s.Summary = func(string) error { return nil }
	s.Sleep = func(_ context.Context, d time.Duration) error { return s.would("wait %s", d) }
}

// IsDry reports whether [Step.DryRun] was called.
func (s *Step) IsDry() bool { return s.dry }

func (s *Step) would(format string, args ...any) error {
	s.Logf("dry run: would "+format, args...)
	return nil
}

// dryForge embeds only the Reader, so that a new write cannot slip through.
type dryForge struct {
	forge.Reader
	step *Step
}

func (d dryForge) Comment(_ context.Context, number int, body string) error {
	return d.step.would("comment on #%d: %q", number, body)
}

func (d dryForge) AddLabel(_ context.Context, number int, label string) error {
	return d.step.would("label #%d %s", number, label)
}

func (d dryForge) RemoveLabel(_ context.Context, number int, label string) error {
	return d.step.would("take the label %s off #%d", label, number)
}

func (d dryForge) SetStatus(_ context.Context, commit string, status forge.Status) error {
	return d.step.would("set %s on %.12s to %s: %s", status.Context, commit, status.State, status.Description)
}

func (d dryForge) ClosePull(_ context.Context, number int) error {
	return d.step.would("close #%d", number)
}

func (d dryForge) OpenIssue(_ context.Context, title, body string) (forge.Issue, error) {
	return forge.Issue{}, d.step.would("open the issue %q: %q", title, body)
}

func (d dryForge) EditIssue(_ context.Context, number int, _, body string) error {
	return d.step.would("edit #%d: %q", number, body)
}

func (d dryForge) CloseIssue(_ context.Context, number int, why forge.Reason) error {
	return d.step.would("close #%d as %s", number, why)
}

func (d dryForge) ReopenIssue(_ context.Context, number int) error {
	return d.step.would("reopen #%d", number)
}

func (d dryForge) MarkMerged(_ context.Context, number int, commit string) error {
	return d.step.would("mark #%d as merged by %.12s", number, commit)
}

type dryWorkflows struct {
	real forge.Dispatcher
	step *Step
}

func (d dryWorkflows) Workflows(ctx context.Context) ([]forge.Workflow, error) {
	return d.real.Workflows(ctx)
}

func (d dryWorkflows) Dispatch(_ context.Context, workflow, _ string) error {
	return d.step.would("start %s", workflow)
}

func (d dryWorkflows) EnableWorkflow(_ context.Context, workflow string) error {
	return d.step.would("switch %s on", workflow)
}

type dryRemote struct {
	Remote
	step *Step
}

func (d dryRemote) Push(_ context.Context, ref string, _, next object.ID) error {
	return d.step.would("push %s to %s", next.Short(), ref)
}
