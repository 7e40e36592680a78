package contract

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/forge/session"
)

const (
	tapePath = "testdata/gitea.jsonl"
	// tapeServer stands for the address of the server that was recorded.
	tapeServer = "https://gitea.invalid/git"
)

// An entry of the tape is a request with its answer, or a commit that git has made.
type entry struct {
	Request string          `json:"request,omitempty"`
	Sent    json.RawMessage `json:"sent,omitempty"`
	Status  int             `json:"status,omitempty"`
	Header  http.Header     `json:"header,omitempty"`
	Answer  json.RawMessage `json:"answer,omitempty"`
	Commit  string          `json:"commit,omitempty"`
}

// entryFor describes a request, and leaves its body to be read.
func entryFor(t *testing.T, r *http.Request) entry {
	_, path, _ := strings.Cut(r.URL.RequestURI(), gitea.APIPath)
	e := entry{Request: r.Method + " " + path}
	if r.GetBody != nil {
		e.Sent = lt.Must(io.ReadAll(lt.Must(r.GetBody())(t)))(t)
	}
	return e
}

// A replay is a Gitea that takes only the requests of the tape, in their order.
type replay struct {
	t    *testing.T
	tape []entry
}

func TestRecordedGitea(t *testing.T) {
	w := newReplay(t, tapePath)
	contract(t, w)
	equal(t, len(w.tape), 0)
}

func (w *replay) next(want entry) entry {
	var e entry
	if len(w.tape) > 0 {
		e, w.tape = w.tape[0], w.tape[1:]
	}
	if e.Request != want.Request || !bytes.Equal(e.Sent, want.Sent) {
		w.t.Fatalf("the server was asked %s %s, and not %s %s; `make gitea GITEA=PATH RECORD=1` asks it again", e.Request, e.Sent, cmp.Or(want.Request, "nothing"), want.Sent)
	}
	return e
}

func (w *replay) RoundTrip(r *http.Request) (*http.Response, error) {
	e := w.next(entryFor(w.t, r))
	if e.Header == nil {
		e.Header = http.Header{}
	}
	return &http.Response{StatusCode: e.Status, Header: e.Header, Body: io.NopCloser(bytes.NewReader(e.Answer)), Request: r}, nil
}

func connect(t *testing.T, server, login, token, repository string, via http.RoundTripper) session.Client {
	client := lt.Must(gitea.New(server, token, repository, rest.WithTransport(via), rest.WithPatience(0)))(t)
	if login == "bot" {
		return lt.Must(client.AsBot(t.Context()))(t)
	}
	return client
}

func (w *replay) as(login, repository string) session.Client {
	return connect(w.t, tapeServer, login, "unused", repository, w)
}

func (w *replay) commit(_, _, _ string) string { return w.next(entry{}).Commit }
func (w *replay) merge(forge.Pull) string      { return w.next(entry{}).Commit }

// What the rest did to the server is in its later answers.
func (*replay) deleteBranch(_, _, _ string) {}
func (*replay) editComment(int64, string)   {}
func (*replay) deleteIssue(int)             {}
func (*replay) rename(_, _ string)          {}
func (*replay) deleteUser(string)           {}
func (*replay) tick()                       {}
