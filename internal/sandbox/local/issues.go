package local

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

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
	creator := c.request.URL.Query().Get("creator")
	withIssues, withPulls := !c.repo.issuesOff && c.who.meets(reads(issues), c.repo), c.who.meets(reads(pulls), c.repo)
	return c.listThreads(c.issueDoc, func(t *thread) bool {
		return (t.pull == nil && withIssues || t.pull != nil && withPulls) && (creator == "" || strings.EqualFold(creator, t.author.Login))
	})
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
	if refusal := checkText(t.title, t.body); refusal != nil {
		return *refusal
	}
	c.repo.threads = append(c.repo.threads, t)
	c.threadEvent(c.who, t, "opened", nil)
	return answer{http.StatusCreated, c.issueDoc(t)}
}

func (c *call) updateIssue() answer { return c.updateThread(c.getIssue) }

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
