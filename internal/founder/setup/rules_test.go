package setup

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// lands makes each move that settle may make for a block, and reports whether
// the forge took them all.
func (w *world) lands() bool {
	t, ctx := w.t, w.t.Context()
	git := ledgertest.Must(gitdb.Open(ctx, w.Dir(repo)))(t)
	defer git.Close()
	tip := ledgertest.Must(git.Commit(ledgertest.Must(git.Resolve(ctx, "main"))(t)))(t)
	commit := func(message string, parents ...object.ID) object.ID {
		by := gitdb.Author{Name: forge.GitHub.Bot.Login, Email: "41898282+github-actions[bot]@users.noreply.github.com", When: time.Unix(1e9, 0)}
		return ledgertest.Must(git.WriteCommit(tip.Tree, parents, by, message))(t)
	}
	head := commit("block 0", tip.ID)
	lost, block := commit("block 1: 2 proposals", tip.ID, head).String(), commit("block 1: 1 proposal", tip.ID, head).String()
	w.ok(git.Flush())

	job := w.Job(repo, local.Permissions{"contents": local.Write, "statuses": local.Write})
	const staging = "refs/heads/" + step.StagingBranch
	if errors.Join(w.UpdateRef(job, repo, staging, w.Tip(repo, step.StagingBranch), lost), w.UpdateRef(job, repo, staging, lost, block)) != nil {
		return false
	}
	for _, status := range step.RequiredStatuses(w.Policy) {
		w.ok(w.As(job, repo).SetStatus(ctx, block, forge.Status{Context: status, State: forge.Success}))
	}
	return errors.Join(w.UpdateRef(job, repo, "refs/heads/main", tip.ID.String(), block), w.UpdateRef(job, repo, staging, block, "")) == nil
}

func TestNamesExactlyTheRulesThatStopABlock(t *testing.T) {
	checks := func(context string, app int64) forge.Rule {
		return forge.Rule{Type: forge.RuleStatuses, Checks: []forge.Check{{Context: context, App: app}}}
	}
	pattern := func(kind forge.RuleType, operator, text string, negate bool) forge.Rule {
		return forge.Rule{Type: kind, Pattern: forge.Pattern{Operator: operator, Text: text, Negate: negate}}
	}
	for _, c := range []struct {
		rule          forge.Rule
		main, staging effect
	}{
		{forge.Rule{Type: forge.RuleCopilotReview}, harmless, harmless},
		{forge.Rule{Type: forge.RuleCreation}, harmless, stopsAll},
		{forge.Rule{Type: forge.RuleDeletion}, harmless, stopsAll},
		{forge.Rule{Type: forge.RuleNoForcePush}, harmless, stopsAll},
		{forge.Rule{Type: forge.RuleUpdate}, stopsAll, stopsAll},
		{forge.Rule{Type: forge.RuleSignatures}, stopsAll, stopsAll},
		{forge.Rule{Type: forge.RuleLinearHistory}, stopsAll, stopsAll},
		{forge.Rule{Type: forge.RulePullRequest}, stopsAll, stopsAll},
		{forge.Rule{Type: forge.RuleCodeScanning}, stopsAll, stopsAll},
		{forge.Rule{Type: "max_file_size"}, stopsSome, stopsSome},
		{checks(step.StatusBlock, 0), harmless, stopsAll},
		{checks(step.StatusBlock, forge.ActionsApp), harmless, stopsAll},
		{checks(step.StatusBlock, 99), stopsAll, stopsAll},
		{checks("ci", 0), stopsAll, stopsAll},
		{pattern(forge.RuleBranchName, "starts_with", "feature/", false), harmless, stopsAll},
		{pattern(forge.RuleBranchName, "regex", "^[a-z/]+$", false), harmless, harmless},
		{pattern(forge.RuleMessage, "regex", "^(feat|fix):", false), stopsAll, stopsAll},
		{pattern(forge.RuleMessage, "contains", "WIP", true), stopsSome, stopsSome},
		{pattern(forge.RuleAuthorEmail, "ends_with", "@acme.example", false), stopsAll, stopsAll},
		{pattern(forge.RuleCommitterEmail, "ends_with", "github.com", false), stopsSome, stopsSome},
	} {
		for branch, want := range map[string]effect{"main": c.main, step.StagingBranch: c.staging} {
			w := newWorld(t, false)
			w.rule(branch, c.rule)
			got, named := w.run(), string(c.rule.Type)+" (ruleset 7 of acme)"
			phrase := map[effect]string{
				stopsSome: " (advice): on " + branch + ", a proposal may be refused by " + named,
				stopsAll:  ": on " + branch + ", no block can meet " + named,
			}[want]
			if want == stopsAll && branch == step.StagingBranch {
				phrase = " (advice)" + phrase
			}
			if !strings.Contains(got, phrase) || (got == "") != (want == harmless) {
				t.Errorf("%+v on %s: got %q", c.rule, branch, got)
			}
			if w.lands() != (want != stopsAll) {
				t.Errorf("%+v on %s: the forge does not agree with %q", c.rule, branch, got)
			}
		}
	}
}

func TestAMaintainerNeedsNoStagingAndCanMeetAReview(t *testing.T) {
	w := newWorld(t, false)
	w.Policy.AutoMerge = false
	w.rule("*", forge.Rule{Type: forge.RulePullRequest})
	if got := w.run(); !strings.HasPrefix(got, "rulesets (advice)") || strings.Contains(got, "staging") {
		t.Error(got)
	}
}

func TestLiftsEachClassicSettingThatStopsABlock(t *testing.T) {
	for want, p := range map[string]forge.Protection{
		"requires signed commits":   {Signatures: true},
		"locks the branch":          {Locked: true},
		"does not let Actions push": {Restricted: true},
		"only from another app":     {Statuses: []string{step.StatusBlock}, Foreign: []string{step.StatusBlock}},
	} {
		w := newWorld(t, false)
		p.Enabled = true
		w.ok(w.SetProtection(repo, "main", p))
		if item := ledgertest.Must(w.protection(t.Context()))(t); !strings.Contains(item.Found, want) || w.lands() {
			t.Errorf("%s: a block landed, or got %q", want, item.Found)
		}
		if got := w.run(); got != "" || !w.lands() {
			t.Errorf("%s: no block lands after setup, which left %q", want, got)
		}
	}
}

func TestSaysWhenGitHubKeepsPartOfTheOldRule(t *testing.T) {
	w := newWorld(t, false)
	faults.OnRequest(w, func(r local.Request) *faults.Fault {
		if r.Operation == "repos/get-branch-protection" {
			p := w.wantedProtection()
			p.Foreign = p.Statuses
			_ = w.SetProtection(repo, "main", p) // the repository exists
		}
		return nil
	})
	if err := w.protect(t.Context()); !denied(err) || !strings.Contains(err.Error(), "another app") {
		t.Error(err)
	}
}

func TestFindsWhatElseIsInTheWayOfStaging(t *testing.T) {
	for branch, want := range map[string]string{"gitcoin": "staging (advice): git cannot have", step.StagingBranch: "staging (advice): a classic rule protects"} {
		w := newWorld(t, false)
		w.Write(w.alice.Token, repo, branch, nil)
		w.ok(w.SetProtection(repo, step.StagingBranch, forge.Protection{Enabled: true}))
		if got := w.run(); !strings.HasPrefix(got, want) || w.lands() {
			t.Errorf("%s: a block landed, or got %q", branch, got)
		}
	}
}
