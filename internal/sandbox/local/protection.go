package local

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// What GitHub says for classic protection and for rulesets alike.
const (
	unsigned  = "Commits must have verified signatures." // the forge knows nobody's signing key
	needsPull = "Changes must be made through a pull request."
	needsLine = "This branch must not contain merge commits."
)

// rules returns the protection of a branch, as far as it binds the caller.
// Nobody is exempt from the rules on force pushes and deletion.
func (r *repository) rules(who caller, branch string) forge.Protection {
	p := r.protection[branch]
	if who.role(r) == admin && !p.IncludeAdmins {
		return forge.Protection{Enabled: p.Enabled, AllowForcePush: p.AllowForcePush, AllowDeletion: p.AllowDeletion}
	}
	return p
}

// pushViolation says which rule of protection a push breaks, if any.
func (r *repository) pushViolation(who caller, u githost.Update) string {
	branch, isBranch := strings.CutPrefix(u.Ref, heads)
	p := r.rules(who, branch)
	switch {
	case !isBranch || !p.Enabled || u.Old == u.New:
		return ""
	case u.New == "" && p.AllowDeletion:
		return ""
	case u.New == "":
		return "Cannot delete this branch"
	case u.Old != "" && !p.AllowForcePush && !r.git.Store.Contains(u.New, u.Old):
		return "Cannot force-push to this branch"
	case p.Locked:
		return "Cannot change this locked branch"
	case p.Restricted && who.role(r) != admin:
		return "You're not authorized to push to this branch."
	case p.Signatures:
		return unsigned
	case p.RequirePullRequest:
		return needsPull
	case p.LinearHistory && r.bringsMerge(u):
		return needsLine
	}
	return r.unmetStatus(p, r.checkedCommit(branch, u))
}

func (r *repository) bringsMerge(u githost.Update) bool {
	_, commits := r.git.Store.Compare(u.Old, u.New)
	return slices.ContainsFunc(commits, func(id string) bool {
		c, err := r.git.Store.Commit(id)
		return err != nil || len(c.Parents) > 1
	})
}

// checkedCommit returns the commit whose statuses decide a push. GitHub lets a
// pull request that is up to date be merged by hand on its head's statuses.
func (r *repository) checkedCommit(branch string, u githost.Update) string {
	store := r.git.Store
	merge, err := store.Commit(u.New)
	if err != nil || len(merge.Parents) != 2 || merge.Parents[0] != u.Old || len(r.statuses[u.New]) > 0 {
		return u.New
	}
	id := merge.Parents[1]
	proposed := slices.ContainsFunc(r.threads, func(t *thread) bool { return t.proposesTo(branch) && t.pull.head == id })
	if head, err := store.Commit(id); err == nil && proposed && head.Tree == merge.Tree && store.Contains(id, u.Old) {
		return id
	}
	return u.New
}

func (r *repository) unmetStatus(p forge.Protection, commit string) string {
	for _, context := range p.Statuses {
		state := "expected"
		if slices.Contains(p.Foreign, context) {
			return fmt.Sprintf("Required status check %q was not set by the expected GitHub app.", context)
		} else if s := r.status(commit, context); s != nil {
			state = map[string]string{"pending": "pending", "failure": "failing", "error": "errored"}[s.state]
		}
		if state != "" {
			return fmt.Sprintf("Required status check %q is %s.", context, state)
		}
	}
	return ""
}

// mergeViolation says which rule of protection merging a pull request breaks,
// if any.
func (p *pull) mergeViolation(who caller, method MergeMethod) string {
	r := p.repo
	rules := r.rules(who, p.baseBranch)
	switch {
	case rules.Locked:
		return "Cannot change this locked branch"
	case rules.LinearHistory && method == MergeCommit:
		return "Merge commits are not allowed on this branch."
	case rules.UpToDate && len(rules.Statuses) > 0 && !r.git.Store.Contains(p.head, r.tip(p.baseBranch)):
		return "Head branch is out of date."
	}
	return r.unmetStatus(rules, p.head)
}

func (c *call) getProtection() answer {
	branch := c.request.PathValue("branch")
	p := c.repo.protection[branch]
	switch {
	case c.repo.unpaid():
		return upgrade
	case c.repo.tip(branch) == "":
		return problem(http.StatusNotFound, "Branch not found")
	case !p.Enabled:
		return problem(http.StatusNotFound, "Branch not protected")
	}
	self := c.repoURL(c.repo) + "/branches/" + url.PathEscape(branch) + "/protection"
	d := doc{
		"url":                     self,
		"enforce_admins":          doc{"url": self + "/enforce_admins", "enabled": p.IncludeAdmins},
		"allow_force_pushes":      doc{"enabled": p.AllowForcePush},
		"allow_deletions":         doc{"enabled": p.AllowDeletion},
		"required_linear_history": doc{"enabled": p.LinearHistory},
		"required_signatures":     doc{"url": self + "/required_signatures", "enabled": p.Signatures},
		"lock_branch":             doc{"enabled": p.Locked},

		"required_conversation_resolution": doc{"enabled": p.Conversations},
	}
	if p.Restricted {
		d["restrictions"] = c.pad(doc{"url": self + "/restrictions"}, padding{urls: "users teams apps", lists: "users teams apps"}, self)
	}
	if p.Statuses != nil {
		d["required_status_checks"] = doc{
			"url": self + "/required_status_checks", "contexts_url": self + "/required_status_checks/contexts",
			"strict": p.UpToDate, "contexts": p.Statuses,
			"checks": renderAll(p.Statuses, func(context string) doc {
				if slices.Contains(p.Foreign, context) {
					return doc{"context": context, "app_id": forge.ActionsApp + 1}
				}
				return doc{"context": context, "app_id": nil}
			}),
		}
	}
	if p.RequirePullRequest {
		d["required_pull_request_reviews"] = doc{
			"url": self + "/required_pull_request_reviews", "required_approving_review_count": 0,
			"dismiss_stale_reviews": false, "require_code_owner_reviews": false,
		}
	}
	return answer{http.StatusOK, d}
}

func (c *call) putProtection() answer {
	var given map[string]json.RawMessage
	var in struct {
		Checks *struct {
			Strict   bool     `json:"strict"`
			Contexts []string `json:"contexts"`
			Checks   []doc    `json:"checks"`
		} `json:"required_status_checks"`
		Admins       bool      `json:"enforce_admins"`
		Reviews      *struct{} `json:"required_pull_request_reviews"`
		Restrictions *struct{} `json:"restrictions"`
		Linear       bool      `json:"required_linear_history"`
		ForcePushes  bool      `json:"allow_force_pushes"`
		Deletions    bool      `json:"allow_deletions"`
		Locked       bool      `json:"lock_branch"`
		Threads      bool      `json:"required_conversation_resolution"`
	}
	if !c.decode(&given) || !c.decode(&in) {
		return badJSON
	}
	branch := c.request.PathValue("branch")
	if c.repo.unpaid() || c.repo.tip(branch) == "" {
		return c.getProtection()
	}
	for _, field := range []string{"required_status_checks", "enforce_admins", "required_pull_request_reviews", "restrictions"} {
		if given[field] == nil {
			return problem(http.StatusUnprocessableEntity, fmt.Sprintf("Invalid request. %q wasn't supplied.", field))
		}
	}
	if in.Checks != nil && (in.Checks.Contexts == nil || in.Checks.Checks != nil) {
		return problem(http.StatusUnprocessableEntity, "Invalid request. The local forge takes contexts, and no checks.")
	}
	if in.Restrictions != nil {
		return problem(http.StatusUnprocessableEntity, "Only organization repositories can have users and team restrictions")
	}
	p := forge.Protection{
		Enabled: true, IncludeAdmins: in.Admins, RequirePullRequest: in.Reviews != nil,
		LinearHistory: in.Linear, AllowForcePush: in.ForcePushes, AllowDeletion: in.Deletions,
		Locked: in.Locked, Conversations: in.Threads, Signatures: c.repo.protection[branch].Signatures,
	}
	if in.Checks != nil {
		p.UpToDate, p.Statuses = in.Checks.Strict, in.Checks.Contexts
	}
	c.repo.protection[branch] = p
	return c.getProtection()
}

// putSignatures serves the one rule that the whole protection's PUT leaves as it is.
func (c *call) putSignatures() answer {
	branch := c.request.PathValue("branch")
	p := c.repo.protection[branch]
	if !p.Enabled {
		return c.getProtection()
	}
	p.Signatures = c.request.Method == http.MethodPost
	c.repo.protection[branch] = p
	if !p.Signatures {
		return noContent
	}
	return answer{http.StatusOK, doc{"url": c.url + c.request.URL.EscapedPath(), "enabled": true}}
}
