package setup

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step"
)

func (l *Ledger) wantedProtection() forge.Protection {
	return forge.Protection{Enabled: true, UpToDate: true, IncludeAdmins: true, Statuses: step.RequiredStatuses(l.Policy)}
}

func (l *Ledger) describeProtection() string {
	return fmt.Sprintf("require %s and an up-to-date branch, of administrators too, and forbid force pushes and deletion",
		strings.Join(l.wantedProtection().Statuses, ", "))
}

func (l *Ledger) protectionByHand() string {
	return fmt.Sprintf("at %s/settings/branches, have a classic rule for %s %s; require nothing else",
		l.Repository.URL, l.Repository.DefaultBranch, l.describeProtection())
}

func (l *Ledger) protection(ctx context.Context) (Item, error) {
	branch := l.Repository.DefaultBranch
	if !l.Workflows.Ready() {
		// Nothing would set the statuses, not even on the pull request that mends this.
		return Item{Found: "it waits for the workflows: " + l.Workflows.Problem.Error(), Manual: l.WorkflowCure() + "; then run `gitcoin setup`"}, nil
	}
	got, err := l.Settings.Protection(ctx, branch)
	item := Item{
		Found:  branch + " is not protected",
		Change: fmt.Sprintf("on %s, %s", branch, l.describeProtection()),
		Apply:  func(ctx context.Context) error { return l.Settings.Protect(ctx, branch, l.wantedProtection()) },
	}
	if !got.Enabled {
		return item, err
	}
	faults := l.faults(got)
	if len(faults) == 0 {
		return Item{Found: branch + " takes only what the validators' rules allow"}, nil
	}
	item.Found = "the rule for " + branch + " " + strings.Join(faults, ", ")
	item.Change += "; this replaces the whole rule, which " + strings.Join(faults, ", ")
	return item, nil
}

// faults lists what a rule lets through, and what it asks that no block can give.
func (l *Ledger) faults(got forge.Protection) (faults []string) {
	want, blocks := l.wantedProtection(), l.Policy.AutoMerge
	note := func(fault bool, words string) {
		if fault {
			faults = append(faults, words)
		}
	}
	for _, status := range want.Statuses {
		note(!slices.Contains(got.Statuses, status), "does not require "+status)
	}
	for _, status := range got.Statuses {
		note(!slices.Contains(want.Statuses, status) && (blocks || status == step.StatusBlock), fmt.Sprintf("requires %q", status))
	}
	note(!got.UpToDate, "takes outdated branches")
	note(!got.IncludeAdmins, "exempts administrators")
	note(got.AllowForcePush, "allows force pushes")
	note(got.AllowDeletion, "allows deletion")
	note(got.RequirePullRequest && blocks, "requires a pull request")
	note(got.LinearHistory && blocks, "requires a linear history")
	return faults
}
