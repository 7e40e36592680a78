package github

import (
	"context"
	"net/http"
	"slices"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// Labels lists the labels that the repository offers.
func (c *Client) Labels(ctx context.Context) ([]forge.Label, error) {
	toLabel := func(l *gh.Label) forge.Label {
		return forge.Label{Name: l.GetName(), Color: l.GetColor(), Description: l.GetDescription()}
	}
	labels, err := list(toLabel, func(page gh.ListOptions) ([]*gh.Label, *gh.Response, error) {
		return c.api.Issues.ListLabels(ctx, c.owner, c.name, &page)
	})
	return labels, c.failed(err, "list the labels")
}

// CreateLabel succeeds, and changes nothing, if the name is taken.
func (c *Client) CreateLabel(ctx context.Context, label forge.Label) error {
	const maxDescription = 100
	_, _, err := c.api.Issues.CreateLabel(ctx, c.owner, c.name, &gh.Label{
		Name: &label.Name, Color: &label.Color, Description: new(cut(Description(label.Description), maxDescription)),
	})
	if answered(err, http.StatusUnprocessableEntity, "already_exists") {
		return nil
	}
	return c.failed(err, "create the label %q", label.Name)
}

const workflowBuild = "workflow"

// Pages describes the site. GitHub gives the same answer for a site that is off
// and for one that the token may not see.
func (c *Client) Pages(ctx context.Context) (forge.Pages, error) {
	p, _, err := c.api.Repositories.GetPagesInfo(ctx, c.owner, c.name)
	if answered(err, http.StatusNotFound, "") {
		return forge.Pages{}, nil
	}
	if err != nil {
		return forge.Pages{}, c.failed(err, "read the Pages settings")
	}
	return forge.Pages{Enabled: true, FromWorkflow: p.GetBuildType() == workflowBuild, URL: p.GetHTMLURL()}, nil
}

// EnablePages turns on a site built by Actions. It succeeds, and changes
// nothing, if there is a site already.
func (c *Client) EnablePages(ctx context.Context) error {
	_, _, err := c.api.Repositories.EnablePages(ctx, c.owner, c.name, &gh.Pages{BuildType: new(workflowBuild)})
	if answered(err, http.StatusConflict, "") {
		return nil
	}
	return c.failed(err, "turn Pages on")
}

// BuildPagesFromWorkflow switches an existing site to Actions.
func (c *Client) BuildPagesFromWorkflow(ctx context.Context) error {
	// go-github always sends "cname", and a null one removes the site's domain.
	err := c.send(ctx, http.MethodPut, "pages", map[string]string{"build_type": workflowBuild})
	return c.failed(err, "have Actions build Pages")
}

// Protection reads a branch's classic protection. It does not see rulesets.
func (c *Client) Protection(ctx context.Context, branch string) (forge.Protection, error) {
	p, _, err := c.api.Repositories.GetBranchProtection(ctx, c.owner, c.name, branch)
	// Any other 404 is a missing branch or a token that may not look.
	if answered(err, http.StatusNotFound, "Branch not protected") {
		return forge.Protection{}, nil
	}
	if err != nil {
		return forge.Protection{}, c.failed(err, "read the protection of %s", branch)
	}
	checks := p.RequiredStatusChecks
	return forge.Protection{
		Enabled:            true,
		Statuses:           requiredContexts(checks),
		UpToDate:           checks != nil && checks.Strict,
		IncludeAdmins:      p.EnforceAdmins != nil && p.EnforceAdmins.Enabled,
		AllowForcePush:     p.AllowForcePushes != nil && p.AllowForcePushes.Enabled,
		AllowDeletion:      p.AllowDeletions != nil && p.AllowDeletions.Enabled,
		RequirePullRequest: p.RequiredPullRequestReviews != nil,
		LinearHistory:      p.RequireLinearHistory != nil && p.RequireLinearHistory.Enabled,
	}, nil
}

// requiredContexts reads both the deprecated list and its successor.
func requiredContexts(checks *gh.RequiredStatusChecks) []string {
	contexts := checks.GetContexts()
	for _, check := range checks.GetChecks() {
		if check != nil && !slices.Contains(contexts, check.Context) {
			contexts = append(contexts, check.Context)
		}
	}
	return contexts
}

// Protect replaces all of a branch's protection, whatever p.Enabled says.
func (c *Client) Protect(ctx context.Context, branch string, p forge.Protection) error {
	request := &gh.ProtectionRequest{
		// GitHub's description requires "contexts", deprecated as it is, and
		// takes no null for it. GitHub refuses it together with "checks".
		RequiredStatusChecks: &gh.RequiredStatusChecks{Strict: p.UpToDate, Contexts: new(append([]string{}, p.Statuses...))},
		EnforceAdmins:        p.IncludeAdmins,
		AllowForcePushes:     &p.AllowForcePush,
		AllowDeletions:       &p.AllowDeletion,
		RequireLinearHistory: &p.LinearHistory,
	}
	if p.RequirePullRequest {
		request.RequiredPullRequestReviews = &gh.PullRequestReviewsEnforcementRequest{}
	}
	_, _, err := c.api.Repositories.UpdateBranchProtection(ctx, c.owner, c.name, branch, request)
	return c.failed(err, "protect %s", branch)
}
