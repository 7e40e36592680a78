package setup

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/workflow"
)

var labels = []forge.Label{
	{Name: step.LabelValid, Color: "2ea043", Description: "Obeys the ledger's rules"},
	{Name: step.LabelInvalid, Color: "f85149", Description: "Breaks a rule; the comment says which"},
	{Name: step.LabelExpired, Color: "8b949e", Description: "Was not approved in time"},
}

func labelNames(labels []forge.Label) string {
	var names []string
	for _, label := range labels {
		names = append(names, label.Name)
	}
	return strings.Join(names, ", ")
}

// forEach returns a change that is made in several requests.
func forEach[T any](things []T, change func(context.Context, T) error) func(context.Context) error {
	return func(ctx context.Context) error {
		for _, thing := range things {
			if err := change(ctx, thing); err != nil {
				return err
			}
		}
		return nil
	}
}

func (l *Ledger) labelsByHand() string {
	return fmt.Sprintf("at %s/labels, create %s", l.Repository.URL, labelNames(labels))
}

func (l *Ledger) labels(ctx context.Context) (Item, error) {
	have, err := l.Settings.Labels(ctx)
	missing := slices.DeleteFunc(slices.Clone(labels), func(want forge.Label) bool {
		return slices.ContainsFunc(have, func(got forge.Label) bool { return strings.EqualFold(got.Name, want.Name) })
	})
	if len(missing) == 0 {
		return Item{Found: labelNames(labels)}, err
	}
	names := labelNames(missing)
	return Item{Found: "missing: " + names, Change: "create " + names, Apply: forEach(missing, l.Settings.CreateLabel)}, err
}

func (l *Ledger) workflowsByHand() string {
	return fmt.Sprintf("at %s/actions, enable Actions and each of the ledger's workflows", l.Repository.URL)
}

// enabled finds workflows that are off, as they are in a fork and after 60 idle days.
func (l *Ledger) enabled(ctx context.Context) (Item, error) {
	known, err := l.Settings.Workflows(ctx)
	var off, reasons, unlisted []string
	for _, name := range slices.Sorted(maps.Keys(l.Workflows.Files)) {
		if i := slices.IndexFunc(known, func(w forge.Workflow) bool { return w.File == name }); i < 0 {
			unlisted = append(unlisted, name)
		} else if known[i].State != forge.WorkflowActive {
			off, reasons = append(off, name), append(reasons, fmt.Sprintf("%s (%s)", name, known[i].State))
		}
	}
	switch {
	case len(l.Workflows.Files) == 0:
		return Item{Found: noWorkflow}, err
	case len(off) > 0:
		return Item{Found: "off: " + strings.Join(reasons, ", "), Change: "turn on " + strings.Join(off, ", "), Apply: forEach(off, l.Settings.EnableWorkflow)}, err
	case len(unlisted) > 0:
		return Item{Found: "GitHub does not list " + strings.Join(unlisted, ", "), Manual: l.workflowsByHand()}, err
	}
	return Item{Found: "no workflow of the ledger is turned off"}, err
}

const (
	policyName = "gitcoin"
	noWorkflow = "there is no workflow to run yet"
)

func (l *Ledger) eventsByHand() string {
	return fmt.Sprintf("at %s/settings, under Actions > Policies, allow pull_request_target for %s; until then, a pull request waits for a comment or the schedule",
		l.Repository.URL, workflow.Path(step.WorkflowValidate))
}

// events allows pull_request_target for the one workflow that needs it, and so
// leaves GitHub's default in force for all others.
func (l *Ledger) events(ctx context.Context) (Item, error) {
	policies, err := l.Settings.EventPolicies(ctx)
	if err != nil {
		return Item{}, err
	}
	blocked := l.blocked(policies)
	if len(l.Workflows.Files) == 0 {
		return Item{Found: noWorkflow}, nil
	} else if blocked == "" {
		return Item{Found: "each workflow may run on its events"}, nil
	}
	ours := forge.EventPolicy{Name: policyName, Active: true, Workflows: []string{workflow.Path(step.WorkflowValidate)}, Events: l.eventsOf(step.WorkflowValidate)}
	if i := slices.IndexFunc(policies, func(p forge.EventPolicy) bool { return p.Name == policyName && !p.Inherited }); i >= 0 {
		ours.ID, policies = policies[i].ID, slices.Delete(policies, i, i+1)
	}
	if still := l.blocked(append(policies, ours)); still != "" {
		return Item{Found: still, Manual: "ask whoever keeps that policy to allow the event, under Settings > Actions > Policies"}, nil
	}
	return Item{
		Found:  blocked,
		Change: fmt.Sprintf("allow %s for %s, in the Actions policy %q", strings.Join(ours.Events, ", "), step.WorkflowValidate, policyName),
		Apply:  func(ctx context.Context) error { return l.Settings.SetEventPolicy(ctx, ours) },
	}, nil
}

func (l *Ledger) eventsOf(name string) []string {
	events, _ := workflow.Events(l.Workflows.Files[name]) // a file that cannot be read runs on none
	return events
}

// blocked describes the first event that may not start its workflow, if any.
func (l *Ledger) blocked(policies []forge.EventPolicy) string {
	for _, name := range slices.Sorted(maps.Keys(l.Workflows.Files)) {
		for _, event := range l.eventsOf(name) {
			if forge.EventAllowed(policies, l.Repository.Private, event, workflow.Path(name)) {
				continue
			}
			by := "GitHub's default"
			for _, p := range policies {
				if p.Covers(workflow.Path(name)) && !slices.Contains(p.Events, event) {
					by = fmt.Sprintf("the Actions policy %q", p.Name)
				}
			}
			return fmt.Sprintf("%s blocks %s for %s", by, event, name)
		}
	}
	return ""
}

func (l *Ledger) pagesByHand() string {
	return fmt.Sprintf("at %s/settings/pages, choose GitHub Actions as the source; only the explorer needs it", l.Repository.URL)
}

func (l *Ledger) pages(ctx context.Context) (Item, error) {
	switch pages, err := l.Settings.Pages(ctx); {
	case !pages.Enabled:
		change := "turn on a site that Actions builds"
		if l.Repository.Private {
			change += ", which may show this private ledger to everyone"
		}
		return Item{Found: "off", Change: change, Apply: l.publishAfter(l.Settings.EnablePages)}, err
	case !pages.FromWorkflow:
		return Item{Found: "built from a branch", Change: "have Actions build the site, in place of a branch", Apply: l.publishAfter(l.Settings.BuildPagesFromWorkflow)}, err
	default:
		return Item{Found: pages.URL}, err
	}
}

// publishAfter starts a build, since the one of the first push had no site to go to.
func (l *Ledger) publishAfter(change func(context.Context) error) func(context.Context) error {
	return func(ctx context.Context) error {
		err := change(ctx)
		if err == nil && l.Workflows.Ready() {
			_ = l.Settings.Dispatch(ctx, step.WorkflowPages, l.Repository.DefaultBranch) // the next block starts one too
		}
		return err
	}
}
