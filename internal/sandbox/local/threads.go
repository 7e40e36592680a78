package local

import (
	"cmp"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// A thread is a plain issue, or the issue beneath a pull request.
type thread struct {
	id          int64
	repo        *repository
	pull        *pull // nil for a plain issue
	number      int
	author      *account
	title, body string
	reason      string // for its last change of state
	deleted     bool

	labels   []*label
	comments []*comment

	created, updated, closed time.Time
}

// newThread returns a thread with the next number, which is not taken yet.
func (c *call) newThread(title, body string) thread {
	return thread{
		id: c.newID(), repo: c.repo, number: len(c.repo.threads) + 1, author: c.who.account,
		title: title, body: body, created: c.now(), updated: c.now(),
	}
}

// thread returns nil for a number that was never given.
func (r *repository) thread(digits string) *thread {
	if n, err := strconv.Atoi(digits); err == nil && n >= 1 && n <= len(r.threads) {
		return r.threads[n-1]
	}
	return nil
}

// findThread sets what the number in a path stands for, if the caller may use it so.
func (c *call) findThread(op operation) *answer {
	t := c.repo.thread(c.request.PathValue("number"))
	switch {
	case t == nil, t.pull == nil && strings.Contains(op.pattern, "/pulls/"):
		return &notFound
	case t.deleted:
		return new(problem(http.StatusGone, "This issue was deleted"))
	case t.pull == nil && c.repo.issuesOff:
		return &issuesAreOff
	case op.need.access == Write && strings.Contains(op.pattern, "/issues/") && !c.jobMayWrite(t):
		return new(c.who.denial(op.need))
	}
	c.thread, c.pull = t, t.pull
	return nil
}

// jobMayWrite holds a job to the permission for the kind of thread, though one
// endpoint serves both kinds. It lets people through.
func (c *call) jobMayWrite(t *thread) bool {
	if t.pull != nil {
		return c.who.meets(writes(anyone, pulls), c.repo)
	}
	return c.who.meets(writes(anyone, issues), c.repo)
}

func (t *thread) open() bool { return t.closed.IsZero() }

func (t *thread) state() string {
	if t.open() {
		return "open"
	}
	return "closed"
}

func (t *thread) checkText() *answer {
	switch {
	case strings.TrimSpace(t.title) == "":
		return new(invalid("title", "missing_field", ""))
	case utf8.RuneCountInString(t.title) > forge.MaxTitle:
		return new(tooLong("title", forge.MaxTitle))
	case utf8.RuneCountInString(t.body) > forge.MaxBody:
		return new(tooLong("body", forge.MaxBody))
	}
	return nil
}

// changes describes an edit, as its event does.
func (t *thread) changes(next *thread) doc {
	changes := doc{}
	if next.title != t.title {
		changes["title"] = doc{"from": t.title}
	}
	if next.body != t.body {
		changes["body"] = doc{"from": t.body}
	}
	return changes
}

func (f *Forge) closeThread(who caller, t *thread, reason string) {
	t.closed, t.updated, t.reason = f.now(), f.now(), reason
	f.threadEvent(who, t, "closed", nil)
}

// ordered sorts a list that is oldest first as a query asks. With no direction,
// the newest come first, but a list by update goes as byUpdate says.
func ordered[T any](query url.Values, items []T, updated func(T) time.Time, byUpdate string) []T {
	direction := "desc"
	if query.Get("sort") == "updated" {
		direction = byUpdate
		slices.SortStableFunc(items, func(a, b T) int { return updated(a).Compare(updated(b)) })
	}
	if cmp.Or(query.Get("direction"), direction) == "desc" {
		slices.Reverse(items)
	}
	return items
}

var closingKeyword = regexp.MustCompile(`(?i)\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?\s+(?:#|gh-|([\w.-]+/[\w.-]+)#|https?://[^/\s]+/([\w.-]+/[\w.-]+)/(?:issues|pull)/)(\d+)`)

// followKeywords closes what text that has reached the default branch says it
// fixes, pull requests too.
func (f *Forge) followKeywords(who caller, r *repository, text string) {
	for _, m := range closingKeyword.FindAllStringSubmatch(text, -1) {
		here := strings.EqualFold(cmp.Or(m[1], m[2], r.fullName()), r.fullName())
		if t := r.thread(m[3]); here && t != nil && t.open() && !t.deleted {
			f.closeThread(who, t, string(forge.Completed))
		}
	}
}
