package local

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/forge"
)

const restrictEvents = "restrict_action_events"

// AllowEvents adds an Actions policy for all workflows that allows every event
// that the forge has, pull_request_target among them.
func (f *Forge) AllowEvents(repo string) error {
	return f.AddPolicy(repo, forge.EventPolicy{
		Name: "allow events", Active: true,
		Events: []string{"pull_request_target", "issues", "issue_comment", "push", "schedule", "workflow_dispatch"},
	})
}

// AddPolicy adds an Actions policy, which unlike the API's may be inherited, or
// name accounts as its actors.
func (f *Forge) AddPolicy(repo string, p forge.EventPolicy) error {
	return f.with(repo, func(r *repository) error {
		p.ID = f.newID()
		r.policies = append(r.policies, p)
		return nil
	})
}

// policySummary has neither rules nor conditions, as in GitHub's example list.
func (c *call) policySummary(p forge.EventPolicy) doc {
	enforcement := "disabled"
	if p.Active {
		enforcement = "active"
	}
	source := "Repository"
	if p.Inherited {
		source = "Organization"
	}
	return doc{
		"id": p.ID, "name": p.Name, "target": "actions", "enforcement": enforcement,
		"source_type": source, "source": c.repo.fullName(),
	}
}

func (c *call) policyDoc(p forge.EventPolicy) doc {
	d, include := c.policySummary(p), p.Workflows
	if len(include) == 0 {
		include = []string{"~ALL"}
	}
	d["conditions"] = doc{"workflow_path": doc{"include": include, "exclude": append([]string{}, p.Except...)}}
	d["rules"] = []doc{{"type": restrictEvents, "parameters": doc{"allowed_events": append([]string{}, p.Events...)}}}
	if p.Actors != nil {
		actors := renderAll(p.Actors, func(id int64) doc { return doc{"id": id, "type": "User"} })
		d["rules"] = []doc{{"type": "restrict_actions_actors", "parameters": doc{"allowed_actors": actors}}}
	}
	return d
}

func (c *call) listPolicies() answer {
	if c.repo.unpaid() {
		return upgrade
	}
	return answer{http.StatusOK, doc{"total_count": len(c.repo.policies), "policies": page(c, c.repo.policies, c.policySummary)}}
}

func (c *call) policy() *forge.EventPolicy {
	for i, p := range c.repo.policies {
		if strconv.FormatInt(p.ID, 10) == c.request.PathValue("id") {
			return &c.repo.policies[i]
		}
	}
	return nil
}

func (c *call) getPolicy() answer {
	if p := c.policy(); p != nil {
		return answer{http.StatusOK, c.policyDoc(*p)}
	}
	return notFound
}

func (c *call) createPolicy() answer {
	p, refusal := c.amend(forge.EventPolicy{ID: c.newID()})
	if refusal != nil {
		return *refusal
	}
	c.repo.policies = append(c.repo.policies, p)
	return answer{http.StatusCreated, c.policyDoc(p)}
}

func (c *call) updatePolicy() answer {
	stored := c.policy()
	if stored == nil {
		return notFound
	}
	p, refusal := c.amend(*stored)
	if refusal != nil {
		return *refusal
	}
	*stored = p
	return c.getPolicy()
}

// amend returns p with the fields that the request gives.
func (c *call) amend(p forge.EventPolicy) (forge.EventPolicy, *answer) {
	var in struct {
		Name        *string `json:"name"`
		Enforcement string  `json:"enforcement"`
		Conditions  struct {
			Paths *struct {
				Include []string `json:"include"`
				Exclude []string `json:"exclude"`
			} `json:"workflow_path"`
		} `json:"conditions"`
		Rules []struct {
			Type       string `json:"type"`
			Parameters struct {
				Events []string `json:"allowed_events"`
			} `json:"parameters"`
		} `json:"rules"`
	}
	if !c.decode(&in) {
		return p, &badJSON
	}
	if in.Name != nil {
		p.Name = *in.Name
	}
	switch {
	case p.Name == "":
		return p, new(invalid("name", "missing_field", ""))
	case in.Enforcement == "active" || in.Enforcement == "disabled":
		p.Active = in.Enforcement == "active"
	case in.Enforcement != "" || c.request.Method == http.MethodPost:
		return p, new(invalid("enforcement", "invalid", ""))
	}
	if paths := in.Conditions.Paths; paths != nil {
		all := slices.Contains(paths.Include, "~ALL")
		if len(paths.Include)+len(paths.Exclude) == 0 || (all && len(paths.Include) > 1) || slices.Contains(paths.Exclude, "~ALL") {
			return p, new(invalid("conditions", "invalid", ""))
		}
		if p.Workflows, p.Except = paths.Include, paths.Exclude; all {
			p.Workflows = nil
		}
	}
	for _, rule := range in.Rules {
		if rule.Type != restrictEvents {
			return p, new(invalid("rules", "custom", "the local forge knows only "+restrictEvents))
		}
		p.Events, p.Actors = rule.Parameters.Events, nil
	}
	return p, nil
}
