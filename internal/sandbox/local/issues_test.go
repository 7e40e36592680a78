package local_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestTheLifeOfAnIssue(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	w.propose("one", files{"a": "1"})
	w.Events()
	issue := must(w.guest.OpenIssue(ctx, "Hello", "first"))
	want := forge.Issue{
		Number: 2, Title: "Hello", Body: "first", Author: w.bob.User, Open: true, Created: epoch, Updated: epoch, URL: w.URL() + "/alice/ledger/issues/2",
	}
	equal(t, issue, want)
	equal(t, w.propose("two", files{"a": "2"}).Number, 3)
	fails(t, errOf(w.owner.Pull(ctx, 2)), forge.ErrNotFound, "404")
	fails(t, errOf(w.owner.Issue(ctx, 1)), forge.ErrNotFound, "is a pull request")
	fails(t, errOf(w.guest.OpenIssue(ctx, " ", "")), forge.ErrRefused, "title")
	fails(t, w.guest.EditIssue(ctx, 2, "x", strings.Repeat("x", forge.GitHub.MaxBody+1)), forge.ErrRefused, "the limit is")
	fails(t, w.guest.CloseIssue(ctx, 2, "bored"), forge.ErrRefused, "state_reason")
	fails(t, w.As(w.User("carol").Token, ledger).CloseIssue(ctx, 2, forge.Completed), forge.ErrRefused, "push access")

	w.Advance(time.Minute)
	ok(t, w.guest.EditIssue(ctx, 2, "Hello", "second"))
	ok(t, w.guest.Comment(ctx, 2, "more"))
	ok(t, w.owner.AddLabel(ctx, 2, "bug"))
	ok(t, w.owner.CloseIssue(ctx, 2, forge.NotPlanned))
	ok(t, w.owner.CloseIssue(ctx, 2, forge.Completed))
	want.Body, want.Comments, want.Labels, want.Updated = "second", 1, []string{"bug"}, epoch.Add(time.Minute)
	want.Open, want.Reason = false, forge.NotPlanned
	equal(t, must(w.guest.Issue(ctx, 2)), want)
	equal(t, len(must(w.guest.OpenIssues(ctx))), 0)
	equal(t, must(w.guest.IssuesBy(ctx, "bob")), []forge.Issue{want})
	equal(t, len(must(w.guest.IssuesBy(ctx, "alice"))), 0)

	ok(t, w.guest.ReopenIssue(ctx, 2))
	want.Open, want.Reason, want.Reopened = true, "", true
	equal(t, must(w.guest.OpenIssues(ctx)), []forge.Issue{want})
	ok(t, w.owner.RemoveLabel(ctx, 2, "bug"))

	fails(t, w.DeleteIssue(w.bob.Token, ledger, 2), forge.ErrRefused, "administrator")
	fails(t, w.DeleteIssue(w.alice.Token, ledger, 1), forge.ErrNotFound, "#1")
	ok(t, w.DeleteIssue(w.alice.Token, ledger, 2))
	fails(t, errOf(w.guest.Issue(ctx, 2)), forge.ErrNotFound, "deleted")
	fails(t, w.guest.Comment(ctx, 2, "x"), forge.ErrNotFound, "deleted")
	equal(t, len(must(w.guest.IssuesBy(ctx, "bob"))), 0)
	equal(t, must(w.bot.OpenIssue(ctx, "A job's issue starts nothing", "")).Number, 4)

	var got []string
	for _, e := range w.Events() {
		if e.Issue == 2 && e.Pull == 0 {
			got = append(got, e.Name+":"+e.Action)
		} else if e.Pull != 3 {
			t.Errorf("an event %s %s", e.Name, e.Action)
		}
	}
	equal(t, strings.Join(got, " "),
		"issues:opened issues:edited issue_comment:created issues:labeled issues:closed issues:reopened issues:unlabeled issues:deleted")
}

func TestIssuesComeInPagesWithThePullRequests(t *testing.T) {
	w, ctx := newWorldWith(t, local.Options{Brief: true}), t.Context()
	for i := range 101 {
		if must(w.guest.OpenIssue(ctx, fmt.Sprint(i), "")); i%50 == 0 {
			w.propose(fmt.Sprint("b", i), files{"a": "1"})
		}
	}
	equal(t, len(w.raw(w.bob.Token, http.MethodGet, "/issues?per_page=100&page=2", "").body.([]any)), 4)
	all := must(w.bot.OpenIssues(ctx))
	equal(t, len(all), 101)
	for i, issue := range all {
		equal(t, issue.Title, fmt.Sprint(i))
	}
}

func TestAJobNeedsThePermissionForEachKindOfThread(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	pull, issue := w.propose("one", files{"a": "1"}).Number, must(w.guest.OpenIssue(ctx, "Hello", "")).Number
	forPulls := w.As(w.Job(ledger, local.Permissions{"pull-requests": local.Write}), ledger)
	forIssues := w.As(w.Job(ledger, local.Permissions{"issues": local.Write}), ledger)
	for _, err := range []error{
		errOf(forPulls.OpenIssue(ctx, "x", "")), forPulls.Comment(ctx, issue, "x"), forPulls.CloseIssue(ctx, issue, forge.Completed),
		forIssues.Comment(ctx, pull, "x"), forIssues.CloseIssue(ctx, pull, forge.Completed),
	} {
		fails(t, err, forge.ErrRefused, "not accessible")
	}
	fails(t, forPulls.AddLabel(ctx, pull, "new"), forge.ErrRefused, "permission to create labels")
	ok(t, forIssues.AddLabel(ctx, issue, "new"))
	ok(t, forPulls.AddLabel(ctx, pull, "new"))
	ok(t, forIssues.Comment(ctx, issue, "x"))

	ok(t, w.SetIssues(ledger, false))
	equal(t, must(w.bot.Repository(ctx)).HasIssues, false)
	fails(t, errOf(w.bot.OpenIssue(ctx, "x", "")), forge.ErrNotFound, "disabled")
	equal(t, len(must(w.bot.OpenIssues(ctx))), 0)
}

func TestKeywordsCloseOnTheDefaultBranch(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	for range 4 {
		must(w.guest.OpenIssue(ctx, "Hello", ""))
	}
	other, p := w.propose("other", files{"b": "1"}), w.propose("one", files{"a": "1"})
	ok(t, w.guest.EditPull(ctx, p.Number, "x", "Fixes #1, `fixes #2`, see #3, closes bob/ledger#3"))
	must(w.Commit(w.bob.Token, fork, "one", "resolved: alice/ledger#4 and `fix #5`", map[string][]byte{"a": []byte("2")}))
	equal(t, len(must(w.guest.OpenIssues(ctx))), 4)
	ok(t, w.Merge(w.alice.Token, ledger, p.Number, local.MergeCommit))
	open := must(w.guest.OpenIssues(ctx))
	equal(t, fmt.Sprint(len(open), open[0].Number, open[1].Number, w.pull(other.Number).Open), "2 2 3 false")
}

func TestOnlyAnEditMakesACommentEdited(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	n := w.propose("one", files{"a": "1"}).Number
	edited := func(token string) (all []bool) {
		for _, c := range must(w.As(token, ledger).Comments(ctx, n)) {
			all = append(all, c.Edited)
		}
		return all
	}
	ok(t, w.guest.Comment(ctx, n, "plain"))
	equal(t, edited(w.job), []bool{false})
	equal(t, w.Counts().Jobs.Queries, 0)

	faults.SetQuirks(w, faults.Quirks{CommentSkew: time.Second})
	ok(t, w.guest.Comment(ctx, n, "skewed"))
	ok(t, w.guest.Comment(ctx, n, "to be edited within the second"))
	last := must(w.guest.Comments(ctx, n))[2].ID
	ok(t, w.EditComment(w.alice.Token, ledger, last, "/approve"))
	equal(t, edited(w.job), []bool{false, false, true})
	equal(t, edited(""), []bool{false, true, true})

	must(w.bot.Pull(ctx, n))
	left := w.bot.Remaining()
	must(w.bot.Comments(ctx, n))
	equal(t, w.bot.Remaining(), left-1)

	onQuery := func(act func() *faults.Fault) {
		faults.OnRequest(w, func(r local.Request) *faults.Fault {
			if r.Operation != local.OpGraphQL {
				return nil
			}
			return act()
		})
	}
	onQuery(func() *faults.Fault { return &faults.Fault{Status: 502} })
	if _, err := w.bot.Comments(ctx, n); err == nil {
		t.Error("an outage passed for an answer")
	}
	onQuery(func() *faults.Fault { ok(t, w.DeleteComment(w.alice.Token, ledger, last)); return nil })
	equal(t, edited(w.job), []bool{false, false, true})
}
