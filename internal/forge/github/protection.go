package github

import (
	"context"
	"net/http"
	"slices"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// A branchRule is read here since go-github v60 fails on a kind that it does not know.
type branchRule struct {
	Type       forge.RuleType `json:"type"`
	Ruleset    int64          `json:"ruleset_id"`
	Source     string         `json:"ruleset_source"`
	Parameters struct {
		forge.Pattern
		Checks []forge.Check `json:"required_status_checks"`
	} `json:"parameters"`
}

// Rules lists the rules of all active rulesets for a branch, inherited ones too.
// The branch need not exist.
func (c *Client) Rules(ctx context.Context, branch string) ([]forge.Rule, error) {
	toRule := func(r branchRule) forge.Rule {
		return forge.Rule{Type: r.Type, Ruleset: r.Ruleset, Source: r.Source, Checks: r.Parameters.Checks, Pattern: r.Parameters.Pattern}
	}
	rules, err := list(toRule, func(page gh.ListOptions) (found []branchRule, resp *gh.Response, err error) {
		resp, err = c.get(ctx, paged("rules/branches/"+segment(branch), page), &found)
		return found, resp, err
	})
	return rules, c.failed(err, "read the rulesets of %s", branch)
}

// Protection reads a branch's classic protection.
func (c *Client) Protection(ctx context.Context, branch string) (forge.Protection, error) {
	p, _, err := c.api.Repositories.GetBranchProtection(ctx, c.owner, c.name, branch)
	// Any other 404 is a missing branch or a token that may not look.
	if rest.Answered(err, http.StatusNotFound, "Branch not protected") {
		return forge.Protection{}, nil
	}
	if err != nil {
		return forge.Protection{}, c.failed(err, "read the protection of %s", branch)
	}
	checks := p.RequiredStatusChecks
	got := forge.Protection{
		Enabled:            true,
		Statuses:           checks.GetContexts(),
		UpToDate:           checks != nil && checks.Strict,
		IncludeAdmins:      p.EnforceAdmins != nil && p.EnforceAdmins.Enabled,
		AllowForcePush:     p.AllowForcePushes != nil && p.AllowForcePushes.Enabled,
		AllowDeletion:      p.AllowDeletions != nil && p.AllowDeletions.Enabled,
		RequirePullRequest: p.RequiredPullRequestReviews != nil,
		LinearHistory:      p.RequireLinearHistory != nil && p.RequireLinearHistory.Enabled,
		Signatures:         p.RequiredSignatures.GetEnabled(),
		Conversations:      p.RequiredConversationResolution != nil && p.RequiredConversationResolution.Enabled,
		Locked:             p.LockBranch.GetEnabled(),
		Restricted:         p.Restrictions != nil && !slices.ContainsFunc(p.Restrictions.Apps, func(a *gh.App) bool { return a.GetID() == forge.ActionsApp }),
	}
	// The list of contexts is deprecated, and this is its successor.
	for _, check := range checks.GetChecks() {
		if check != nil && !slices.Contains(got.Statuses, check.Context) {
			got.Statuses = append(got.Statuses, check.Context)
		}
		if (forge.Check{App: check.GetAppID()}).Foreign() {
			got.Foreign = append(got.Foreign, check.Context)
		}
	}
	return got, nil
}

// Protect replaces all of a branch's protection, whatever p.Enabled says.
func (c *Client) Protect(ctx context.Context, branch string, p forge.Protection) error {
	request := &gh.ProtectionRequest{
		// GitHub's description requires "contexts", deprecated as it is, and
		// takes no null for it. GitHub refuses it together with "checks".
		RequiredStatusChecks:           &gh.RequiredStatusChecks{Strict: p.UpToDate, Contexts: new(append([]string{}, p.Statuses...))},
		EnforceAdmins:                  p.IncludeAdmins,
		AllowForcePushes:               &p.AllowForcePush,
		AllowDeletions:                 &p.AllowDeletion,
		RequireLinearHistory:           &p.LinearHistory,
		RequiredConversationResolution: &p.Conversations,
		LockBranch:                     &p.Locked,
	}
	if p.RequirePullRequest {
		request.RequiredPullRequestReviews = &gh.PullRequestReviewsEnforcementRequest{}
	}
	got, _, err := c.api.Repositories.UpdateBranchProtection(ctx, c.owner, c.name, branch, request)
	// Signatures have requests of their own, and that one leaves them as they were.
	switch {
	case err != nil || got.RequiredSignatures.GetEnabled() == p.Signatures:
	case p.Signatures:
		_, _, err = c.api.Repositories.RequireSignaturesOnProtectedBranch(ctx, c.owner, c.name, branch)
	default:
		_, err = c.api.Repositories.OptionalSignaturesOnProtectedBranch(ctx, c.owner, c.name, branch)
	}
	return c.failed(err, "protect %s", branch)
}
