package local

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
)

var deploymentOperations = []operation{
	{"repos/create-pages-deployment", "POST ~/pages/deployments", writes(writer, pages), (*call).createDeployment},
	{"repos/get-pages-deployment", "GET ~/pages/deployments/{commit}", reads(pages), (*call).getDeployment},
}

const (
	deploying = "deployment_in_progress"
	deployed  = "succeed"
)

// A deployment holds no files. It is under way when first asked about, and then ends.
type deployment struct {
	status, outcome string
}

func (c *call) createDeployment() answer {
	var in struct {
		Commit string `json:"pages_build_version"`
	}
	switch {
	case !c.decode(&in):
		return badJSON
	case c.repo.pagesBuild == "" || !c.repo.git.Store.Published(in.Commit):
		return notFound
	}
	d := &deployment{deploying, deployed}
	if !c.behaviour.Deploys() {
		d.outcome = "deployment_failed"
	}
	c.repo.deployed[in.Commit] = d
	return answer{http.StatusOK, doc{
		"id": in.Commit, "status_url": c.repoURL(c.repo) + "/pages/deployments/" + in.Commit, "page_url": c.url + "/pages/" + c.repo.fullName() + "/",
	}}
}

func (c *call) getDeployment() answer {
	d := c.repo.deployed[c.request.PathValue("commit")]
	if d == nil {
		return notFound
	}
	status := d.status
	d.status = d.outcome
	return answer{http.StatusOK, doc{"status": status}}
}

// Deploy makes the requests of actions/deploy-pages: one to deploy a commit's
// site, and one for each look until that has ended.
func (f *Forge) Deploy(ctx context.Context, token, repo, commit string) error {
	path := repo + "/pages/deployments"
	if err := f.click(token, http.MethodPost, path, doc{"pages_build_version": commit, "oidc_token": "local", "artifact_id": 1}); err != nil {
		return err
	}
	for ctx.Err() == nil {
		var now struct {
			Status string `json:"status"`
		}
		body, err := f.ask(token, http.MethodGet, path+"/"+commit, nil)
		if err == nil {
			err = json.Unmarshal(body, &now)
		}
		if err != nil || now.Status == deployed {
			return err
		} else if now.Status != deploying {
			return fmt.Errorf("the site of %.12s was not deployed: %s", commit, now.Status)
		}
	}
	return ctx.Err()
}

// Deployed reports whether the site of a commit was deployed.
func (f *Forge) Deployed(repo, commit string) bool {
	done := false
	_ = f.with(repo, func(r *repository) error { // an unknown repository has no site
		done = r.deployed[commit] != nil && r.deployed[commit].status == deployed
		return nil
	})
	return done
}
