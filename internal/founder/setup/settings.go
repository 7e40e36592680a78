package setup

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step"
)

const noWorkflow = "there is no workflow to run yet"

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

// A labeller is the part of its settings that every forge has.
type labeller interface {
	Labels(ctx context.Context) ([]forge.Label, error)
	CreateLabel(ctx context.Context, label forge.Label) error
}

func labelsOf(api labeller) func(context.Context) (Item, error) {
	return func(ctx context.Context) (Item, error) {
		have, err := api.Labels(ctx)
		missing := slices.DeleteFunc(slices.Clone(labels), func(want forge.Label) bool {
			return slices.ContainsFunc(have, func(got forge.Label) bool { return strings.EqualFold(got.Name, want.Name) })
		})
		if len(missing) == 0 {
			return Item{Found: labelNames(labels)}, err
		}
		names := labelNames(missing)
		return Item{Found: "missing, and no workflow may create them: " + names, Change: "create " + names, Apply: forEach(missing, api.CreateLabel)}, err
	}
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
	case len(off) > 0 && !slices.Contains(unlisted, step.WorkflowSettle):
		return Item{Found: "off: " + strings.Join(reasons, ", "), Change: "turn on " + strings.Join(off, ", "), Apply: forEach(off, l.Settings.EnableWorkflow)}, err
	case len(unlisted) > 0:
		return l.unlisted(unlisted), err
	}
	return Item{Found: "no workflow of the ledger is turned off"}, err
}

// unlisted judges workflows that GitHub has not noticed. It may list one only
// once an event has started it, and until then it cannot be dispatched. Of those
// that land a block, only settle is, and any push starts it.
func (l *Ledger) unlisted(names []string) Item {
	item := Item{Found: "GitHub does not list " + strings.Join(names, ", ") + " yet"}
	if slices.Contains(names, step.WorkflowSettle) {
		item.Manual = fmt.Sprintf("run this again in a minute; if that is not enough, see that Actions is on at %s/actions, and push a commit (`git commit --allow-empty -m Start`)", l.Repository.URL)
	} else {
		item.Advice = "each is listed at its first event; if one never starts, commit a change to its file"
	}
	return item
}

func (l *Ledger) forksByHand() string {
	return fmt.Sprintf("allow forking in the organization's member privileges, and then at %s/settings", l.Repository.URL)
}

// forks finds what a new organization does to its private repositories.
func (l *Ledger) forks(ctx context.Context) (Item, error) {
	if allowed, err := l.Settings.AllowsForks(ctx); allowed || err != nil {
		return Item{Found: "those who can read it can fork it"}, err
	}
	return Item{Found: "forking is off, so only those with write access can send", Advice: l.forksByHand()}, nil
}

// issuesOff finds what a fork starts with.
func (l *Ledger) issuesOff(context.Context) (Item, error) {
	cure := fmt.Sprintf("at %s/settings, turn Issues on", l.Repository.URL)
	if l.Policy.Slips {
		return Item{Found: "off, so nobody can post a slip", Manual: cure}, nil
	}
	return Item{Found: "off, so settle cannot open one if the history fails its audit", Advice: cure}, nil
}
