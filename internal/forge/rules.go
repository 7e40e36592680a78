package forge

import (
	"regexp"
	"strings"
)

// ActionsApp is the id of the GitHub App behind a workflow's token.
const ActionsApp = 15368

// A RuleType is a kind of rule in a ruleset, as GitHub spells it.
type RuleType string

// The kinds of rule that are told apart. GitHub has more, and adds others.
const (
	RuleCreation       RuleType = "creation"
	RuleUpdate         RuleType = "update"
	RuleDeletion       RuleType = "deletion"
	RuleNoForcePush    RuleType = "non_fast_forward"
	RuleLinearHistory  RuleType = "required_linear_history"
	RuleSignatures     RuleType = "required_signatures"
	RuleStatuses       RuleType = "required_status_checks"
	RulePullRequest    RuleType = "pull_request"
	RuleMergeQueue     RuleType = "merge_queue"
	RuleDeployments    RuleType = "required_deployments"
	RuleWorkflows      RuleType = "workflows"
	RuleCodeScanning   RuleType = "code_scanning"
	RuleCopilotReview  RuleType = "copilot_code_review"
	RuleBranchName     RuleType = "branch_name_pattern"
	RuleMessage        RuleType = "commit_message_pattern"
	RuleAuthorEmail    RuleType = "commit_author_email_pattern"
	RuleCommitterEmail RuleType = "committer_email_pattern"
)

// A Rule is one rule of an active ruleset. It binds a workflow's token always,
// since GitHub takes Actions on no bypass list.
type Rule struct {
	Type    RuleType
	Ruleset int64
	// Source names the repository or organization that keeps the ruleset.
	Source string
	// Checks belongs to RuleStatuses, and Pattern to the rules named so.
	Checks  []Check
	Pattern Pattern
}

// A Check is a status that a commit must have.
type Check struct {
	Context string `json:"context"`
	// App, if above zero, is the one app whose status counts.
	App int64 `json:"integration_id,omitzero"`
}

// Foreign reports whether a status from a workflow would not count.
func (c Check) Foreign() bool { return c.App > 0 && c.App != ActionsApp }

// A Pattern is what a rule asks of a name, an address or a message.
type Pattern struct {
	Operator string `json:"operator"`
	Text     string `json:"pattern"`
	Negate   bool   `json:"negate"`
}

// Accepts reports whether the text passes. None passes a pattern that cannot be read.
func (p Pattern) Accepts(text string) bool {
	switch p.Operator {
	case "starts_with":
		return strings.HasPrefix(text, p.Text) != p.Negate
	case "ends_with":
		return strings.HasSuffix(text, p.Text) != p.Negate
	case "contains":
		return strings.Contains(text, p.Text) != p.Negate
	case "regex":
		matched, err := regexp.MatchString(p.Text, text)
		return err == nil && matched != p.Negate
	}
	return false
}
