package local

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
)

func (c *call) getPages() answer {
	if c.repo.pagesBuild == "" {
		return notFound
	}
	return answer{http.StatusOK, doc{
		"url": c.repoURL(c.repo) + "/pages", "html_url": c.url + "/pages/" + c.repo.fullName() + "/",
		"build_type": c.repo.pagesBuild, "status": nil, "cname": nil, "custom_404": false, "public": true,
	}}
}

func (c *call) createPages() answer {
	if c.repo.unpaid() {
		return problem(http.StatusUnprocessableEntity, "Your current plan does not support GitHub Pages for this repository.")
	}
	if c.repo.pagesBuild != "" {
		return problem(http.StatusConflict, "GitHub Pages is already enabled.")
	}
	if refusal := c.setPagesBuild(); refusal != nil {
		return *refusal
	}
	return answer{http.StatusCreated, c.getPages().body}
}

func (c *call) updatePages() answer {
	if c.repo.pagesBuild == "" {
		return notFound
	}
	return *cmp.Or(c.setPagesBuild(), &noContent)
}

func (c *call) setPagesBuild() *answer {
	in := struct {
		Build  string `json:"build_type"`
		Source struct {
			Branch string `json:"branch"`
		} `json:"source"`
	}{Build: cmp.Or(c.repo.pagesBuild, "legacy")}
	switch {
	case !c.decode(&in):
		return &badJSON
	case in.Build != "legacy" && in.Build != "workflow":
		return new(invalid("build_type", "invalid", ""))
	}
	// The environment admits the site's first branch alone, whatever builds it later.
	if c.repo.pagesBuild == "" && c.repo.settings.Pages.Branches == nil {
		c.repo.settings.Pages.Branches = []string{cmp.Or(in.Source.Branch, c.repo.defaultBranch)}
	}
	c.repo.pagesBuild = in.Build
	return nil
}

func (c *call) hasEnvironment() bool {
	return c.request.PathValue("environment") == forge.PagesEnvironment && c.repo.settings.Pages.Branches != nil
}

func (c *call) getEnvironment() answer {
	if !c.hasEnvironment() {
		return notFound
	}
	rules := []doc{{"id": 1, "node_id": nodeID(1), "type": "branch_policy"}}
	if c.repo.settings.Pages.Reviewed {
		rules = append(rules, doc{"id": 2, "node_id": nodeID(2), "type": "required_reviewers"})
	}
	return answer{http.StatusOK, c.pad(doc{
		"id": c.repo.id, "name": forge.PagesEnvironment, "protection_rules": rules,
		"deployment_branch_policy": doc{"protected_branches": false, "custom_branch_policies": true},
	}, padding{urls: "html", times: "created_at updated_at"}, c.url+c.request.URL.Path)}
}

func pagesBranchDoc(name string) doc { return doc{"name": name, "type": "branch"} }

func (c *call) listPagesBranches() answer {
	if !c.hasEnvironment() {
		return notFound
	}
	branches := c.repo.settings.Pages.Branches
	return answer{http.StatusOK, doc{"total_count": len(branches), "branch_policies": page(c, branches, pagesBranchDoc)}}
}

func (c *call) addPagesBranch() answer {
	var in struct {
		Name string `json:"name"`
	}
	switch {
	case !c.hasEnvironment():
		return notFound
	case !c.decode(&in):
		return badJSON
	}
	c.repo.settings.Pages.Branches = append(slices.Clone(c.repo.settings.Pages.Branches), in.Name)
	return answer{http.StatusOK, pagesBranchDoc(in.Name)}
}
