package setup

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step"
)

// An effect is what a rule does to the ledger.
type effect int

const (
	harmless effect = iota
	stopsSome
	stopsAll
)

// effectOf judges a rule of the default branch or of the staging branch. A block
// is an unsigned merge commit. Settle creates, overwrites and deletes the staging
// branch before the block has a status, and then moves the default branch forward.
func (l *Ledger) effectOf(rule forge.Rule, branch string) effect {
	staging := branch == step.StagingBranch
	unless := func(met bool, rest effect) effect {
		if met {
			return rest
		}
		return stopsAll
	}
	switch rule.Type {
	case forge.RuleCopilotReview:
		return harmless
	case forge.RuleCreation, forge.RuleDeletion, forge.RuleNoForcePush:
		return unless(!staging, harmless)
	case forge.RuleBranchName:
		return unless(!staging || rule.Pattern.Accepts(branch), harmless)
	case forge.RuleStatuses:
		return unless(!slices.ContainsFunc(rule.Checks, func(c forge.Check) bool { return staging || l.neverSet(c) }), harmless)
	}
	if !l.Policy.AutoMerge {
		return stopsSome // a maintainer may be able to meet the rest, or to bypass it
	}
	// A block brings the commits of holders, which may break a rule that its own meets.
	switch rule.Type {
	case forge.RuleMessage:
		return unless(rule.Pattern.Accepts("block 1: 1 proposal"), stopsSome)
	case forge.RuleAuthorEmail, forge.RuleCommitterEmail:
		return unless(rule.Pattern.Accepts(forge.GitHub.BotEmail), stopsSome)
	case forge.RuleUpdate, forge.RuleLinearHistory, forge.RuleSignatures, forge.RulePullRequest,
		forge.RuleMergeQueue, forge.RuleDeployments, forge.RuleWorkflows, forge.RuleCodeScanning:
		return stopsAll
	default:
		return stopsSome
	}
}

// neverSet reports whether what is about to land would wait for a status forever.
func (l *Ledger) neverSet(c forge.Check) bool {
	if slices.Contains(step.RequiredStatuses(l.Policy), c.Context) {
		return c.Foreign()
	}
	return l.Policy.AutoMerge || c.Context == step.StatusBlock
}

func (l *Ledger) rulesetsByHand(branch string) string {
	return fmt.Sprintf("at %s/rules, leave %s out of each ruleset that no block can meet, or ask the organization that keeps it; Actions cannot be on a bypass list",
		l.Repository.URL, branch)
}

func (l *Ledger) rulesets(ctx context.Context) (Item, error) {
	return l.rulesetsOf(ctx, l.Repository.DefaultBranch)
}

// rulesetsOf only reads, since a ruleset may guard much else.
func (l *Ledger) rulesetsOf(ctx context.Context, branch string) (Item, error) {
	rules, err := l.Settings.Rules(ctx, branch)
	if err != nil && !errors.Is(err, forge.ErrPlan) {
		return Item{}, err
	}
	named := map[effect][]string{}
	for _, rule := range rules {
		e := l.effectOf(rule, branch)
		named[e] = append(named[e], fmt.Sprintf("%s (ruleset %d of %s)", rule.Type, rule.Ruleset, rule.Source))
	}
	if all := named[stopsAll]; all != nil {
		return Item{Found: fmt.Sprintf("on %s, no block can meet %s", branch, strings.Join(all, ", ")), Manual: l.rulesetsByHand(branch)}, nil
	} else if some := named[stopsSome]; some != nil {
		return Item{Found: fmt.Sprintf("on %s, a proposal may be refused by %s", branch, strings.Join(some, ", ")), Advice: "if one is, then " + l.rulesetsByHand(branch)}, nil
	}
	return Item{Found: "no ruleset keeps a block from " + branch}, nil
}

// staging looks at the branch on which a block gets its statuses. What is in the
// way there is only worth advice, since settle then stages on a ref of its own.
func (l *Ledger) staging(ctx context.Context) (Item, error) {
	item, err := l.stagingBranch(ctx)
	if !item.Right() {
		item = Item{Found: item.Found + ", so settle falls back on a way that GitHub may refuse", Advice: item.Manual}
	}
	return item, err
}

func (l *Ledger) stagingBranch(ctx context.Context) (Item, error) {
	const branch = step.StagingBranch
	item, err := l.rulesetsOf(ctx, branch)
	if err != nil || !item.Right() || !l.Repository.CanAdmin {
		return item, err
	}
	// The API shows classic protection only for a branch that exists.
	if _, err := l.Settings.Protection(ctx, path.Dir(branch)); err == nil {
		return Item{Found: fmt.Sprintf("git cannot have %s beside the branch %s", branch, path.Dir(branch)), Manual: "rename that branch, at " + l.Repository.URL + "/branches"}, nil
	} else if !denied(err) {
		return Item{}, err
	}
	got, err := l.Settings.Protection(ctx, branch)
	if err != nil && !denied(err) {
		return Item{}, err
	}
	if got.Enabled && (len(obstacles(got)) > 0 || len(got.Statuses) > 0 || !got.AllowForcePush || !got.AllowDeletion) {
		return Item{Found: "a classic rule protects " + branch, Manual: fmt.Sprintf("at %s/settings/branches, narrow the pattern that matches %s", l.Repository.URL, branch)}, nil
	}
	return item, nil
}
