package setup

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/step"
)

// guards is the rule for the default branch, and the patterns of all others.
type guards struct {
	forge.Guard
	others []string
}

func (s *survey) describeGuard(bot string) string {
	return fmt.Sprintf("let only %s push to %s, and administrators merge only what is up to date and has %s",
		bot, s.Repository.DefaultBranch, strings.Join(step.RequiredStatuses(s.Policy), ", "))
}

// protected leaves the merge button to administrators, for a change to CI files,
// which no block may bring. The bot needs it to mark pull requests as merged.
func (s *survey) protected(context.Context) (Item, error) {
	bot, writers, err := s.people()
	if err != nil {
		return Item{}, err
	}
	got, err := s.guard()
	if err != nil {
		return Item{}, err
	}
	branch := s.Repository.DefaultBranch
	want := forge.Guard{
		Pattern: branch, Pushers: []forge.Member{person(bot)},
		Mergers:  append(slices.DeleteFunc(slices.Clone(writers), func(m forge.Member) bool { return !m.Admin }), person(bot)),
		Statuses: step.RequiredStatuses(s.Policy), UpToDate: true, IncludeAdmins: true,
	}
	item := Item{Found: branch + " is not protected", Change: s.describeGuard(bot), Locks: true}
	switch faults := strings.Join(guardFaults(got.Guard, want), ", "); {
	case got.Pattern == "":
	case got.Pattern != branch:
		return Item{
			Found:  fmt.Sprintf("the rule %q decides for %s, and may for other branches", got.Pattern, branch),
			Manual: fmt.Sprintf("at %s/settings/branches, delete or narrow it; then run `gitcoin setup`", s.Repository.URL),
		}, nil
	case bot == "":
		item.Found = branch + " has a rule, and no bot is known that could push"
	case faults == "":
		return Item{Found: fmt.Sprintf("only %s pushes to %s, and administrators merge only what settle has passed", bot, branch)}, nil
	default:
		item.Found = "the rule for " + branch + " " + faults
		item.Change += "; the rule now " + faults
	}
	item.Apply = func(ctx context.Context) error { return s.setGuard(ctx, want) }
	return item, nil
}

// setGuard reads the rule back, since the server drops names without a word.
func (s *survey) setGuard(ctx context.Context, want forge.Guard) error {
	if err := s.Gitea.SetGuard(ctx, want); err != nil {
		return err
	}
	got, _, err := s.Gitea.Guard(ctx, want.Pattern)
	if faults := guardFaults(got, want); err == nil && faults != nil {
		return fmt.Errorf("%w: the rule still %s", forge.ErrRefused, strings.Join(faults, ", "))
	}
	return err
}

func without(all, some []forge.Member) []forge.Member {
	return slices.DeleteFunc(slices.Clone(all), func(a forge.Member) bool {
		return slices.ContainsFunc(some, func(b forge.Member) bool { return same(a, b) })
	})
}

// guardFaults lists what a rule lets through, and what it asks that the ledger cannot give.
func guardFaults(got, want forge.Guard) (f findings) {
	list := func(act string, anyone bool, got, want []forge.Member) {
		extra, missing := without(got, want), without(want, got)
		f.note(anyone, "lets every writer "+act)
		f.note(!anyone && len(extra) > 0, "lets "+describe(extra)+" "+act)
		f.note(!anyone && len(missing) > 0, "does not let "+describe(missing)+" "+act)
	}
	list("push", got.AnyPusher, got.Pushers, want.Pushers)
	list("merge", got.AnyMerger, got.Mergers, want.Mergers)
	for _, status := range want.Statuses {
		f.note(!slices.Contains(got.Statuses, status), "does not require "+status)
	}
	for _, status := range got.Statuses {
		f.note(!slices.Contains(want.Statuses, status), fmt.Sprintf("requires %q", status))
	}
	f.note(!got.UpToDate, "takes outdated branches")
	f.note(!got.IncludeAdmins, "exempts administrators")
	f.note(got.AllowForcePush, "allows force pushes")
	f.note(got.Signatures, "requires signed commits")
	f.note(got.Reviews, "requires reviews")
	f.note(got.ProtectedFiles != "", "keeps the bot from some files")
	f.note(got.UnprotectedFiles != "", "lets every writer push some files")
	return f
}

// pagesFree only advises, since the server alone knows what a glob matches.
func (s *survey) pagesFree(context.Context) (Item, error) {
	const branch = workflow.PagesBranch
	g, err := s.guard()
	for _, pattern := range g.others {
		if glob := strings.IndexAny(pattern, `*?[{\`); pattern == branch || glob >= 0 && strings.HasPrefix(branch, pattern[:glob]) {
			return Item{
				Found:  fmt.Sprintf("the rule %q may keep each new site from the branch %s", pattern, branch),
				Advice: fmt.Sprintf("at %s/settings/branches, narrow it", s.Repository.URL),
			}, err
		}
	}
	return Item{Found: "no rule keeps the site from the branch " + branch}, err
}
