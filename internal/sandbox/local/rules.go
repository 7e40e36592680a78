package local

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

func (r *repository) rulesOf(branch string) []forge.Rule {
	return slices.Concat(r.settings.Rules["*"], r.settings.Rules[branch])
}

// checkRules refuses a push that breaks a ruleset. Nobody may bypass one.
func (r *repository) checkRules(u githost.Update) error {
	branch, isBranch := strings.CutPrefix(u.Ref, heads)
	if !isBranch || u.Old == u.New {
		return nil
	}
	for _, rule := range r.rulesOf(branch) {
		if why := r.ruleViolation(rule, branch, u); why != "" {
			return refuse("push declined due to repository rule violations", "GH013: Repository rule violations found for "+u.Ref+".\n- "+why)
		}
	}
	return nil
}

func (r *repository) ruleViolation(rule forge.Rule, branch string, u githost.Update) string {
	when := func(broken bool, why string) string {
		if broken {
			return why
		}
		return ""
	}
	if u.New == "" {
		return when(rule.Type == forge.RuleDeletion, "Cannot delete this branch")
	}
	created := u.Old == ""
	if created {
		u.Old = r.tip(r.defaultBranch)
	}
	switch rule.Type {
	case forge.RuleCreation:
		return when(created, "Cannot create ref due to creations being restricted.")
	case forge.RuleUpdate:
		return when(!created, "Cannot update this protected ref.")
	case forge.RuleNoForcePush:
		return when(!created && !r.git.Store.Contains(u.New, u.Old), "Cannot force-push to this branch")
	case forge.RulePullRequest, forge.RuleMergeQueue:
		return when(!created, needsPull)
	case forge.RuleLinearHistory:
		return when(r.bringsMerge(u), needsLine)
	case forge.RuleSignatures:
		return unsigned
	case forge.RuleDeployments, forge.RuleWorkflows, forge.RuleCodeScanning:
		return fmt.Sprintf("The rule %s is not satisfied.", rule.Type)
	case forge.RuleStatuses:
		var p forge.Protection
		for _, check := range rule.Checks {
			if p.Statuses = append(p.Statuses, check.Context); check.Foreign() {
				p.Foreign = append(p.Foreign, check.Context)
			}
		}
		return r.unmetStatus(p, u.New)
	case forge.RuleBranchName:
		return when(created && !rule.Pattern.Accepts(branch), "Branch name must match a given pattern")
	default:
		_, commits := r.git.Store.Compare(u.Old, u.New)
		return when(slices.ContainsFunc(commits, func(id string) bool {
			c, err := r.git.Store.Commit(id)
			text, applies := map[forge.RuleType]string{
				forge.RuleMessage: c.Message, forge.RuleAuthorEmail: c.Author.Email, forge.RuleCommitterEmail: c.Committer.Email,
			}[rule.Type]
			return err != nil || applies && !rule.Pattern.Accepts(text)
		}), "Commit metadata must match a given pattern")
	}
}

func (c *call) listRules() answer {
	if c.repo.unpaid() {
		return upgrade
	}
	return answer{http.StatusOK, page(c, c.repo.rulesOf(c.request.PathValue("branch")), func(rule forge.Rule) doc {
		d := doc{"type": rule.Type, "ruleset_id": rule.Ruleset, "ruleset_source": rule.Source, "ruleset_source_type": "Organization"}
		if strings.Contains(rule.Source, "/") {
			d["ruleset_source_type"] = "Repository"
		}
		if rule.Checks != nil {
			d["parameters"] = doc{"required_status_checks": slices.Clone(rule.Checks), "strict_required_status_checks_policy": false}
		} else if rule.Pattern != (forge.Pattern{}) {
			d["parameters"] = rule.Pattern
		}
		return d
	})}
}
