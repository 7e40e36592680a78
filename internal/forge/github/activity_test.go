package github_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// A talk is a repository with 150 comments, which is two pages.
type talk struct {
	*forgetest.Forge
	token    string
	comments []forge.Comment
}

func startTalk(t *testing.T, quirks faults.Quirks) talk {
	f := forgetest.StartWith(t, local.Options{Brief: true})
	f.SetTime(lt.Start)
	faults.SetQuirks(f, quirks)
	token := f.User("alice").Token
	f.Repository("alice/app")
	client := f.As(token, "alice/app")
	lt.Must(client.OpenIssue(t.Context(), "talk", ""))(t)
	for range 150 {
		lt.Must(0, client.Comment(t.Context(), 1, "hello"))(t)
	}
	return talk{f, token, lt.Must(client.Comments(t.Context(), 1))(t)}
}

func listHour(t *testing.T, c *github.Client, progress func(int)) ([]forge.LinkedComment, error) {
	return c.CommentsBetween(t.Context(), lt.Start, lt.Start.Add(time.Hour), progress)
}

func TestADeletionBetweenPagesHidesNoComment(t *testing.T) {
	for _, deletions := range []int{1, 10} {
		f := startTalk(t, faults.Quirks{})
		deleted := 0
		comments, err := listHour(t, f.As(f.token, "alice/app"), func(read int) {
			if read == 100 && deleted < deletions {
				lt.Must(0, f.DeleteComment(f.token, "alice/app", f.comments[deleted].ID))(t)
				deleted++
			}
		})
		if deletions == 1 && (err != nil || len(comments) != 149 || comments[0].ID != f.comments[1].ID) {
			t.Errorf("%d comments are listed, with %v", len(comments), err)
		}
		if deletions > 1 && (comments != nil || !errors.Is(err, forge.ErrUnsteady)) {
			t.Errorf("of a list that never rests, %d comments are listed, with %v", len(comments), err)
		}
	}
}

func TestNoCommentIsTakenForEditedOnADoubt(t *testing.T) {
	f := startTalk(t, faults.Quirks{CommentSkew: time.Second})
	lt.Must(0, f.EditComment(f.token, "alice/app", f.comments[7].ID, "changed"))(t)
	for i, c := range lt.Must(listHour(t, f.As(f.token, "alice/app"), func(int) {}))(t) {
		if c.Edited != (i == 7) {
			t.Fatalf("comment %d: edited is %v", i, c.Edited)
		}
	}
	// GraphQL answers nobody who has no token.
	if comments, err := listHour(t, f.As("", "alice/app"), func(int) {}); err == nil {
		t.Errorf("%d comments are listed", len(comments))
	}
}

func TestActivityPastTheLastPageIsAnError(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page, _ := strconv.Atoi(r.URL.Query().Get("page"))
		w.Header().Set("Link", fmt.Sprintf(`<http://%s/?page=%d>; rel="next"`, r.Host, page+1))
		fmt.Fprintf(w, `[{"id":%d,"updated_at":"2027-03-02T00:00:00Z"}]`, page)
	}))
	defer server.Close()
	client := lt.Must(github.New(server.URL, "token", "o/n", rest.WithPatience(0)))(t)
	_, err := client.MergesBetween(t.Context(), lt.Start, lt.Start.Add(time.Hour), func(int) {})
	if err == nil || !strings.Contains(err.Error(), "the most that is read") {
		t.Errorf("the error is %v", err)
	}
}
