// Package runner plays GitHub Actions for the local forge. It runs the real
// steps in this process, each with a job token of its workflow's permissions
// and a git repository of its own to fetch into.
package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/settle"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Permissions is what each workflow's file declares for the job that runs its step.
var Permissions = map[string]local.Permissions{
	step.WorkflowValidate:  {"contents": local.Read, "pull-requests": local.Write, "statuses": local.Write, "actions": local.Write},
	step.WorkflowConsensus: {"contents": local.Read, "pull-requests": local.Write, "statuses": local.Write, "actions": local.Write},
	step.WorkflowSettle:    {"contents": local.Write, "pull-requests": local.Write, "statuses": local.Write, "actions": local.Write, "issues": local.Write},
	step.WorkflowExpire:    {"contents": local.Read, "pull-requests": local.Write, "statuses": local.Write, "issues": local.Write},
	step.WorkflowPages:     {"contents": local.Read, "actions": local.Write},
	step.WorkflowTip:       {"contents": local.Read, "pull-requests": local.Write, "issues": local.Write},
}

// A Runner runs the workflows of one repository, one job at a time.
type Runner struct {
	Forge      *local.Forge
	Repository string
	// Tipping is the other repositories that answer /tip for this ledger.
	Tipping []string
	// Site is the explorer's address, as in the variable GITCOIN_SITE. It ends in a slash.
	Site string
	// Dir is a folder of the runner's own.
	Dir string
	// Log, if set, returns where a workflow's step writes its log.
	Log func(workflow string) io.Writer
	// Pages, if set, stands for the building of the site.
	Pages func(ctx context.Context) error
	// Direct has the steps work in the forge's own object store, and move refs
	// by a call that meets the same checks as a push. No git is then started.
	Direct bool
	// Grants, if set, takes the place of [Permissions], as older workflow files do.
	Grants map[string]local.Permissions
	// Before, if set, may change a step before it runs.
	Before func(*step.Step)

	hasWorkspace bool
	jobs         int
	idle         []*gitdb.Repo // open on the forge's store, for direct jobs
}

// WorkflowFor returns the workflow that an event starts, or "" if it starts
// none. A schedule names its workflow as a dispatch does.
func WorkflowFor(e local.Event) string {
	switch e.Name {
	case "pull_request_target":
		if slices.Contains([]string{"opened", "synchronize", "reopened", "edited", "ready_for_review"}, e.Action) {
			return step.WorkflowValidate
		}
	case "issue_comment":
		if e.Pull != 0 {
			return step.WorkflowConsensus
		} else if mentionsSlip(e) {
			return step.WorkflowSettle
		}
	case "issues":
		if slices.Contains([]string{"opened", "edited", "reopened"}, e.Action) && mentionsSlip(e) {
			return step.WorkflowSettle
		}
	case "workflow_dispatch", "schedule":
		return e.Workflow
	}
	return ""
}

// mentionsSlip is the condition of settle's job, in which case does not matter.
func mentionsSlip(e local.Event) bool {
	var payload struct {
		Issue struct {
			Body  string `json:"body"`
			State string `json:"state"`
		} `json:"issue"`
	}
	return json.Unmarshal(e.Payload, &payload) == nil && payload.Issue.State == "open" && strings.Contains(strings.ToUpper(payload.Issue.Body), txbody.SlipMark)
}

// group returns the concurrency group of an event's run, if others can share it.
func group(e local.Event) string {
	if e.Issue != 0 {
		return WorkflowFor(e)
	}
	return e.Workflow
}

// Drain runs the queued events, and those that they cause, until none is left.
// As in a concurrency group, dispatches and slips that wait together become one run.
func (r *Runner) Drain(ctx context.Context) (err error) {
	for events := r.Forge.Events(); len(events) > 0 && ctx.Err() == nil; events = r.Forge.Events() {
		groups := make([]string, len(events))
		for i, e := range events {
			groups[i] = group(e)
		}
		for i, e := range events {
			if groups[i] == "" || !slices.Contains(groups[i+1:], groups[i]) {
				err = errors.Join(err, r.Run(ctx, e))
			} else {
				err = errors.Join(err, r.answerTip(ctx, e)) // which is in no such group
			}
		}
	}
	return err
}

// Schedule runs a workflow as its schedule would, after what was queued and
// with all that it causes.
func (r *Runner) Schedule(ctx context.Context, workflow string) error {
	if err := errors.Join(r.Drain(ctx), r.Forge.Schedule(r.Repository, "0 * * * *")); err != nil {
		return err
	}
	var err error
	for _, e := range r.Forge.Events() {
		if e.Name == "schedule" {
			e.Workflow = workflow
		}
		err = errors.Join(err, r.Run(ctx, e))
	}
	return errors.Join(err, r.Drain(ctx))
}

// Start drains events in the background, for commands that wait on a workflow.
// The function that it returns stops that, and gives the jobs' errors.
func (r *Runner) Start(ctx context.Context) (stop func() error) {
	quit, result := make(chan struct{}), make(chan error)
	go func() {
		var err error
		for {
			select {
			case <-quit:
				result <- err
				return
			case <-time.After(20 * time.Millisecond):
				err = errors.Join(err, r.Drain(ctx))
			}
		}
	}()
	return func() error {
		close(quit)
		return <-result
	}
}

// Run runs the jobs that an event starts, if it starts any.
func (r *Runner) Run(ctx context.Context, e local.Event) error {
	return errors.Join(r.answerTip(ctx, e), r.run(ctx, e))
}

func (r *Runner) grants(workflow string) local.Permissions {
	if r.Grants != nil {
		return r.Grants[workflow]
	}
	return Permissions[workflow]
}

func (r *Runner) log(workflow string) io.Writer {
	if r.Log == nil {
		return io.Discard
	}
	return r.Log(workflow)
}

func (r *Runner) run(ctx context.Context, e local.Event) error {
	workflow := WorkflowFor(e)
	grants := r.grants(workflow)
	if e.Repository != r.Repository || grants == nil {
		return nil
	}
	token, err := r.Forge.JobToken(r.Repository, grants)
	if err != nil {
		return err
	}
	defer r.Forge.Revoke(token)
	open := r.openJob
	if r.Direct {
		open = r.openDirect
	}
	s, done, err := open(ctx, e, token, r.log(workflow))
	if err != nil {
		return err
	}
	if r.Before != nil {
		r.Before(s)
	}
	if workflow == step.WorkflowPages {
		err = r.publish(ctx, s, e.Commit)
	} else {
		err = Job(ctx, s, workflow, e.Pull)
	}
	if err := errors.Join(err, done()); err != nil {
		return fmt.Errorf("%s: %w", workflow, err)
	}
	return nil
}

// Job runs the step of a workflow.
func Job(ctx context.Context, s *step.Step, workflow string, pull int) error {
	switch workflow {
	case step.WorkflowValidate:
		return s.Validate(ctx, pull)
	case step.WorkflowConsensus:
		return s.Consensus(ctx, pull)
	case step.WorkflowSettle:
		return settle.Run(ctx, s)
	case step.WorkflowExpire:
		return settle.Expire(ctx, s)
	}
	return fmt.Errorf("%s has no step", workflow)
}
