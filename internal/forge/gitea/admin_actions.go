package gitea

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Secrets lists the names of the repository's own secrets.
func (c *Client) Secrets(ctx context.Context) (names []string, _ error) {
	secrets, err := counted[struct{ Name string }](ctx, c, "/actions/secrets")
	for _, s := range secrets {
		names = append(names, s.Name)
	}
	return names, c.failed(err, "list the secrets")
}

// StoreToken creates or replaces a secret.
func (c *Client) StoreToken(ctx context.Context, secret, token string) error {
	// A client keeps its own token out of its errors, whatever the server echoes.
	other, err := c.with(token)
	if err != nil {
		return err
	}
	_, err = c.call(ctx, http.MethodPut, "/actions/secrets/"+url.PathEscape(secret), map[string]string{"data": token}, nil)
	return other.failed(err, "store the secret %s", secret)
}

func variablePath(name string) string { return "/actions/variables/" + url.PathEscape(name) }

// Variable returns "" for one that is not set.
func (c *Client) Variable(ctx context.Context, name string) (string, error) {
	var v struct{ Data string }
	_, err := c.call(ctx, http.MethodGet, variablePath(name), nil, &v)
	if errors.Is(err, forge.ErrNotFound) {
		return "", nil
	}
	return v.Data, c.failed(err, "read the variable %s", name)
}

// SetVariable creates or replaces a variable.
func (c *Client) SetVariable(ctx context.Context, name, value string) error {
	body := map[string]string{"value": value}
	_, err := c.call(ctx, http.MethodPut, variablePath(name), body, nil)
	if errors.Is(err, forge.ErrNotFound) {
		_, err = c.call(rest.Once(ctx), http.MethodPost, variablePath(name), body, nil)
	}
	return c.failed(err, "set the variable %s", name)
}

// Workflows lists those of the default branch. Their ids are their files' names.
func (c *Client) Workflows(ctx context.Context) (workflows []forge.Workflow, _ error) {
	var known struct {
		Workflows []struct {
			ID    string
			State forge.WorkflowState
		}
	}
	_, err := c.call(ctx, http.MethodGet, "/actions/workflows", nil, &known)
	for _, w := range known.Workflows {
		workflows = append(workflows, forge.Workflow{File: w.ID, State: w.State})
	}
	return workflows, c.failed(err, "list the workflows")
}

// EnableWorkflow turns a workflow on.
func (c *Client) EnableWorkflow(ctx context.Context, file string) error {
	_, err := c.call(ctx, http.MethodPut, "/actions/workflows/"+url.PathEscape(file)+"/enable", nil, nil)
	return c.failed(err, "turn on %s", file)
}

// RunnerLabels lists those of the repository's own runners that are online.
func (c *Client) RunnerLabels(ctx context.Context) (labels []string, _ error) {
	var known struct {
		Runners []struct {
			Status string
			Labels []struct{ Name string }
		}
	}
	_, err := c.call(ctx, http.MethodGet, "/actions/runners", nil, &known)
	for _, r := range known.Runners {
		for _, l := range r.Labels {
			if r.Status != "offline" {
				labels = append(labels, l.Name)
			}
		}
	}
	return labels, c.failed(err, "list the runners")
}
