package setup

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/step"
)

const (
	policyName = "gitcoin"
	askKeeper  = "ask whoever keeps that policy, under Settings > Actions > Policies, to "
)

func (l *Ledger) eventsByHand() string {
	return fmt.Sprintf("at %s/settings, under Actions > Policies, allow pull_request_target for %s; until then, a pull request waits for a comment",
		l.Repository.URL, workflow.Path(step.WorkflowValidate))
}

// events allows pull_request_target for the one workflow that needs it, and so
// leaves GitHub's default in force for all others.
func (l *Ledger) events(ctx context.Context) (Item, error) {
	policies, err := l.Settings.EventPolicies(ctx)
	// A private repository is exempt from the default, and its plan may have no policies.
	if err != nil && !errors.Is(err, forge.ErrPlan) {
		return Item{}, err
	}
	settle, blocked := workflow.Path(step.WorkflowSettle), l.blocked(policies)
	if len(l.Workflows.Files) == 0 {
		return Item{Found: noWorkflow}, nil
	} else if i := slices.IndexFunc(policies, func(p forge.EventPolicy) bool { return p.BarsActor(forge.GitHub.Bot, settle) }); i >= 0 {
		return Item{
			Found:  fmt.Sprintf("the Actions policy %q does not let %s start %s", policies[i].Name, forge.GitHub.Bot.Login, step.WorkflowSettle),
			Manual: askKeeper + "leave out the ledger's workflows", Vital: true,
		}, nil
	} else if blocked == "" {
		return l.actors(policies), nil
	}
	ours := forge.EventPolicy{Name: policyName, Active: true, Workflows: []string{workflow.Path(step.WorkflowValidate)}, Events: l.eventsOf(step.WorkflowValidate)}
	// An update replaces all of a policy's rules, so one that was given actors is no longer ours.
	named := func(p forge.EventPolicy) bool { return p.Name == policyName && !p.Inherited }
	amended := slices.ContainsFunc(policies, func(p forge.EventPolicy) bool { return named(p) && p.Actors != nil })
	if i := slices.IndexFunc(policies, named); i >= 0 && !amended {
		ours.ID = policies[i].ID
		policies = slices.Delete(policies, i, i+1)
	}
	if still := l.blocked(append(policies, ours)); still != "" {
		// With these two events, a comment still gets a proposal judged and landed.
		vital := slices.ContainsFunc(policies, func(p forge.EventPolicy) bool {
			return p.Bars("workflow_dispatch", settle) || p.Bars("issue_comment", workflow.Path(step.WorkflowConsensus))
		})
		return Item{Found: still, Manual: askKeeper + "allow the event", Vital: vital}, nil
	}
	return Item{
		Found:  blocked,
		Change: fmt.Sprintf("allow %s for %s, in the Actions policy %q", strings.Join(ours.Events, ", "), step.WorkflowValidate, policyName),
		Apply:  func(ctx context.Context) error { return l.Settings.SetEventPolicy(ctx, ours) },
	}, nil
}

// actors finds a list of actors. Whether it has every holder cannot be known.
func (l *Ledger) actors(policies []forge.EventPolicy) Item {
	for _, name := range slices.Sorted(maps.Keys(l.Workflows.Files)) {
		for _, p := range policies {
			if p.Actors != nil && p.Covers(workflow.Path(name)) {
				return Item{
					Found:  fmt.Sprintf("only those whom the Actions policy %q names can start %s", p.Name, name),
					Advice: fmt.Sprintf("unless it names %s and every holder, %sleave out the ledger's workflows", forge.GitHub.Bot.Login, askKeeper),
				}
			}
		}
	}
	return Item{Found: "each workflow may run on its events"}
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
				if p.Bars(event, workflow.Path(name)) {
					by = fmt.Sprintf("the Actions policy %q", p.Name)
				}
			}
			return fmt.Sprintf("%s blocks %s for %s", by, event, name)
		}
	}
	return ""
}
