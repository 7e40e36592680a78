package local

import (
	"net/http"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// An edit is what a thread is to be after a PATCH.
type edit struct {
	Title  string `json:"title"`
	Body   string `json:"body"`
	State  string `json:"state"`
	Reason string `json:"state_reason"`
	Base   string `json:"base"` // of a pull request
}

// mayChange reports whether the caller may edit what author wrote. A job token
// that got this far has the permission.
func (c *call) mayChange(author *account) bool {
	return c.who.job != nil || c.who.account == author || c.who.role(c.repo) >= writer
}

// updateThread edits, closes or reopens an issue or a pull request.
func (c *call) updateThread(show func() answer) answer {
	t, p := c.thread, c.pull
	in := edit{Title: t.title, Body: t.body, State: t.state(), Reason: string(forge.Completed)}
	if p != nil {
		in.Base = p.baseBranch
	}
	switch {
	case !c.decode(&in):
		return badJSON
	case !c.mayChange(t.author):
		return problem(http.StatusForbidden, "Must have push access to repository")
	case in.State != "open" && in.State != "closed":
		return invalid("state", "invalid", "")
	case !slices.Contains([]string{"completed", "not_planned", "duplicate", "reopened"}, in.Reason):
		return invalid("state_reason", "invalid", "")
	}
	refusal := checkText(in.Title, in.Body)
	if refusal == nil && p != nil {
		refusal = p.checkMove(in.Base, in.State)
	}
	if refusal != nil {
		return *refusal
	}
	if changes := t.apply(in); len(changes) > 0 {
		t.updated = c.now()
		c.threadEvent(c.who, t, "edited", doc{"changes": changes})
	}
	if in.State == t.state() {
		return show()
	} else if t.open() {
		c.closeThread(c.who, t, in.Reason)
		return show()
	}
	if p == nil {
		t.reason = "reopened"
	} else if err := p.setHead(p.headRepo.tip(p.headBranch)); err != nil {
		return broken(err)
	}
	t.closed, t.updated = time.Time{}, c.now()
	c.threadEvent(c.who, t, "reopened", nil)
	return show()
}

// apply sets the text and the base, and describes the changes as their event does.
func (t *thread) apply(in edit) doc {
	changes := doc{}
	if in.Title != t.title {
		changes["title"], t.title = doc{"from": t.title}, in.Title
	}
	if in.Body != t.body {
		changes["body"], t.body = doc{"from": t.body}, in.Body
	}
	if p := t.pull; p != nil && in.Base != p.baseBranch {
		changes["base"] = doc{"ref": doc{"from": p.baseBranch}, "sha": doc{"from": p.base}}
		p.baseBranch, p.base = in.Base, p.repo.tip(in.Base)
	}
	return changes
}
