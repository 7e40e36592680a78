package local

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
)

var issueOperations = []operation{
	{"issues/list-for-repo", "GET ~/issues", reads(issues, pulls), (*call).listIssues},
	{"issues/create", "POST ~/issues", writes(signedIn, issues), (*call).createIssue},
	{"issues/get", "GET ~/issues/{number}", reads(issues, pulls), (*call).getIssue},
	{"issues/update", "PATCH ~/issues/{number}", writes(signedIn, issues, pulls), (*call).updateIssue},
}

var issuesAreOff = problem(http.StatusGone, "Issues are disabled for this repo")

func (c *call) getIssue() answer { return answer{http.StatusOK, c.issueDoc(c.thread)} }

// listIssues has the pull requests among them, and each kind only for a job
// that may read it.
func (c *call) listIssues() answer {
	query := c.request.URL.Query()
	state, creator := cmp.Or(query.Get("state"), "open"), query.Get("creator")
	withIssues, withPulls := !c.repo.issuesOff && c.who.meets(reads(issues), c.repo), c.who.meets(reads(pulls), c.repo)
	found := slices.DeleteFunc(slices.Clone(c.repo.threads), func(t *thread) bool {
		return t.deleted || t.pull == nil && !withIssues || t.pull != nil && !withPulls ||
			state != "all" && state != t.state() || creator != "" && !strings.EqualFold(creator, t.author.Login)
	})
	return answer{http.StatusOK, page(c, ordered(query, found, func(t *thread) time.Time { return t.updated }, "desc"), c.issueDoc)}
}

func (c *call) createIssue() answer {
	var in struct {
		Title string `json:"title"`
		Body  string `json:"body"`
	}
	if !c.decode(&in) {
		return badJSON
	} else if c.repo.issuesOff {
		return issuesAreOff
	}
	t := new(c.newThread(in.Title, in.Body))
	if refusal := t.checkText(); refusal != nil {
		return *refusal
	}
	c.repo.threads = append(c.repo.threads, t)
	c.threadEvent(c.who, t, "opened", nil)
	return answer{http.StatusCreated, c.issueDoc(t)}
}

func (c *call) updateIssue() answer {
	t := c.thread
	if t.pull != nil {
		if a := c.updatePull(); a.status != http.StatusOK {
			return a
		}
		return c.getIssue()
	}
	in := struct {
		Title  string `json:"title"`
		Body   string `json:"body"`
		State  string `json:"state"`
		Reason string `json:"state_reason"`
	}{t.title, t.body, t.state(), string(forge.Completed)}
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
	next := &thread{title: in.Title, body: in.Body}
	if refusal := next.checkText(); refusal != nil {
		return *refusal
	}
	if changes := t.changes(next); len(changes) > 0 {
		t.title, t.body, t.updated = in.Title, in.Body, c.now()
		c.threadEvent(c.who, t, "edited", doc{"changes": changes})
	}
	switch {
	case in.State == t.state():
	case t.open():
		c.closeThread(c.who, t, in.Reason)
	default:
		t.closed, t.updated, t.reason = time.Time{}, c.now(), "reopened"
		c.threadEvent(c.who, t, "reopened", nil)
	}
	return c.getIssue()
}

// DeleteIssue deletes an issue for good, as only an administrator can, and no
// pull request. Its number is not given again. GitHub's REST API has no such call.
func (f *Forge) DeleteIssue(token, repo string, number int) error {
	return f.with(repo, func(r *repository) error {
		who, t := f.caller(token), r.thread(strconv.Itoa(number))
		switch {
		case t == nil || t.pull != nil || t.deleted:
			return fmt.Errorf("the issue #%d: %w", number, forge.ErrNotFound)
		case who.role(r) != admin:
			return fmt.Errorf("%w: only an administrator can delete an issue", forge.ErrRefused)
		}
		f.threadEvent(who, t, "deleted", nil)
		t.deleted, t.comments = true, nil
		return nil
	})
}

// SetIssues switches a repository's issues on or off. A fork starts with them off.
func (f *Forge) SetIssues(repo string, on bool) error {
	return f.with(repo, func(r *repository) error {
		r.issuesOff = !on
		return nil
	})
}
