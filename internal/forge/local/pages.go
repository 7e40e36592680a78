package local

import (
	"cmp"
	"net/http"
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
		Build string `json:"build_type"`
	}{cmp.Or(c.repo.pagesBuild, "legacy")}
	switch {
	case !c.decode(&in):
		return &badJSON
	case in.Build != "legacy" && in.Build != "workflow":
		return new(invalid("build_type", "invalid", ""))
	}
	c.repo.pagesBuild = in.Build
	return nil
}
