// Package setup compares a repository's settings with what its ledger needs,
// and changes those that differ. Both `gitcoin setup` and `gitcoin doctor` ask it.
package setup

import (
	"context"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Settings is a repository's settings, and the means to build its first site.
type Settings interface {
	forge.Settings
	Dispatch(ctx context.Context, workflow, branch string) error
}

// A Ledger is a repository, and what its default branch holds.
type Ledger struct {
	Repository forge.Repository
	// Settings is set on GitHub, and Gitea on Gitea and Forgejo.
	Settings Settings
	Gitea    forge.BotSettings
	// BotToken, if found, is what the workflows on Gitea are to push with.
	BotToken token.Token
	Chain    *chain.Chain
	ledger.Registers
	Workflows workflow.Installed
}

// Read returns the ledger that the forge has, whatever is checked out.
func Read(ctx context.Context, s *session.Session) (*Ledger, error) {
	if s.Tip.IsZero() {
		return nil, unfounded(ctx, s.Clone)
	}
	c, err := chain.At(s.Clone.Repo, s.Tip)
	if err != nil {
		return nil, err
	}
	l, err := At(c)
	if errors.Is(err, chain.ErrNoLedger) {
		return nil, unfounded(ctx, s.Clone)
	} else if err != nil {
		return nil, err
	}
	l.Repository = s.Upstream
	l.Settings, _ = s.Client.(Settings)
	l.Gitea, _ = s.Client.(forge.BotSettings)
	return l, nil
}

func unfounded(ctx context.Context, c *clone.Clone) error {
	cure := "run `gitcoin init`, and push its commit with `git push -u origin HEAD`; over HTTPS that needs `gh auth refresh --scopes workflow`"
	if l := inClone(ctx, c); l != nil && l.Policy.Moves > 0 {
		cure = "run `gitcoin workflows`, commit what it changes, and push with `git push -u origin HEAD`"
	} else if l != nil && l.Policy.Forge == ledger.Gitea {
		cure = "push this one with `git push -u origin HEAD`"
	}
	return hint.With(errors.New("the remote's default branch holds no ledger"), "%s", cure)
}

// At returns the ledger at a chain's tip, with no repository.
func At(c *chain.Chain) (*Ledger, error) {
	state, err := c.State()
	if err != nil {
		return nil, err
	}
	l := &Ledger{Chain: c, Registers: state.Registers}
	l.Workflows, err = workflow.Read(c.Repo, c.Tree(), l.Policy.Forge)
	return l, err
}

// Forgeless returns the ledger as a clone has it, if it has no forge, and else nil.
func Forgeless(ctx context.Context, c *clone.Clone) *Ledger {
	if l := inClone(ctx, c); l != nil && !l.Policy.HasForge() {
		return l
	}
	return nil
}

// inClone gives nil for what cannot be read, which those who go on to ask the forge report.
func inClone(ctx context.Context, c *clone.Clone) *Ledger {
	tip, err := c.LedgerTip(ctx)
	if err != nil {
		return nil
	}
	local, err := chain.At(c.Repo, tip)
	if err != nil {
		return nil
	}
	if l, err := At(local); err == nil {
		return l
	}
	return nil
}

// WorkflowCure says how the ledger gets workflows that can run it.
func (l *Ledger) WorkflowCure() string {
	if !l.HasPolicy {
		return "run `gitcoin init --adopt`, and merge its pull request"
	}
	return "run `gitcoin workflows`, and get its files onto the default branch"
}

// An Item is one setting.
type Item struct {
	Subject string
	// Found says how it stands.
	Found string
	// Manual says how a person puts it right, and is empty if it is right.
	Manual string
	// Advice says what is worth doing about a setting that is right.
	Advice string
	// Vital says that no block can land without it, and Locks that after its
	// Apply nothing else can. So the one waits for the other.
	Vital, Locks bool
	// Unknown says that the token may not see it.
	Unknown bool
	// NeedsToken says that with [Ledger.BotToken], no person would have to help.
	NeedsToken bool
	// Optional says that transfers land safely without it.
	Optional bool
	// Change says what Apply does. Both are zero if the API cannot help.
	Change string
	Apply  func(context.Context) error
}

// Right reports whether there is nothing to do.
func (i Item) Right() bool { return i.Manual == "" }

// A setting says how to get an Item.
type setting struct {
	subject                            string
	inspect                            func(context.Context) (Item, error)
	manual                             string
	adminOnly, optional, vital, absent bool
}

func (l *Ledger) settings(ctx context.Context) ([]setting, error) {
	if l.Gitea != nil {
		return l.giteaSettings(ctx)
	}
	return []setting{
		{subject: "labels", inspect: labelsOf(l.Settings), manual: l.labelsByHand(), optional: true},
		{subject: "tools", inspect: l.tools, manual: l.toolsByHand(), vital: true},
		{subject: "permissions", inspect: l.permissions, manual: l.permissionsByHand(), adminOnly: true, vital: true},
		{subject: "actions", inspect: l.enabled, manual: l.workflowsByHand(), vital: true},
		{subject: "events", inspect: l.events, manual: l.eventsByHand(), adminOnly: true},
		{subject: "pages", inspect: l.pages, manual: l.pagesByHand(), adminOnly: true, optional: true},
		{subject: "forks", inspect: l.forks, manual: l.forksByHand(), optional: true, absent: !l.Repository.Private},
		{subject: "issues", inspect: l.issuesOff, absent: l.Repository.HasIssues},
		{subject: "rulesets", inspect: l.rulesets, manual: l.rulesetsByHand(l.Repository.DefaultBranch)},
		{subject: "staging", inspect: l.staging, manual: l.rulesetsByHand(step.StagingBranch), optional: true, absent: !l.Policy.AutoMerge},
		{subject: "protection", inspect: l.protection, manual: l.protectionByHand(), adminOnly: true},
	}, nil
}

// Inspect reads each setting, and changes none. Protection comes last, so that
// a branch is not locked before all else has been tried.
func (l *Ledger) Inspect(ctx context.Context) ([]Item, error) {
	settings, err := l.settings(ctx)
	if err != nil {
		return nil, err
	}
	var items []Item
	for _, s := range slices.DeleteFunc(settings, func(s setting) bool { return s.absent }) {
		item := Item{Found: "only an administrator of " + l.Repository.FullName + " can see this", Unknown: true}
		if l.Repository.CanAdmin || !s.adminOnly {
			var err error
			if item, err = s.inspect(ctx); denied(err) {
				item = Item{Found: err.Error(), Unknown: true}
			} else if err != nil {
				return nil, err
			}
		}
		if item.Manual == "" && (item.Unknown || item.Apply != nil) {
			item.Manual = s.manual
		}
		item.Subject, item.Optional, item.Vital = s.subject, s.optional, item.Vital || s.vital
		items = append(items, item.after(items))
	}
	return items, nil
}

// Left reports whether a person has to put it right.
func (i Item) Left() bool { return !i.Right() && i.Apply == nil }

// after holds back a change that would lock the branch when no run can open it,
// or put a token where others can read it.
func (i Item) after(earlier []Item) Item {
	if at := slices.IndexFunc(earlier, func(e Item) bool { return e.Vital && e.Left() }); at >= 0 && i.Locks {
		i.Found += ", and that stays so until the workflows are known to run"
		i.Manual, i.Change, i.Apply = "see to "+earlier[at].Subject+" first; then run `gitcoin setup`", "", nil
	}
	return i
}

// Apply makes the changes, and tells how each went. It goes on past a refusal,
// and leaves that item to a person.
func Apply(ctx context.Context, items []Item, tell func(subject, outcome string)) error {
	for i, item := range items {
		if item.Apply == nil {
			continue
		}
		if items[i] = item.after(items[:i]); items[i].Left() {
			tell(item.Subject, "held back")
			continue
		}
		switch err := item.Apply(ctx); {
		case err == nil:
			tell(item.Subject, "done")
		case denied(err):
			tell(item.Subject, "refused: "+err.Error())
			items[i].Apply = nil
		default:
			return hint.With(err, "run `gitcoin setup` again, which goes on from here")
		}
	}
	return nil
}

// denied reports whether the forge said no, so that trying again would not help.
func denied(err error) bool {
	return (errors.Is(err, forge.ErrRefused) || errors.Is(err, forge.ErrNotFound)) && !errors.Is(err, forge.ErrBadToken)
}
