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

// answers is a server for what the contract's recording cannot show. It goes by
// the path below the repository, and a text that ends in "…" has a next page.
type answers map[string]string

func (a answers) RoundTrip(r *http.Request) (*http.Response, error) {
	resp := &http.Response{StatusCode: http.StatusNotFound, Header: http.Header{}}
	body, found := a[strings.TrimPrefix(strings.TrimPrefix(r.URL.Path, gitea.APIPath), "/repos/o/n")]
	if found {
		resp.StatusCode = http.StatusOK
	}
	body, more := strings.CutSuffix(body, "…")
	if more {
		resp.Header.Set("Link", `<https://other.invalid/>; rel="next"`)
	}
	resp.Body = io.NopCloser(strings.NewReader(body))
	return resp, nil
}

func (a answers) client(t *testing.T) *gitea.Client {
	c, err := gitea.New("https://gitea.invalid", "token", "o/n", rest.WithTransport(a), rest.WithPatience(0))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestTheBotIsKnownByItsIDAlone(t *testing.T) {
	c := answers{"/user": `{"id":7,"login":"mint","email":"private@example.org"}`, "/issues/1/comments": `[
		{"user":{"id":7,"login":"renamed"}}, {"user":{"id":8,"login":"mint"}}, {"user":{"id":-1,"login":"Ghost"}},
		{"user":{"id":7,"login":"mint"},"original_author":"alice"}, {"user":null}, null]`}.client(t)
	bot, err := c.AsBot(t.Context())
	if err != nil || bot.Traits().BotEmail != "mint@noreply.gitea.invalid" {
		t.Fatalf("%+v, %v", bot, err)
	}
	for client, want := range map[*gitea.Client]string{bot: "7 true,8 false,0 false,0 false,0 false,", c: "7 false,8 false,0 false,0 false,0 false,"} {
		comments, err := client.Comments(t.Context(), 1)
		got := ""
		for _, m := range comments {
			got += fmt.Sprint(m.Author.ID, m.ByBot) + ","
		}
		if got != want || err != nil {
			t.Errorf("%s, %v", got, err)
		}
	}
}

func TestAPullRequestWithNoHeadIsNoSlip(t *testing.T) {
	c := answers{"/pulls": `[{"number":1,"head":{"sha":""}},{"number":2},{"number":3,"head":{"sha":"a"}}]`, "/pulls/1": `{"number":1}`}.client(t)
	if pulls, err := c.OpenPulls(t.Context()); len(pulls) != 1 || err != nil {
		t.Errorf("%+v, %v", pulls, err)
	}
	if _, err := c.Pull(t.Context(), 1); err == nil {
		t.Error("it is read alone")
	}
}

func TestOnlyRecentIssuesMayBeCutShort(t *testing.T) {
	c := answers{"/issues": `[{"number":1}]…`, "/pulls": `[]…`}.client(t)
	_, errIssues := c.OpenIssues(t.Context())
	_, errPulls := c.OpenPulls(t.Context())
	if recent, _, err := c.RecentIssues(t.Context(), time.Time{}); errIssues == nil || errPulls == nil || err != nil || len(recent) != 1 {
		t.Error(errIssues, errPulls, recent, err)
	}
}

// crowded is a server with three forks, which it lists one to a page and with no Link header.
type crowded struct{}

func (crowded) RoundTrip(r *http.Request) (*http.Response, error) {
	page := r.URL.Query().Get("page")
	resp, err := answers{
		"/user":  `{"id":3,"login":"bob"}`,
		"/forks": fmt.Sprintf(`[{"full_name":"fork/%s","owner":{"id":%[1]s,"login":"u%[1]s"}}]`, page),
	}.RoundTrip(r)
	if resp.Header.Set("X-Total-Count", "3"); r.Method == http.MethodPost {
		resp.StatusCode = http.StatusConflict
	}
	return resp, err
}

func TestARenamedForkIsFoundOnAnyPage(t *testing.T) {
	c, err := gitea.New("https://gitea.invalid", "token", "o/n", rest.WithTransport(crowded{}), rest.WithPatience(0))
	if err != nil {
		t.Fatal(err)
	}
	if fork, err := c.Fork(t.Context()); fork.FullName != "fork/3" || err != nil {
		t.Errorf("%+v, %v", fork, err)
	}
}

func TestAServerWithNoSearchOfAccounts(t *testing.T) {
	c := answers{"/users/bob": `{"id":2,"login":"bob"}`, "/users/club": `{"id":3,"login":"club"}`, "/orgs/club": `{"id":3}`}.client(t)
	if found, err := c.Users(t.Context(), []forge.User{{Login: "bob", ID: 2}, {Login: "club"}}); fmt.Sprint(found) != "[{bob 2}]" || err != nil {
		t.Error(found, err)
	}
	if _, err := c.UserByID(t.Context(), 2); !errors.Is(err, forge.ErrRefused) {
		t.Errorf("an account that cannot be asked for gives %v", err)
	}
}
