package github

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

const (
	policiesPath = "actions/policies"
	// policiesVersion is the version of the API with which others are known to
	// use policies. All else goes by go-github's 2022-11-28.
	policiesVersion = "2026-03-10"

	restrictEvents = "restrict_action_events"
	restrictActors = "restrict_actions_actors"
	allWorkflows   = "~ALL"
)

// An actionsPolicy is newer than go-github v60.
type actionsPolicy struct {
	ID          int64  `json:"id,omitzero"`
	Name        string `json:"name"`
	SourceType  string `json:"source_type,omitzero"`
	Enforcement string `json:"enforcement"`
	Conditions  struct {
		WorkflowPath struct {
			Include []string `json:"include"`
			Exclude []string `json:"exclude"`
		} `json:"workflow_path"`
	} `json:"conditions"`
	Rules []actionsRule `json:"rules"`
}

type actionsRule struct {
	Type       string `json:"type"`
	Parameters struct {
		AllowedEvents []string `json:"allowed_events"`
		AllowedActors []struct {
			ID int64 `json:"id"`
		} `json:"allowed_actors,omitzero"`
	} `json:"parameters"`
}

// EventPolicies lists the Actions policies that restrict events or actors,
// inherited ones too, and one that does both twice. It costs one more request
// for each policy listed without its rules.
func (c *Client) EventPolicies(ctx context.Context) ([]forge.EventPolicy, error) {
	listed, err := list(same[actionsPolicy], func(page gh.ListOptions) ([]actionsPolicy, *gh.Response, error) {
		var found struct {
			Policies []actionsPolicy `json:"policies"`
		}
		resp, err := c.get(ctx, paged(policiesPath, page), &found)
		return found.Policies, resp, err
	})
	if err != nil {
		return nil, c.failed(err, "list the Actions policies")
	}
	var policies []forge.EventPolicy
	for _, p := range listed {
		if p.Rules == nil {
			if _, err := c.get(ctx, fmt.Sprintf("%s/%d", policiesPath, p.ID), &p); err != nil {
				return nil, c.failed(err, "read the Actions policy %q", p.Name)
			}
		}
		for _, rule := range p.Rules {
			if rule.Type == restrictEvents || rule.Type == restrictActors {
				policies = append(policies, toEventPolicy(p, rule))
			}
		}
	}
	return policies, nil
}

func toEventPolicy(p actionsPolicy, rule actionsRule) forge.EventPolicy {
	policy := forge.EventPolicy{
		ID:        p.ID,
		Name:      p.Name,
		Active:    p.Enforcement == "active",
		Inherited: p.SourceType != "Repository",
		Except:    append([]string(nil), p.Conditions.WorkflowPath.Exclude...),
		Events:    rule.Parameters.AllowedEvents,
	}
	if rule.Type == restrictActors {
		policy.Actors = []int64{}
		for _, actor := range rule.Parameters.AllowedActors {
			policy.Actors = append(policy.Actors, actor.ID)
		}
	}
	if include := p.Conditions.WorkflowPath.Include; !slices.Contains(include, allWorkflows) {
		policy.Workflows = append([]string(nil), include...)
	}
	return policy
}

// SetEventPolicy creates the policy or, if it has an ID, replaces that one with
// all its rules.
func (c *Client) SetEventPolicy(ctx context.Context, policy forge.EventPolicy) error {
	p := actionsPolicy{Name: policy.Name, Enforcement: "disabled", Rules: []actionsRule{{Type: restrictEvents}}}
	if policy.Active {
		p.Enforcement = "active"
	}
	p.Rules[0].Parameters.AllowedEvents = append([]string{}, policy.Events...)
	// An update that omitted the paths would keep the old ones.
	paths := &p.Conditions.WorkflowPath
	paths.Include, paths.Exclude = policy.Workflows, append([]string{}, policy.Except...)
	if len(paths.Include) == 0 {
		paths.Include = []string{allWorkflows}
	}
	if policy.ID == 0 {
		return c.failed(c.send(rest.Once(ctx), http.MethodPost, policiesPath, p), "create the Actions policy %q", p.Name)
	}
	err := c.send(ctx, http.MethodPut, fmt.Sprintf("%s/%d", policiesPath, policy.ID), p)
	return c.failed(err, "update the Actions policy %q", p.Name)
}
