package github

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/text"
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
		Name: &label.Name, Color: &label.Color, Description: new(text.Cut(c.Traits().Description(label.Description), maxDescription)),
	})
	if rest.Answered(err, http.StatusUnprocessableEntity, "already_exists") {
		return nil
	}
	return c.failed(err, "create the label %q", label.Name)
}

const workflowBuild = "workflow"

// Pages describes the site. GitHub gives the same answer for a site that is off
// and for one that the token may not see.
func (c *Client) Pages(ctx context.Context) (forge.Pages, error) {
	p, _, err := c.api.Repositories.GetPagesInfo(ctx, c.owner, c.name)
	if rest.Answered(err, http.StatusNotFound, "") {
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
	if rest.Answered(err, http.StatusConflict, "") {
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

// Environment says what holds deployments back. One that does not exist is made
// by its first deployment, and holds back none.
func (c *Client) Environment(ctx context.Context, name string) (e forge.Environment, err error) {
	found, _, err := c.api.Repositories.GetEnvironment(ctx, c.owner, c.name, segment(name))
	if rest.Answered(err, http.StatusNotFound, "") {
		return e, nil
	} else if err != nil {
		return e, c.failed(err, "read the environment %s", name)
	}
	e.Reviewed = slices.ContainsFunc(found.ProtectionRules, func(r *gh.ProtectionRule) bool { return r.GetType() == "required_reviewers" })
	if !found.GetDeploymentBranchPolicy().GetCustomBranchPolicies() {
		return e, nil
	}
	policies, err := list(same[*gh.DeploymentBranchPolicy], func(page gh.ListOptions) ([]*gh.DeploymentBranchPolicy, *gh.Response, error) {
		var found gh.DeploymentBranchPolicyResponse
		resp, err := c.get(ctx, paged("environments/"+segment(name)+"/deployment-branch-policies", page), &found)
		return found.BranchPolicies, resp, err
	})
	e.Branches = []string{}
	for _, p := range policies {
		if p.GetType() != "tag" {
			e.Branches = append(e.Branches, p.GetName())
		}
	}
	return e, c.failed(err, "list the branches of the environment %s", name)
}

// AdmitBranch adds a branch to those that may deploy to an environment.
func (c *Client) AdmitBranch(ctx context.Context, environment, branch string) error {
	_, _, err := c.api.Repositories.CreateDeploymentBranchPolicy(rest.Once(ctx), c.owner, c.name, segment(environment), &gh.DeploymentBranchPolicyRequest{Name: &branch})
	return c.failed(err, "let %s deploy to %s", branch, environment)
}

// Actions says what the repository's workflows may run.
func (c *Client) Actions(ctx context.Context) (forge.Actions, error) {
	p, resp, err := c.api.Repositories.GetActionsPermissions(ctx, c.owner, c.name)
	if err != nil {
		return forge.Actions{}, c.failed(err, "read the Actions permissions")
	}
	a := forge.Actions{Off: !p.GetEnabled(), Limited: p.GetEnabled() && p.GetAllowedActions() != "all"}
	// Only a server has a version with a number.
	if version := resp.Header.Get("X-GitHub-Enterprise-Version"); strings.ContainsAny(version, "0123456789") {
		a.EnterpriseServer = version
	}
	if a.Limited && p.GetAllowedActions() == "selected" {
		selected, _, err := c.api.Repositories.GetActionsAllowed(ctx, c.owner, c.name)
		if err != nil {
			return forge.Actions{}, c.failed(err, "read the allowed actions")
		}
		a.GitHubOwned, a.Patterns = selected.GetGithubOwnedAllowed(), selected.PatternsAllowed
	}
	return a, nil
}

// FindFolder describes another repository. It returns [forge.ErrNotFound] unless
// that has the commit, and in it the folder.
func (c *Client) FindFolder(ctx context.Context, repository, commit, folder string) (forge.Repository, error) {
	other, err := c.For(repository)
	if err != nil {
		return forge.Repository{}, err
	}
	if _, err := other.get(ctx, "contents/"+segment(folder)+"?ref="+segment(commit), nil); err != nil {
		return forge.Repository{}, other.failed(err, "find %s at %s", folder, commit)
	}
	return other.Repository(ctx)
}

// AllowsForks reports whether those who can read the repository can fork it.
func (c *Client) AllowsForks(ctx context.Context) (bool, error) {
	r, _, err := c.api.Repositories.Get(ctx, c.owner, c.name)
	if err != nil {
		return false, c.failed(err, "read the repository")
	}
	return r.AllowForking == nil || *r.AllowForking, nil
}

func paged(path string, page gh.ListOptions) string {
	return fmt.Sprintf("%s?page=%d&per_page=%d", path, page.Page, page.PerPage)
}
