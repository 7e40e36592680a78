package contract

import (
	"fmt"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
)

const activityTape = "testdata/activity.jsonl"

func TestLocalActivity(t *testing.T) {
	w := localWorld{forgetest.Start(t), t, map[string]string{}}
	w.SetTime(lt.Start)
	for _, login := range people {
		w.tokens[login] = w.User(login).Token
	}
	w.Repository(ledger)
	w.Write(w.tokens["alice"], ledger, "main", map[string]string{"README.md": "ledger"})
	is(t, w.As(w.tokens["alice"], ledger).CreateLabel(t.Context(), forge.Label{Name: label, Color: "ededed"}), nil)
	activity(t, w)
}

func TestRecordedActivity(t *testing.T) {
	w := newReplay(t, activityTape)
	activity(t, w)
	equal(t, len(w.tape), 0)
}

// activity is the contract of [forge.Activity].
func activity(t *testing.T, w world) {
	ctx := t.Context()
	alice := w.as("alice", ledger)
	lister := w.as("carol", ledger).(forge.Activity)
	quiet := func(int) {}

	// Pull requests 1 to 4 are merged, and 5 is only closed.
	for number := 1; number <= 5; number++ {
		branch := fmt.Sprint("work", number)
		w.commit("alice", ledger, branch)
		pull := forge.NewPull{Title: branch, HeadOwner: "alice", HeadBranch: branch, BaseBranch: "main"}
		opened := lt.Must(alice.OpenPull(ctx, pull))(t)
		if number == 5 {
			is(t, alice.ClosePull(ctx, number), nil)
			break
		}
		tip := w.merge(opened)
		if marker, ok := alice.(forge.MergeMarker); ok {
			is(t, marker.MarkMerged(ctx, number, tip), nil)
		}
		w.tick()
	}
	is(t, alice.AddLabel(ctx, 2, label), nil)
	issue := lt.Must(alice.OpenIssue(ctx, "question", ""))(t)
	longAgo := issue.Created.Add(-time.Hour)
	later := issue.Created.Add(time.Hour)

	merged := map[int]time.Time{}
	for _, m := range lt.Must(lister.MergesBetween(ctx, longAgo, later, quiet))(t) {
		merged[m.Number] = m.Merged
	}
	equal(t, len(merged), 4)
	// A comment changes the first within the span, and does not bring it in.
	is(t, alice.Comment(ctx, 1, "first"), nil)
	var got []any
	for _, m := range lt.Must(lister.MergesBetween(ctx, merged[2], merged[4], quiet))(t) {
		got = append(got, m.Number, m.Author.Login, m.Labels, m.ID != 0)
	}
	equal(t, got, []any{2, "alice", []string{label}, true, 3, "alice", []string(nil), true})

	w.tick()
	is(t, w.as("bob", ledger).Comment(ctx, issue.Number, "on an issue"), nil)
	is(t, w.as("bob", ledger).Comment(ctx, 1, "to be edited"), nil)
	is(t, w.as("dave", ledger).Comment(ctx, 5, "on a pull request"), nil)
	w.tick()
	onFirst := lt.Must(alice.Comments(ctx, 1))(t)
	w.editComment(onFirst[0].ID, "first, edited")
	w.editComment(onFirst[1].ID, "edited")
	w.tick()
	is(t, alice.Comment(ctx, issue.Number, "last"), nil)
	w.rename("bob", "robert")
	w.deleteUser("dave")

	onIssue := lt.Must(alice.Comments(ctx, issue.Number))(t)
	read := 0
	got = nil
	progress := func(n int) { read = n }
	for _, c := range lt.Must(lister.CommentsBetween(ctx, onIssue[0].Created, onIssue[1].Created, progress))(t) {
		got = append(got, c.Author.Login, c.Body, c.Edited, c.URL != "")
	}
	equal(t, got, []any{
		"robert", "on an issue", false, true,
		"robert", "edited", true, true,
		"", "on a pull request", false, true,
	})
	equal(t, read >= 3, true)

	equal(t, len(lt.Must(lister.MergesBetween(ctx, later, later.Add(time.Hour), quiet))(t)), 0)
	equal(t, len(lt.Must(lister.CommentsBetween(ctx, later, later.Add(time.Hour), quiet))(t)), 0)
	nowhere := w.as("carol", "alice/none").(forge.Activity)
	is(t, errOf(nowhere.MergesBetween(ctx, longAgo, later, quiet)), forge.ErrNotFound)
	is(t, errOf(nowhere.CommentsBetween(ctx, longAgo, later, quiet)), forge.ErrNotFound)
}
