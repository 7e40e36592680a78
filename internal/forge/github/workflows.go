package github

import (
	"context"
	"path"
	"slices"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// Dispatch starts the workflow in the named file, such as "settle.yml". After an
// outage it tries again, so the workflow may run twice.
func (c *Client) Dispatch(ctx context.Context, workflow, branch string) error {
	_, err := c.api.Actions.CreateWorkflowDispatchEventByFileName(ctx, c.owner, c.name, segment(workflow),
		gh.CreateWorkflowDispatchEventRequest{Ref: branch})
	return c.failed(err, "start the workflow %s", workflow)
}

// Workflows lists the repository's workflow files.
func (c *Client) Workflows(ctx context.Context) ([]forge.Workflow, error) {
	toWorkflow := func(w *gh.Workflow) forge.Workflow {
		// GitHub also lists its own, such as dynamic/pages/pages-build-deployment.
		if path.Dir(w.GetPath()) != forge.GitHub.WorkflowDir || w.GetState() == "deleted" {
			return forge.Workflow{}
		}
		return forge.Workflow{File: path.Base(w.GetPath()), State: forge.WorkflowState(w.GetState())}
	}
	workflows, err := list(toWorkflow, func(page gh.ListOptions) ([]*gh.Workflow, *gh.Response, error) {
		found, resp, err := c.api.Actions.ListWorkflows(ctx, c.owner, c.name, &page)
		if err != nil {
			return nil, nil, err
		}
		return found.Workflows, resp, nil
	})
	workflows = slices.DeleteFunc(workflows, func(w forge.Workflow) bool { return w.File == "" })
	return workflows, c.failed(err, "list the workflows")
}

// EnableWorkflow lets the workflow in the named file run.
func (c *Client) EnableWorkflow(ctx context.Context, file string) error {
	_, err := c.api.Actions.EnableWorkflowByFileName(ctx, c.owner, c.name, segment(file))
	return c.failed(err, "enable the workflow %s", file)
}
