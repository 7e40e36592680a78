package setup

import (
	"context"
	"errors"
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
	if errors.Is(err, forge.ErrPlan) {
		return Item{
			Found:  "GitHub's free plan protects no branch of a private repository, so anyone with write access can break the ledger",
			Manual: "make the repository public, or move to a paid plan; then run `gitcoin setup`",
		}, nil
	}
	item := Item{
		Found:  branch + " is not protected",
		Change: fmt.Sprintf("on %s, %s", branch, l.describeProtection()),
		Apply:  l.protect,
		Locks:  true,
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

// protect reads the rule back, since GitHub chooses the app of each status itself.
func (l *Ledger) protect(ctx context.Context) error {
	branch := l.Repository.DefaultBranch
	if err := l.Settings.Protect(ctx, branch, l.wantedProtection()); err != nil {
		return err
	}
	got, err := l.Settings.Protection(ctx, branch)
	if faults := l.faults(got); err == nil && len(faults) > 0 {
		return fmt.Errorf("%w: the rule still %s", forge.ErrRefused, strings.Join(faults, ", "))
	}
	return err
}

type findings []string

func (f *findings) note(fault bool, words string) {
	if fault {
		*f = append(*f, words)
	}
}

// faults lists what a rule lets through, and what it asks that no block can give.
func (l *Ledger) faults(got forge.Protection) (f findings) {
	for _, status := range l.wantedProtection().Statuses {
		f.note(!slices.Contains(got.Statuses, status), "does not require "+status)
		f.note(slices.Contains(got.Foreign, status), "takes "+status+" only from another app")
	}
	for _, status := range got.Statuses {
		f.note(l.neverSet(forge.Check{Context: status}), fmt.Sprintf("requires %q", status))
	}
	f.note(!got.UpToDate, "takes outdated branches")
	f.note(!got.IncludeAdmins, "exempts administrators")
	f.note(got.AllowForcePush, "allows force pushes")
	f.note(got.AllowDeletion, "allows deletion")
	if !l.Policy.AutoMerge {
		got = forge.Protection{Locked: got.Locked} // a maintainer can meet the rest
	}
	return append(f, obstacles(got)...)
}

// obstacles lists what keeps a workflow from pushing a block, whatever its statuses.
func obstacles(got forge.Protection) (f findings) {
	f.note(got.RequirePullRequest, "requires a pull request")
	f.note(got.LinearHistory, "requires a linear history")
	f.note(got.Signatures, "requires signed commits")
	f.note(got.Conversations, "requires resolved conversations")
	f.note(got.Restricted, "does not let Actions push")
	f.note(got.Locked, "locks the branch")
	return f
}
