package local

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/forge"
)

const maxStatuses = 1000 // for one commit and context

// A status is the latest of one context on one commit.
type status struct {
	id                          int64
	context, state, description string
	created                     time.Time
	count                       int // how many the context has had
}

func (r *repository) status(commit, context string) *status {
	for _, s := range r.statuses[commit] {
		if strings.EqualFold(s.context, context) {
			return s
		}
	}
	return nil
}

func (c *call) createStatus() answer {
	var in struct {
		State       string `json:"state"`
		Context     string `json:"context"`
		Description string `json:"description"`
	}
	commit := c.request.PathValue("sha")
	switch {
	case !c.decode(&in):
		return badJSON
	case !c.repo.git.Store.Published(commit):
		return problem(http.StatusUnprocessableEntity, "No commit found for SHA: "+commit)
	case !slices.Contains([]string{"error", "failure", "pending", "success"}, in.State):
		return invalid("state", "custom", "state is not included in the list")
	case utf8.RuneCountInString(in.Description) > forge.GitHub.MaxDescription:
		return tooLong("description", forge.GitHub.MaxDescription)
	case utf8.RuneCountInString(in.Context) > 255:
		return tooLong("context", 255)
	case strings.ContainsFunc(in.Description+in.Context, func(r rune) bool { return utf8.RuneLen(r) == 4 }):
		return invalid("description", "custom", "description doesn't accept 4-byte Unicode")
	}
	context := cmp.Or(in.Context, "default")
	s := c.repo.status(commit, context)
	if s == nil {
		s = &status{}
		c.repo.statuses[commit] = append(c.repo.statuses[commit], s)
	}
	if s.count == maxStatuses {
		return invalid("context", "custom", "This SHA and context has reached the maximum number of statuses.")
	}
	*s = status{c.newID(), context, in.State, in.Description, c.now(), s.count + 1}
	d := c.statusDoc(commit, s)
	d["creator"] = c.userDoc(c.who.account)
	return answer{http.StatusCreated, d}
}

func (c *call) getStatuses() answer {
	ref := c.request.PathValue("ref")
	commit := cmp.Or(c.repo.tip(strings.TrimPrefix(ref, "heads/")), ref)
	if !c.repo.git.Store.Published(commit) {
		return problem(http.StatusNotFound, "Ref not found")
	}
	all := c.repo.statuses[commit]
	self := c.repoURL(c.repo) + "/commits/" + commit
	return answer{http.StatusOK, doc{
		"state": combinedState(all), "sha": commit, "total_count": len(all),
		"statuses":   page(c, all, func(s *status) doc { return c.statusDoc(commit, s) }),
		"repository": c.repositoryDoc(c.repo), "commit_url": self, "url": self + "/status",
	}}
}

func combinedState(all []*status) string {
	has := func(states ...string) bool {
		return slices.ContainsFunc(all, func(s *status) bool { return slices.Contains(states, s.state) })
	}
	switch {
	case has("error", "failure"):
		return "failure"
	case has("pending") || len(all) == 0:
		return "pending"
	}
	return "success"
}

func (c *call) statusDoc(commit string, s *status) doc {
	return doc{
		"id": s.id, "node_id": nodeID(s.id), "context": s.context, "state": s.state,
		"description": orNull(s.description), "target_url": nil, "avatar_url": nil,
		"url": c.repoURL(c.repo) + "/statuses/" + commit, "created_at": stamp(s.created), "updated_at": stamp(s.created),
	}
}
