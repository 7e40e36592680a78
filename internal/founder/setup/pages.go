package setup

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step"
)

func (l *Ledger) pagesByHand() string {
	steps := fmt.Sprintf("at %s/settings/pages, choose GitHub Actions as the source, and at %[1]s/settings/environments let %s deploy to %s; only the explorer needs it",
		l.Repository.URL, l.Repository.DefaultBranch, forge.PagesEnvironment)
	if l.Repository.Private {
		steps += ", and on GitHub's free plan only `gitcoin serve` can show a private ledger"
	}
	return steps
}

func (l *Ledger) pages(ctx context.Context) (Item, error) {
	pages, err := l.Settings.Pages(ctx)
	if err != nil {
		return Item{}, err
	}
	item := Item{Found: pages.URL}
	if !pages.Enabled {
		item = Item{Found: "off", Change: "turn on a site that Actions builds", Apply: l.Settings.EnablePages}
		if l.Repository.Private {
			item.Change += ", which may show this private ledger to everyone"
		}
	} else if !pages.FromWorkflow {
		item = Item{Found: "built from a branch", Change: "have Actions build the site, in place of a branch", Apply: l.Settings.BuildPagesFromWorkflow}
	}
	// The environment outlasts the site's source, and may name only an earlier branch.
	branch := l.Repository.DefaultBranch
	environment, err := l.Settings.Environment(ctx, forge.PagesEnvironment)
	if !environment.Admits(branch) {
		item = item.and(Item{
			Found:  fmt.Sprintf("the environment %s does not admit %s", forge.PagesEnvironment, branch),
			Change: fmt.Sprintf("let %s deploy to %s", branch, forge.PagesEnvironment),
			Apply:  func(ctx context.Context) error { return l.Settings.AdmitBranch(ctx, forge.PagesEnvironment, branch) },
		})
	}
	if item.Apply != nil {
		item.Apply = inTurn(item.Apply, l.publish)
	} else if environment.Reviewed {
		item.Found = "each deploy waits for a reviewer"
		item.Advice = fmt.Sprintf("at %s/settings/environments, require none for %s", l.Repository.URL, forge.PagesEnvironment)
	}
	return item, err
}

// and adds a change to what the item has, if it has one.
func (i Item) and(next Item) Item {
	if i.Apply == nil {
		return next
	}
	return Item{Found: i.Found + ", and " + next.Found, Change: i.Change + ", and " + next.Change, Apply: inTurn(i.Apply, next.Apply)}
}

func inTurn(changes ...func(context.Context) error) func(context.Context) error {
	return forEach(changes, func(ctx context.Context, change func(context.Context) error) error { return change(ctx) })
}

// publish starts a build, since the one of the first push had no site to go to.
func (l *Ledger) publish(ctx context.Context) error {
	if l.Workflows.Ready() {
		_ = l.Settings.Dispatch(ctx, step.WorkflowPages, l.Repository.DefaultBranch) // the next block starts one too
	}
	return nil
}
