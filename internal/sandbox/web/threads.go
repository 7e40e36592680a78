package web

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// all returns the threads, newest first.
func (v *visit) all() []local.Thread {
	threads, _ := v.Forge.Threads(v.Repository) // a repository that is gone has none
	slices.Reverse(threads)
	return threads
}

func (v *visit) home() {
	mention := regexp.MustCompile(`(?i)@` + regexp.QuoteMeta(v.Me) + `([^\w-]|$)`)
	concerns := func(p local.Post) bool { return p.Author == v.Me || mention.MatchString(p.Body) }
	for _, t := range v.all() {
		if v.Me != "" && slices.ContainsFunc(t.Posts, concerns) {
			v.Mine = append(v.Mine, t)
		} else {
			v.Threads = append(v.Threads, t)
		}
	}
	v.show(http.StatusOK, "home", "Issues and pull requests")
}

func (v *visit) newIssue() {
	if v.Me != "" {
		v.show(http.StatusOK, "new", "New issue")
		return
	}
	slip, err := txbody.ParseSlip(v.Form.Get("body"))
	if v.Form = (url.Values{"next": {v.Here()}}); err == nil {
		v.Form.Set("name", slip.From)
	}
	v.askName()
}

// typed returns a text area's content, in which a browser ends lines with CRLF.
func (v *visit) typed() string { return strings.ReplaceAll(v.Form.Get("body"), "\r\n", "\n") }

func (v *visit) createIssue() {
	var issue forge.Issue
	client, err := v.client()
	if err == nil {
		issue, err = client.OpenIssue(v.r.Context(), v.Form.Get("title"), v.typed())
	}
	if err != nil {
		v.refuse(err, "new", "New issue")
		return
	}
	v.goTo(fmt.Sprintf("/%s/issues/%d", v.Repository, issue.Number))
}

// find sets the thread that the path names, or answers that there is none.
func (v *visit) find() bool {
	for _, v.Thread = range v.all() {
		if strconv.Itoa(v.Thread.Number) == v.r.PathValue("number") {
			return true
		}
	}
	v.missing()
	return false
}

func (v *visit) thread() {
	if v.find() {
		v.show(http.StatusOK, "thread", v.Thread.Title)
	}
}

func (v *visit) comment() {
	if !v.find() {
		return
	}
	closing := v.Form.Has("close")
	client, err := v.client()
	if err == nil && (!closing || strings.TrimSpace(v.typed()) != "") {
		err = client.Comment(v.r.Context(), v.Thread.Number, v.typed())
	}
	if err == nil && closing {
		err = client.CloseIssue(v.r.Context(), v.Thread.Number, forge.NotPlanned)
	}
	if err != nil {
		v.refuse(err, "thread", v.Thread.Title)
		return
	}
	v.goTo(v.Thread.Path + "#reply")
}
