package local

import (
	"cmp"
	"net/http"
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
	// closer is what last closed it by a keyword. It is zero after any other closing.
	closer closer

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

func (t *thread) proposesTo(branch string) bool {
	return t.pull != nil && t.open() && t.pull.baseBranch == branch
}

func (t *thread) state() string {
	if t.open() {
		return "open"
	}
	return "closed"
}

func checkText(title, body string) *answer {
	switch {
	case strings.TrimSpace(title) == "":
		return new(invalid("title", "missing_field", ""))
	case utf8.RuneCountInString(title) > forge.GitHub.MaxTitle:
		return new(tooLong("title", forge.GitHub.MaxTitle))
	case utf8.RuneCountInString(body) > forge.GitHub.MaxBody:
		return new(tooLong("body", forge.GitHub.MaxBody))
	}
	return nil
}

// closeThread gives a reason only to a plain issue.
func (f *Forge) closeThread(who caller, t *thread, reason string) {
	t.closed = f.now()
	t.updated = f.now()
	t.closer = closer{}
	if t.pull == nil {
		t.reason = reason
	}
	f.threadEvent(who, t, "closed", nil)
}

// listThreads answers with those that are wanted, in the state and the order
// that the query asks for.
func (c *call) listThreads(render func(*thread) doc, wanted func(*thread) bool) answer {
	query := c.request.URL.Query()
	state := cmp.Or(query.Get("state"), "open")
	found := slices.DeleteFunc(slices.Clone(c.repo.threads), func(t *thread) bool {
		return t.deleted || state != "all" && state != t.state() || !wanted(t)
	})
	if query.Get("sort") == "updated" {
		slices.SortStableFunc(found, func(a, b *thread) int { return a.updated.Compare(b.updated) })
	}
	if query.Get("direction") != "asc" {
		slices.Reverse(found)
	}
	return answer{http.StatusOK, page(c, found, render)}
}

// A closer is a pull request or a commit whose text has closed a thread.
type closer struct {
	pull *pull
	// tip is set for a commit. It is where the push of that commit left the branch.
	tip string
}

// followKeywords closes what text that has reached the default branch says it
// fixes, pull requests too.
func (f *Forge) followKeywords(who caller, r *repository, text string, by closer) {
	for _, named := range forge.ClosedBy(text) {
		t := r.thread(strconv.Itoa(named.Number))
		if named.In(r.fullName()) && t != nil && t.open() && !t.deleted {
			f.closeThread(who, t, string(forge.Completed))
			t.closer = by
		}
	}
}

// mergedWith returns the pull request that was merged by moving its base to a commit, or nil.
func (r *repository) mergedWith(commit string) *pull {
	for _, t := range r.threads {
		if t.pull != nil && t.pull.mergeCommit == commit {
			return t.pull
		}
	}
	return nil
}
