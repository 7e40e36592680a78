package local_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestAPullRequestFromOpeningToClosing(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	p := w.propose("tx/1", files{"coins/c": "c"})
	equal(t, p, forge.Pull{
		Number: 1, Title: "Add tx/1", Author: w.bob.User, Head: w.Tip(fork, "tx/1"), HeadBranch: "tx/1", HeadRepo: fork,
		BaseBranch: "main", Open: true, Created: epoch, Updated: epoch, URL: w.URL() + "/alice/ledger/pull/1",
	})
	equal(t, w.events(), "pull:opened#1")
	comment := func() int64 { return must(w.bot.Comments(ctx, 1))[0].ID }
	w.Write(w.alice.Token, ledger, "other", files{"x": "x"})
	equal(t, w.events(), "push")

	for _, step := range []struct {
		event string
		do    func() error
	}{
		{"issue_comment:created#1", func() error { return w.guest.Comment(ctx, 1, "/approve") }},
		{"issue_comment:edited#1", func() error { return w.EditComment(w.alice.Token, ledger, comment(), "no") }},
		{"issue_comment:deleted#1", func() error { return w.DeleteComment(w.bob.Token, ledger, comment()) }},
		{"pull:labeled#1", func() error { return w.owner.AddLabel(ctx, 1, "a/b ?") }},
		{"pull:unlabeled#1", func() error { return w.owner.RemoveLabel(ctx, 1, "A/B ?") }},
		{"pull:edited#1", func() error { return w.guest.EditPull(ctx, 1, "New", "one\r\ntwo") }},
		{"pull:edited#1", func() error { return w.Retarget(w.bob.Token, ledger, 1, "other") }},
		{"pull:synchronize#1", func() error { return errOf(w.Commit(w.bob.Token, fork, "tx/1", "More", nil)) }},
		{"pull:closed#1", func() error { return w.guest.ClosePull(ctx, 1) }},
		{"pull:reopened#1", func() error { return w.Reopen(w.bob.Token, ledger, 1) }},
		{"", func() error { return w.bot.Comment(ctx, 1, "hello") }},
		{"", func() error { return w.bot.AddLabel(ctx, 1, "tx-valid") }},
		{"", func() error { return w.bot.ClosePull(ctx, 1) }},
	} {
		w.Advance(1500 * time.Millisecond)
		ok(t, step.do())
		equal(t, w.events(), step.event)
		equal(t, w.pull(1).Updated, w.Now())
	}

	p = w.pull(1)
	equal(t, fmt.Sprintln(p.Title, p.Body, p.BaseBranch, p.Labels, p.Comments, p.Open, p.Merged), "New one\r\ntwo other [tx-valid] 1 false false\n")
	equal(t, must(w.Ref(ledger, "refs/pull/1/head")), w.Tip(fork, "tx/1"))
	equal(t, must(w.bot.Comments(ctx, 1))[0].Author, forge.GitHub.Bot)
	equal(t, len(must(w.bot.OpenPulls(ctx))), 0)
	p.Comments = -1
	equal(t, must(w.guest.PullsFrom(ctx, "BOB", "tx/1")), []forge.Pull{p})
	equal(t, len(must(w.guest.PullsFrom(ctx, "alice", "tx/1"))), 0)

	w.Write(w.bob.Token, fork, "tx/1", files{"late": "x"})
	equal(t, w.pull(1).Head, p.Head)
}

func TestPullRequestsThatCannotOpen(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	p := w.propose("one", files{"coins/c": "c"})
	fails(t, errOf(w.guest.OpenPull(ctx, newPull("one"))), forge.ErrRefused, "already exists for bob:one")
	fails(t, errOf(w.guest.OpenPull(ctx, newPull("main"))), forge.ErrRefused, "No commits between")
	fails(t, errOf(w.guest.OpenPull(ctx, newPull("none"))), forge.ErrRefused, "head invalid")
	fails(t, errOf(w.guest.OpenPull(ctx, forge.NewPull{Title: "x", HeadOwner: "nobody"})), forge.ErrRefused, "head invalid")
	fails(t, w.Retarget(w.bob.Token, ledger, 1, "none"), forge.ErrRefused, "base invalid")
	fails(t, w.As(w.User("carol").Token, ledger).ClosePull(ctx, 1), forge.ErrRefused, "push access")
	fails(t, errOf(w.guest.Pull(ctx, 2)), forge.ErrNotFound, "#2")

	ok(t, w.UpdateRef(w.bob.Token, fork, "refs/heads/one", p.Head, ""))
	equal(t, w.pull(1).Open, false)
	fails(t, w.Reopen(w.bob.Token, ledger, 1), forge.ErrRefused, "deleted")
}

func TestSizeLimits(t *testing.T) {
	w := newWorld(t)
	status := "/statuses/" + w.propose("one", files{"coins/c": "c"}).Head
	for _, c := range []struct {
		method, path, body string
		limit              int
	}{
		{http.MethodPatch, "/pulls/1", `{"title":%q}`, 256},
		{http.MethodPatch, "/pulls/1", `{"body":%q}`, 65536},
		{http.MethodPost, "/issues/1/comments", `{"body":%q}`, 65536},
		{http.MethodPost, "/issues/1/labels", `{"labels":[%q]}`, 50},
		{http.MethodPost, status, `{"state":"success","description":%q}`, 140},
	} {
		send := func(n int) int {
			return w.raw(w.job, c.method, c.path, fmt.Sprintf(c.body, strings.Repeat("é", n))).status
		}
		if at, over := send(c.limit), send(c.limit+1); at >= 300 || over != http.StatusUnprocessableEntity {
			t.Errorf("%s %s: %d at the limit and %d over it", c.path, c.body, at, over)
		}
	}
	equal(t, w.raw(w.job, http.MethodPost, status, `{"state":"success","description":"🎉"}`).status, 422)
	equal(t, w.raw(w.job, http.MethodPost, status, `{"state":"green"}`).status, 422)
	equal(t, w.raw(w.job, http.MethodPost, status, `{`).status, 400)
	equal(t, w.raw(w.job, http.MethodPost, "/issues/1/comments", `{"body":" "}`).status, 422)
}

func TestStatuses(t *testing.T) {
	w, ctx := newWorldWith(t, local.Options{JobRequestsPerHour: -1}), t.Context()
	tip := w.Tip(ledger, "main")
	w.status(tip, "ci/a", forge.Pending)
	w.status(tip, "ci/b", "error")
	ok(t, w.bot.SetStatus(ctx, tip, forge.Status{Context: "CI/A", State: forge.Success, Description: "🎉\n" + strings.Repeat("é", 200)}))
	equal(t, must(w.bot.Statuses(ctx, tip)), []forge.Status{
		{Context: "CI/A", State: forge.Success, Description: "\uFFFD " + strings.Repeat("é", 137) + "…"},
		{Context: "ci/b", State: forge.Failure},
	})
	for range 998 {
		w.status(tip, "ci/a", forge.Pending)
	}
	fails(t, w.bot.SetStatus(ctx, tip, forge.Status{Context: "ci/a", State: forge.Success}), forge.ErrRefused, "maximum number")
	fails(t, errOf(w.bot.Statuses(ctx, strings.Repeat("1", 40))), forge.ErrNotFound, "")
}

func TestListsComeInPages(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	w.propose("one", files{"coins/c": "c"})
	carol := w.As(w.User("carol").Token, ledger)
	ok(t, carol.Comment(ctx, 1, "soon gone"))
	for i := 1; i < 250; i++ {
		ok(t, w.bot.Comment(ctx, 1, fmt.Sprint(i)))
	}
	ok(t, w.DeleteUser("carol"))

	before := w.Counts().Jobs.Requests
	comments := must(w.bot.Comments(ctx, 1))
	equal(t, w.Counts().Jobs.Requests-before, 3)
	equal(t, len(comments), 250)
	equal(t, comments[0].Author, forge.User{})
	equal(t, comments[249].Body, "249")

	for query, want := range map[string]int{"": 30, "?per_page=500": 100, "?page=9": 10, "?page=99999999999999": 0} {
		equal(t, len(w.raw("", http.MethodGet, "/issues/1/comments"+query, "").body.([]any)), want)
	}
	self := w.APIURL() + "/repos/alice/ledger/issues/1/comments"
	equal(t, w.raw("", http.MethodGet, "/issues/1/comments", "").header.Get("Link"),
		"<"+self+`?page=2>; rel="next", <`+self+`?page=9>; rel="last"`)
}

func TestOpenPullsAreWholeAndOldestFirst(t *testing.T) {
	w := newWorldWith(t, local.Options{Brief: true})
	for i := range 102 {
		w.propose(fmt.Sprint("b", i), nil)
	}
	ok(t, w.bot.ClosePull(t.Context(), 1))
	pulls := must(w.bot.OpenPulls(t.Context()))
	equal(t, []int{len(pulls), pulls[0].Number, pulls[100].Number}, []int{101, 2, 102})
	equal(t, w.raw("", http.MethodGet, "/pulls", "").body.([]any)[0].(map[string]any)["number"], any(102.0))
}

func TestRenamedAndDeletedAccounts(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	p := w.propose("one", files{"coins/c": "c"})
	ok(t, w.RenameUser("bob", "Robert"))
	robert := forge.User{Login: "Robert", ID: w.bob.ID}
	equal(t, w.pull(1).Author, robert)
	equal(t, w.pull(1).HeadRepo, "Robert/ledger")
	equal(t, must(w.guest.Me(ctx)), robert)
	equal(t, must(w.guest.User(ctx, "ROBERT")), robert)
	equal(t, must(w.guest.UserByID(ctx, w.bob.ID)), robert)
	fails(t, errOf(w.guest.User(ctx, "bob")), forge.ErrNotFound, "bob")
	equal(t, w.User("bob").ID == w.bob.ID, false)
	equal(t, errOf(w.AddUser("ALICE")).Error(), "the login ALICE is taken")
	equal(t, must(w.AddUserWithID("dave", 7)).ID, 7)

	ok(t, w.RenameUser("alice", "alicia"))
	equal(t, must(w.bot.Repository(ctx)).FullName, "alicia/ledger")
	ok(t, w.bot.Comment(ctx, 1, "sent to the old name"))
	equal(t, w.pull(1).Comments, 1)

	ok(t, w.DeleteUser("robert"))
	gone := w.pull(1)
	equal(t, fmt.Sprintf("%v %q %v", gone.Author, gone.HeadRepo, gone.Open), `{ 0} "" false`)
	equal(t, must(w.Ref(ledger, "refs/pull/1/head")), p.Head)
	fails(t, errOf(w.guest.Me(ctx)), forge.ErrBadToken, "Bad credentials")
}

func TestForks(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	equal(t, must(w.guest.Fork(ctx)), forge.Repository{
		FullName: fork, DefaultBranch: "main", CloneURL: w.CloneURL(fork), SSHURL: "git@forge.invalid:bob/ledger.git",
		URL: w.URL() + "/" + fork, Parent: ledger, CanPush: true, CanAdmin: true,
	})
	equal(t, must(w.guest.Repository(ctx)).CanPush, false)

	carol := w.User("carol")
	w.Repository("carol/ledger")
	equal(t, must(w.As(carol.Token, ledger).Fork(ctx)).FullName, "carol/ledger-1")
	fails(t, errOf(w.As(w.bob.Token, "carol/ledger").Fork(ctx)), forge.ErrRefused, "Empty repositories")

	ok(t, w.CreateRepository("alice/secret", local.RepositoryOptions{Private: true}))
	secret := must(w.guest.For("alice/secret"))
	fails(t, errOf(secret.Repository(ctx)), forge.ErrNotFound, "")
	ok(t, w.AddCollaborator("alice/secret", "bob", false))
	r := must(secret.Repository(ctx))
	equal(t, []bool{r.Private, r.CanPush, r.CanAdmin}, []bool{true, true, false})

	w.propose("one", nil)
	ok(t, w.DeleteRepository(fork))
	equal(t, w.events(), "pull:opened#1 pull:closed#1")
}
