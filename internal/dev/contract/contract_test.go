package contract

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
)

const (
	ledger = "alice/ledger"
	fork   = "bob/ledger"
	label  = "tx-valid"
)

var people = []string{"alice", "bob", "carol", "dave"}

// A world has the people, and the ledger with one commit and the label. Its
// methods do what the interface has no call for.
type world interface {
	// as returns the client of a person, of "bot", or with "stale" of a token that is not accepted.
	as(login, repository string) session.Client
	// commit adds a file on a new branch.
	commit(login, repository, branch string) string
	// merge puts a pull request's head on main by a push, and returns main's tip.
	merge(p forge.Pull) string
	deleteBranch(login, repository, branch string)
	editComment(id int64, body string)
	deleteIssue(number int)
	rename(login, to string)
	deleteUser(login string)
	// tick lets the forge's clock pass a second.
	tick()
}

func contract(t *testing.T, w world) {
	// Each part goes on from the last, so the first that fails ends the test.
	for _, part := range []func(*testing.T, world){repositories, pulls, issues, conversations, accounts} {
		if part(t, w); t.Failed() {
			return
		}
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("the error is %v, want %v", err, want)
	}
}

func errOf[T any](_ T, err error) error { return err }

func numbers[T forge.Pull | forge.Issue](items []T) (all []int) {
	for _, item := range items {
		all = append(all, int(reflect.ValueOf(item).FieldByName("Number").Int()))
	}
	return all
}

func repositories(t *testing.T, w world) {
	ctx := t.Context()
	own := lt.Must(w.as("alice", ledger).Repository(ctx))(t)
	equal(t, []any{own.FullName, own.DefaultBranch, own.Parent, own.Private, own.CanPush, own.CanAdmin, own.HasIssues}, []any{ledger, "main", "", false, true, true, true})
	equal(t, own.CloneURL, own.URL+".git")
	seen := lt.Must(w.as("bob", ledger).Repository(ctx))(t)
	equal(t, []bool{seen.CanPush, seen.CanAdmin}, []bool{false, false})
	is(t, errOf(w.as("bob", "alice/none").Repository(ctx)), forge.ErrNotFound)
	is(t, errOf(w.as("stale", ledger).Repository(ctx)), forge.ErrBadToken)

	for range 2 {
		made := lt.Must(w.as("bob", ledger).Fork(ctx))(t)
		equal(t, []string{made.FullName, made.Parent}, []string{fork, ledger})
	}
	// Carol has another repository of that name.
	elsewhere := lt.Must(w.as("carol", ledger).Fork(ctx))(t)
	equal(t, []any{elsewhere.FullName != "carol/ledger", elsewhere.Parent}, []any{true, ledger})
	equal(t, lt.Must(w.as("carol", ledger).Fork(ctx))(t).FullName, elsewhere.FullName)
}

func pulls(t *testing.T, w world) {
	ctx, bob, bot := t.Context(), w.as("bob", ledger), w.as("bot", ledger)
	open := func(login, repository, branch string) forge.Pull {
		head := w.commit(login, repository, branch)
		p := lt.Must(w.as(login, ledger).OpenPull(ctx, forge.NewPull{Title: branch, Body: "a\n\nb", HeadOwner: login, HeadBranch: branch, BaseBranch: "main"}))(t)
		equal(t, []any{p.Head, p.HeadBranch, p.HeadRepo, p.BaseBranch, p.Author.Login, p.Body, p.Open, p.Merged}, []any{head, branch, repository, "main", login, "a\n\nb", true, false})
		return p
	}
	one, two := open("bob", fork, "one"), open("bob", fork, "pay/two")
	open("alice", ledger, "one")
	is(t, errOf(bob.OpenPull(ctx, forge.NewPull{Title: "again", HeadOwner: "bob", HeadBranch: "one", BaseBranch: "main"})), forge.ErrRefused)
	equal(t, numbers(lt.Must(bot.OpenPulls(ctx))(t)), []int{1, 2, 3})
	equal(t, numbers(lt.Must(bob.PullsFrom(ctx, "bob", "one"))(t)), []int{1})
	equal(t, numbers(lt.Must(bob.PullsFrom(ctx, "alice", "one"))(t)), []int{3})
	is(t, errOf(bob.Pull(ctx, 99)), forge.ErrNotFound)
	is(t, errOf(bob.Issue(ctx, 1)), forge.ErrNotFound)

	is(t, bob.EditPull(ctx, 1, "title", "body"), nil)
	is(t, w.as("carol", ledger).ClosePull(ctx, 1), forge.ErrRefused)
	for range 2 {
		is(t, bot.AddLabel(ctx, 1, label), nil)
	}
	edited := lt.Must(bob.Pull(ctx, 1))(t)
	equal(t, []any{edited.Title, edited.Body, edited.Labels, edited.Head, edited.Created}, []any{"title", "body", []string{label}, one.Head, one.Created})
	for range 2 {
		is(t, bot.RemoveLabel(ctx, 1, label), nil)
	}
	// A forge makes a label that it lacks, or says that it has not.
	var made []string
	if err := bot.AddLabel(ctx, 1, "new"); err == nil {
		made = []string{"new"}
	}
	equal(t, lt.Must(bob.Pull(ctx, 1))(t).Labels, made)

	equal(t, len(lt.Must(bot.Statuses(ctx, one.Head))(t)), 0)
	want := []forge.Status{{Context: "a", State: forge.Success, Description: "one line"}, {Context: "b", State: forge.Failure, Description: "no"}}
	for _, s := range []forge.Status{{Context: "a", State: forge.Pending}, want[1], {Context: "a", State: forge.Success, Description: "one\nline"}} {
		is(t, bot.SetStatus(ctx, one.Head, s), nil)
	}
	equal(t, slices.SortedFunc(slices.Values(lt.Must(bob.Statuses(ctx, one.Head))(t)), func(a, b forge.Status) int { return strings.Compare(a.Context, b.Context) }), want)

	tip := w.merge(one)
	if marker, ok := bot.(forge.MergeMarker); ok {
		is(t, marker.MarkMerged(ctx, 2, two.Head), forge.ErrRefused)
		is(t, marker.MarkMerged(ctx, 1, tip), nil)
	}
	is(t, w.as("bob", fork).SyncFork(ctx, "main"), nil)
	w.tick()
	is(t, bob.ClosePull(ctx, 2), nil)
	w.deleteBranch("bob", fork, "pay/two")
	closed := lt.Must(bob.LatelyClosed(ctx))(t)
	if equal(t, numbers(closed), []int{2, 1}); !t.Failed() {
		equal(t, []any{closed[0].Merged, closed[0].Head, closed[1].Merged, closed[1].Open}, []any{false, two.Head, true, false})
	}
	equal(t, numbers(lt.Must(bob.PullsFrom(ctx, "bob", "pay/two"))(t)), []int{2})
	equal(t, lt.Must(bob.Pull(ctx, 2))(t).Head, two.Head)
}

func issues(t *testing.T, w world) {
	ctx, bob, bot := t.Context(), w.as("bob", ledger), w.as("bot", ledger)
	for i, login := range []string{"bob", "dave", "bob", "bot"} {
		issue := lt.Must(w.as(login, ledger).OpenIssue(ctx, "slip", "```\nfixes #3\n```"))(t)
		equal(t, []any{issue.Number, issue.Body, issue.Open, bot.Traits().IsBot(issue.Author)}, []any{4 + i, "```\nfixes #3\n```", true, login == "bot"})
	}
	is(t, errOf(bob.OpenIssue(ctx, strings.Repeat("é", bob.Traits().MaxTitle+1), "")), forge.ErrRefused)
	is(t, errOf(bob.Pull(ctx, 4)), forge.ErrNotFound)
	equal(t, numbers(lt.Must(bot.OpenIssues(ctx))(t)), []int{4, 5, 6, 7})
	all, pulls, err := bot.RecentIssues(ctx, time.Time{})
	equal(t, []any{numbers(all), pulls, err}, []any{[]int{4, 5, 6, 7}, 1, nil})

	w.tick()
	is(t, bob.EditIssue(ctx, 4, "title", "body"), nil)
	edited := lt.Must(bot.Issue(ctx, 4))(t)
	equal(t, []any{edited.Title, edited.Body, edited.Updated.After(edited.Created)}, []any{"title", "body", true})
	all, pulls, err = bot.RecentIssues(ctx, edited.Updated)
	equal(t, []any{numbers(all), pulls, err}, []any{[]int{4}, 0, nil})

	reopened := func() bool {
		timeline, ok := bot.(forge.Timeline)
		if !ok {
			return lt.Must(bot.Issue(ctx, 6))(t).Reopened
		}
		by, reopened, err := timeline.ReopenedBy(ctx, 6)
		equal(t, []any{by.Login == "alice", err}, []any{reopened, nil})
		return reopened
	}
	equal(t, reopened(), false)
	for range 2 {
		is(t, bot.CloseIssue(ctx, 6, forge.NotPlanned), nil)
	}
	mine := lt.Must(bob.IssuesBy(ctx, "bob"))(t)
	equal(t, []any{numbers(mine), mine[len(mine)-1].Open}, []any{[]int{4, 6}, false})
	equal(t, numbers(lt.Must(bot.IssuesBy(ctx, bot.Traits().Bot.Login))(t)), []int{7})
	is(t, w.as("alice", ledger).ReopenIssue(ctx, 6), nil)
	equal(t, []bool{lt.Must(bot.Issue(ctx, 6))(t).Open, reopened()}, []bool{true, true})

	w.deleteIssue(7)
	is(t, errOf(bot.Issue(ctx, 7)), forge.ErrNotFound)
	is(t, errOf(bot.Comments(ctx, 7)), forge.ErrNotFound)
	is(t, bot.Comment(ctx, 7, "too late"), forge.ErrNotFound)
}

// conversations shows what a sweep's notes rest on: a comment changes what a list says.
func conversations(t *testing.T, w world) {
	ctx, bot := t.Context(), w.as("bot", ledger)
	equal(t, len(lt.Must(bot.Comments(ctx, 3))(t)), 0)
	before := lt.Must(bot.OpenPulls(ctx))(t)[0]
	w.tick()
	for _, login := range []string{"bot", "bob", "dave"} {
		is(t, w.as(login, ledger).Comment(ctx, 3, "<!-- mark -->\nby "+login), nil)
	}
	equal(t, lt.Must(bot.OpenPulls(ctx))(t)[0].Updated.After(before.Updated), true)
	is(t, bot.Comment(ctx, 3, strings.Repeat("x", bot.Traits().MaxBody+1)), forge.ErrRefused)
	first := lt.Must(bot.Comments(ctx, 3))(t)
	w.tick()
	w.editComment(first[1].ID, "/approve")
	w.deleteUser("dave")
	var got []any
	for _, c := range lt.Must(bot.Comments(ctx, 3))(t) {
		got = append(got, c.Author.Login, c.ByBot, c.Edited, c.Body)
	}
	equal(t, got, []any{bot.Traits().Bot.Login, true, false, "<!-- mark -->\nby bot", "bob", false, true, "/approve", "", false, false, "<!-- mark -->\nby dave"})
	equal(t, lt.Must(bot.Issue(ctx, 5))(t).Author, forge.User{})
	is(t, errOf(w.as("bob", ledger).UserByID(ctx, first[2].Author.ID)), forge.ErrNotFound)
}

func accounts(t *testing.T, w world) {
	ctx, c := t.Context(), w.as("alice", ledger)
	alice, carol := lt.Must(c.Me(ctx))(t), lt.Must(c.User(ctx, "CAROL"))(t)
	equal(t, []string{alice.Login, carol.Login}, []string{"alice", "carol"})
	for _, login := range []string{"nobody", "", "../user", "club"} {
		is(t, errOf(c.User(ctx, login)), forge.ErrNotFound)
	}
	w.rename("carol", "carla")
	carla := forge.User{Login: "carla", ID: carol.ID}
	is(t, errOf(c.User(ctx, "carol")), forge.ErrNotFound)
	equal(t, lt.Must(c.UserByID(ctx, carol.ID))(t), carla)
	found := lt.Must(w.as("bot", ledger).Users(ctx, []forge.User{carol, {Login: "Alice"}, alice, {Login: "nobody"}, {Login: "club"}}))(t)
	equal(t, slices.SortedFunc(slices.Values(found), func(a, b forge.User) int { return strings.Compare(a.Login, b.Login) }), []forge.User{alice, carla})
}
