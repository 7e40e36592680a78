package gitea_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// A script gives its pages in turn, over and over. Each is "TOTAL: ID ID...".
type script struct {
	pages []string
	asked int
}

func (s *script) RoundTrip(*http.Request) (*http.Response, error) {
	total, ids, _ := strings.Cut(s.pages[s.asked%len(s.pages)], ":")
	s.asked++
	var entries []string
	for id := range strings.FieldsSeq(ids) {
		entries = append(entries, `{"id":`+id+`,"created_at":"2027-03-02T00:00:00Z"}`)
	}
	return &http.Response{
		StatusCode: http.StatusOK,
		Header:     http.Header{"X-Total-Count": {total}},
		Body:       io.NopCloser(strings.NewReader("[" + strings.Join(entries, ",") + "]")),
	}, nil
}

func TestActivityIsWholeOrAnError(t *testing.T) {
	march := time.Date(2027, 3, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name     string
		pages    []string
		want     string
		requests int
	}{
		{"steady", []string{"3: 1 2", "3: 3"}, "[1 2 3]", 2},
		{"a deletion hides 3, and an addition makes up for it", []string{"4: 1 2", "5: 4 5", "2: 2 3"}, "[2 3]", 3},
		{"an entry twice, and another never", []string{"3: 1 2", "3: 2"}, "kept changing", 6},
		{"it ends early", []string{"3: 1 2", "3:"}, "kept changing", 6},
		{"no length", []string{": 1 2"}, "does not say how long", 1},
	} {
		server := &script{pages: c.pages}
		client, err := gitea.New("https://gitea.invalid", "token", "o/n", rest.WithTransport(server))
		if err != nil {
			t.Fatal(err)
		}
		comments, err := client.CommentsBetween(t.Context(), march, march.AddDate(0, 1, 0), func(int) {})
		var ids []int64
		for _, m := range comments {
			ids = append(ids, m.ID)
		}
		got := fmt.Sprint(ids, err)
		unsteady := errors.Is(err, forge.ErrUnsteady)
		if !strings.Contains(got, c.want) || server.asked != c.requests || unsteady != (c.want == "kept changing") {
			t.Errorf("%s: %s, in %d requests", c.name, got, server.asked)
		}
	}
}
