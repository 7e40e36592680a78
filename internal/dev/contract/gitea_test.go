//go:build gitea

package contract

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

var record = flag.Bool("record", false, "write the server's answers to "+tapePath)

// kept are the fields of an answer that the tape has.
var kept = strings.Fields(`admin base body clone_url comments context created_at data default_branch description draft errors
	external_tracker full_name has_issues head html_url id label labels login merged message name number original_author owner
	parent permissions private pull_request push ref repo sha state status title type updated_at user`)

// nested are all that it has of a person or a repository inside another thing.
var nested = []string{"id", "login", "full_name"}

type giteaWorld struct {
	*giteatest.Server
	t      *testing.T
	people map[string]giteatest.Account
	kept   []string
	tape   bytes.Buffer
}

func TestGiteaContract(t *testing.T) {
	// With pages of two, every list has several.
	s := giteatest.StartWith(t, giteatest.Options{Path: "/git", Config: "[api]\nMAX_RESPONSE_ITEMS = 2\n"})
	w := &giteaWorld{Server: s, t: t, kept: kept, people: map[string]giteatest.Account{"stale": {Token: strings.Repeat("0", 40)}}}
	for _, login := range append(people, "bot") {
		w.people[login] = s.User(login)
	}
	alice := w.people["alice"]
	s.Repository(alice, "ledger")
	s.Repository(w.people["carol"], "ledger")
	s.Call(s.Admin, http.MethodPost, "/orgs", giteatest.Doc{"username": "club"}, nil)
	s.Call(alice, http.MethodPost, "/repos/"+ledger+"/contents/README.md", giteatest.Doc{"content": []byte("ledger")}, nil)
	s.Call(alice, http.MethodPut, "/repos/"+ledger+"/collaborators/bot", giteatest.Doc{"permission": "write"}, nil)
	s.Call(alice, http.MethodPatch, "/repos/"+ledger, giteatest.Doc{"has_pull_requests": true, "allow_manual_merge": true}, nil)
	for range 2 { // the server lets two labels have one name
		s.Call(alice, http.MethodPost, "/repos/"+ledger+"/labels", giteatest.Doc{"name": label, "color": "#ededed"}, nil)
	}
	if contract(t, w); *record && !t.Failed() {
		is(t, os.WriteFile(tapePath, bytes.ReplaceAll(w.tape.Bytes(), []byte(s.URL), []byte(tapeServer)), 0o644), nil)
	}
}

func (w *giteaWorld) note(e entry) string {
	is(w.t, json.NewEncoder(&w.tape).Encode(e), nil)
	return e.Commit
}

func (w *giteaWorld) RoundTrip(r *http.Request) (*http.Response, error) {
	e := entryFor(w.t, r)
	resp, err := http.DefaultTransport.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	body := lt.Must(io.ReadAll(resp.Body))(w.t)
	is(w.t, resp.Body.Close(), nil)
	resp.Body = io.NopCloser(bytes.NewReader(body))
	e.Status, e.Header = resp.StatusCode, resp.Header.Clone()
	maps.DeleteFunc(e.Header, func(name string, _ []string) bool {
		return name != "Link" && name != "Location" && name != "X-Total-Count"
	})
	var answer any
	if json.Unmarshal(body, &answer) == nil {
		e.Answer = lt.Must(json.Marshal(w.trim(answer, w.kept)))(w.t)
	}
	w.note(e)
	return resp, nil
}

func (w *giteaWorld) trim(value any, fields []string) any {
	switch v := value.(type) {
	case []any:
		for _, item := range v {
			w.trim(item, fields)
		}
	case map[string]any:
		for name, field := range v {
			switch {
			case !slices.Contains(fields, name) || field == "":
				delete(v, name)
			case slices.Contains([]string{"user", "owner", "repo", "parent", "data"}, name):
				w.trim(field, nested)
			default:
				w.trim(field, w.kept)
			}
		}
	}
	return value
}

func (w *giteaWorld) as(login, repository string) session.Client {
	return connect(w.t, w.URL, login, w.people[login].Token, repository, w)
}

func (w *giteaWorld) commit(login, repository, branch string) string {
	var made struct{ Commit struct{ SHA string } }
	w.Call(w.people[login], http.MethodPost, "/repos/"+repository+"/contents/"+login+"-"+branch, giteatest.Doc{"content": []byte(branch), "new_branch": branch}, &made)
	return w.note(entry{Commit: made.Commit.SHA})
}

func (w *giteaWorld) merge(p forge.Pull) string {
	dir, url := w.t.TempDir(), w.URL+"/"+ledger+".git"
	for _, args := range [][]string{{"init", "--bare"}, {"fetch", url, p.Head}, {"push", url, p.Head + ":refs/heads/main"}} {
		git := exec.CommandContext(w.t.Context(), "git", args...)
		git.Dir, git.Env = dir, append(gitdb.TokenEnv(w.URL, w.people["bot"].Token), "HOME="+dir, "GIT_CONFIG_NOSYSTEM=1")
		if out, err := git.CombinedOutput(); err != nil {
			w.t.Fatalf("%v: %s", err, out)
		}
	}
	return w.note(entry{Commit: p.Head})
}

func (w *giteaWorld) deleteBranch(login, repository, branch string) {
	w.Call(w.people[login], http.MethodDelete, "/repos/"+repository+"/branches/"+branch, nil, nil)
}

func (w *giteaWorld) editComment(id int64, body string) {
	w.Call(w.people["alice"], http.MethodPatch, fmt.Sprintf("/repos/%s/issues/comments/%d", ledger, id), giteatest.Doc{"body": body}, nil)
}

func (w *giteaWorld) deleteIssue(number int) {
	w.Call(w.people["alice"], http.MethodDelete, fmt.Sprintf("/repos/%s/issues/%d", ledger, number), nil, nil)
}

func (w *giteaWorld) rename(login, to string) {
	w.Call(w.Admin, http.MethodPost, "/admin/users/"+login+"/rename", giteatest.Doc{"new_username": to}, nil)
}

func (w *giteaWorld) deleteUser(login string) {
	w.Call(w.Admin, http.MethodDelete, "/admin/users/"+login, nil, nil)
}

func (*giteaWorld) tick() { time.Sleep(1100 * time.Millisecond) }
