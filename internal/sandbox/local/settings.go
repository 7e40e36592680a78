package local

import (
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// Settings is what an organization, a plan or a person in a browser decides
// for a repository. The zero Settings is a new repository on github.com.
type Settings struct {
	// Rules holds those of the active rulesets by branch, and under "*" for all branches.
	Rules map[string][]forge.Rule
	// Actions is shown in full. Only Off is enforced, since the forge reads no workflow.
	Actions forge.Actions
	// Unlisted workflows are on the default branch, and GitHub has not noticed them.
	Unlisted []string
	// Pages is the environment github-pages.
	Pages forge.Environment
	// FreePlan leaves a private repository without protection, rulesets, Actions policies and Pages.
	FreePlan bool
	NoForks  bool
}

// Configure changes a repository's settings. The function must not call the Forge.
func (f *Forge) Configure(repo string, change func(*Settings)) error {
	return f.with(repo, func(r *repository) error {
		change(&r.settings)
		return nil
	})
}

// SetProtection gives a branch classic protection, with the parts that the API's client does not write.
func (f *Forge) SetProtection(repo, branch string, p forge.Protection) error {
	return f.with(repo, func(r *repository) error {
		r.protection[branch] = p
		return nil
	})
}

var settingOperations = []operation{
	{"repos/get-branch-protection", "GET ~/branches/{branch}/protection", userOnly(admin), (*call).getProtection},
	{"repos/update-branch-protection", "PUT ~/branches/{branch}/protection", userOnly(admin), (*call).putProtection},
	{"repos/get-pages", "GET ~/pages", reads(pages), (*call).getPages},
	{"repos/create-pages-site", "POST ~/pages", userOnly(admin), (*call).createPages},
	{"repos/update-information-about-pages-site", "PUT ~/pages", userOnly(admin), (*call).updatePages},
	{"actions/get-repo-actions-policies", "GET ~/actions/policies", userOnly(admin), (*call).listPolicies},
	{"actions/create-repo-actions-policy", "POST ~/actions/policies", userOnly(admin), (*call).createPolicy},
	{"actions/get-repo-actions-policy", "GET ~/actions/policies/{id}", userOnly(admin), (*call).getPolicy},
	{"actions/update-repo-actions-policy", "PUT ~/actions/policies/{id}", userOnly(admin), (*call).updatePolicy},
	{"repos/create-commit-signature-protection", "POST ~/branches/{branch}/protection/required_signatures", userOnly(admin), (*call).putSignatures},
	{"repos/delete-commit-signature-protection", "DELETE ~/branches/{branch}/protection/required_signatures", userOnly(admin), (*call).putSignatures},
	{"repos/get-branch-rules", "GET ~/rules/branches/{branch}", reads(), (*call).listRules},
	{"repos/get-content", "GET ~/contents/{path}", reads(contents), (*call).listFolder},
	{"repos/get-environment", "GET ~/environments/{environment}", reads(actions), (*call).getEnvironment},
	{"repos/list-deployment-branch-policies", "GET ~/environments/{environment}/deployment-branch-policies", reads(actions), (*call).listPagesBranches},
	{"repos/create-deployment-branch-policy", "POST ~/environments/{environment}/deployment-branch-policies", userOnly(admin), (*call).addPagesBranch},
	{"actions/get-github-actions-permissions-repository", "GET ~/actions/permissions", userOnly(admin), (*call).getActions},
	{"actions/get-allowed-actions-repository", "GET ~/actions/permissions/selected-actions", userOnly(admin), (*call).getAllowedActions},
}

var upgrade = problem(http.StatusForbidden, "Upgrade to GitHub Pro or make this repository public to enable this feature.")

func (r *repository) unpaid() bool { return r.private && r.settings.FreePlan }

func (c *call) getActions() answer {
	a := c.repo.settings.Actions
	if a.EnterpriseServer != "" {
		c.header.Set("X-GitHub-Enterprise-Version", a.EnterpriseServer)
	}
	d := doc{"enabled": !a.Off}
	switch {
	case a.Off:
	case !a.Limited:
		d["allowed_actions"] = "all"
	case a.GitHubOwned || a.Patterns != nil:
		d["allowed_actions"] = "selected"
	default:
		d["allowed_actions"] = "local_only"
	}
	return answer{http.StatusOK, d}
}

func (c *call) getAllowedActions() answer {
	a := c.repo.settings.Actions
	if !a.GitHubOwned && a.Patterns == nil {
		return problem(http.StatusConflict, "Conflict")
	}
	return answer{http.StatusOK, doc{"github_owned_allowed": a.GitHubOwned, "verified_allowed": false, "patterns_allowed": append([]string{}, a.Patterns...)}}
}

var entryPadding = padding{urls: "git html download", zeros: "size", others: doc{
	"type": "file", "sha": strings.Repeat("0", 40), "url": documentation, "_links": doc{"git": nil, "html": nil, "self": documentation},
}}

// listFolder names the files in a folder of a commit. It serves no file's content.
func (c *call) listFolder() answer {
	commit, folder := c.request.URL.Query().Get("ref"), c.request.PathValue("path")
	if !c.repo.git.Store.Published(commit) {
		return problem(http.StatusNotFound, "No commit found for the ref "+commit)
	}
	files, err := c.repo.git.Store.Changed("", commit, folder)
	if err != nil {
		return broken(err)
	}
	if files = slices.DeleteFunc(files, func(file string) bool { return path.Dir(file) != folder }); len(files) == 0 {
		return notFound
	}
	return answer{http.StatusOK, renderAll(files, func(file string) doc {
		return c.pad(doc{"name": path.Base(file), "path": file}, entryPadding, c.repoURL(c.repo))
	})}
}
