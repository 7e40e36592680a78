package setup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
)

// A survey is one look at a repository on Gitea or Forgejo. With Actions off,
// its ledger is settled from cron, and the server holds no token.
type survey struct {
	*Ledger
	features forge.Features
	writers  func() ([]forge.Member, error)
	guard    func() (guards, error)
	// bot is "" if neither a token nor the settings tell it.
	bot func() (string, error)
}

func (l *Ledger) giteaSettings(ctx context.Context) (_ []setting, err error) {
	s := &survey{Ledger: l}
	if s.features, err = l.Gitea.Features(ctx); err != nil {
		return nil, err
	}
	s.writers = sync.OnceValues(func() ([]forge.Member, error) { return l.Gitea.Writers(ctx) })
	s.guard = sync.OnceValues(func() (g guards, err error) {
		g.Guard, g.others, err = l.Gitea.Guard(ctx, l.Repository.DefaultBranch)
		return g, err
	})
	s.bot = sync.OnceValues(func() (string, error) { return s.findBot(ctx) })
	settings, cron := l.Repository.URL+"/settings", !s.features.Actions
	return []setting{
		{subject: "labels", inspect: labelsOf(l.Gitea), manual: l.labelsByHand(), optional: true},
		{subject: "features", inspect: s.offered, manual: "at " + settings + ", turn on issues and pull requests, with merge commits and manual merges alone"},
		{subject: "actions", inspect: s.actions, manual: l.workflowsByHand(), vital: true},
		{subject: "runner", inspect: s.runner, adminOnly: true, absent: cron},
		{subject: "writers", inspect: s.onlyTrusted, manual: s.writersByHand(), adminOnly: true, vital: !cron},
		{subject: "bot", inspect: s.botWrites, manual: "at " + settings + "/collaboration, give the bot write access", adminOnly: true, vital: true},
		{subject: "secret", inspect: s.secret, manual: "run `gitcoin setup` as an owner of the repository, with the bot's token", adminOnly: true, vital: true, absent: cron},
		{subject: "pages", inspect: s.pagesFree, adminOnly: true},
		{subject: "protection", inspect: s.protected, manual: "at " + settings + "/branches, " + s.describeGuard("the bot"), adminOnly: true},
	}, nil
}

func (s *survey) offered(context.Context) (Item, error) {
	var f findings
	f.note(!s.features.Issues, "issues are off")
	f.note(!s.features.Pulls, "pull requests are off")
	f.note(!s.features.MergeCommits, "a merge need not be a merge commit")
	f.note(!s.features.ManualMerges, "settle cannot mark a pull request as merged")
	const want = "issues and pull requests, with merge commits and manual merges alone"
	if f == nil {
		return Item{Found: want}, nil
	}
	// A server passes over what its own configuration forbids.
	check := func(ctx context.Context) error {
		got, err := s.Gitea.Features(ctx)
		if err == nil && got != (forge.Features{Issues: true, Pulls: true, MergeCommits: true, ManualMerges: true, Actions: got.Actions}) {
			err = fmt.Errorf("%w: the server did not take all of it", forge.ErrRefused)
		}
		return err
	}
	return Item{Found: strings.Join(f, ", "), Change: "turn on " + want, Apply: inTurn(s.Gitea.EnableFeatures, check)}, nil
}

func (s *survey) actions(ctx context.Context) (Item, error) {
	const rival = ".forgejo/workflows"
	switch shadow, err := s.Chain.Repo.Stat(s.Chain.Tree(), rival); {
	case err != nil:
		return Item{}, err
	case !s.features.Actions:
		return Item{
			Found:  "off, so the server gets no token, and `settle` must run from cron",
			Advice: fmt.Sprintf("to use the workflows, turn Actions on at %s/settings, and run `gitcoin setup`", s.Repository.URL),
		}, nil
	case !s.Workflows.Ready():
		return Item{Found: s.Workflows.Problem.Error(), Manual: s.WorkflowCure() + "; or, to settle from cron, turn Actions off"}, nil
	case shadow.Exists():
		return Item{Found: fmt.Sprintf("Forgejo reads %s in place of %s", rival, workflow.GiteaDir), Manual: "move its files to " + workflow.GiteaDir}, nil
	}
	known, err := s.Gitea.Workflows(ctx)
	if errors.Is(err, forge.ErrNotFound) {
		return Item{Found: "on; the server does not tell whether a workflow is turned off"}, nil
	}
	var off []string
	for _, w := range known {
		if s.Workflows.Files[w.File] != nil && w.State != forge.WorkflowActive {
			off = append(off, w.File)
		}
	}
	if names := strings.Join(off, ", "); off != nil {
		return Item{Found: "off: " + names, Change: "turn on " + names, Apply: forEach(off, s.Gitea.EnableWorkflow)}, err
	}
	return Item{Found: "no workflow of the ledger is turned off"}, err
}

// runner only advises, since an organization's runners are not listed, and runs wait for one.
func (s *survey) runner(ctx context.Context) (Item, error) {
	labels, err := s.Gitea.RunnerLabels(ctx)
	if slices.Contains(labels, workflow.RunnerLabel) {
		return Item{Found: "one with the label " + workflow.RunnerLabel + " is online"}, err
	} else if err != nil && !denied(err) {
		return Item{}, err
	}
	return Item{
		Found:  "none of the repository's own with the label " + workflow.RunnerLabel + " is known to be online",
		Advice: fmt.Sprintf("register one at %s/settings/actions/runners; it needs git, curl and Go, and sees the bot's token", s.Repository.URL),
	}, nil
}
