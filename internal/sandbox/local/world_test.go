package local_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

const (
	ledger  = "alice/ledger"
	fork    = "bob/ledger"
	mainRef = "refs/heads/main"
)

type files = map[string]string

var (
	epoch      = time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	everything = local.Permissions{
		"contents": local.Write, "pull-requests": local.Write, "issues": local.Write,
		"statuses": local.Write, "actions": local.Write, "pages": local.Write,
	}
)

// A world is alice's repository, bob's fork of it, and a job with every
// permission. Its clients all address alice's repository.
type world struct {
	*forgetest.Forge
	t                 testing.TB
	alice, bob        local.Account
	job               string
	owner, guest, bot *github.Client
}

func newWorld(t testing.TB) *world { return newWorldWith(t, local.Options{}) }

func newWorldWith(t testing.TB, options local.Options) *world {
	f := forgetest.StartWith(t, options)
	f.SetTime(epoch)
	w := &world{Forge: f, t: t, alice: f.User("alice"), bob: f.User("bob")}
	f.Repository(ledger)
	ok(t, f.AllowEvents(ledger))
	f.Write(w.alice.Token, ledger, "main", files{"coins/a": "a", "coins/b": "b", ".github/workflows/settle.yml": "on: push"})
	w.job = f.Job(ledger, everything)
	w.owner, w.guest, w.bot = f.As(w.alice.Token, ledger), f.As(w.bob.Token, ledger), f.As(w.job, ledger)
	must(w.guest.Fork(t.Context()))
	f.Events()
	return w
}

// propose opens a pull request from a new branch of bob's fork.
func (w *world) propose(branch string, changes files) forge.Pull {
	w.Write(w.bob.Token, fork, branch, changes)
	return must(w.guest.OpenPull(w.t.Context(), newPull(branch)))
}

func newPull(branch string) forge.NewPull {
	return forge.NewPull{Title: "Add " + branch, HeadOwner: "bob", HeadBranch: branch, BaseBranch: "main"}
}

func (w *world) pull(number int) forge.Pull { return must(w.owner.Pull(w.t.Context(), number)) }

func (w *world) protect(p forge.Protection) { ok(w.t, w.owner.Protect(w.t.Context(), "main", p)) }

func (w *world) status(commit, context string, state forge.State) {
	ok(w.t, w.bot.SetStatus(w.t.Context(), commit, forge.Status{Context: context, State: state}))
}

// pushMain moves main to a commit.
func (w *world) pushMain(token, commit string) error {
	return w.UpdateRef(token, ledger, mainRef, w.Tip(ledger, "main"), commit)
}

// events takes the queue, as one line.
func (w *world) events() string {
	var all []string
	for _, e := range w.Events() {
		name := strings.TrimSuffix(e.Name+":"+e.Action+e.Workflow, ":")
		if e.Pull != 0 {
			name += fmt.Sprint("#", e.Pull)
		}
		all = append(all, strings.Replace(name, "pull_request_target", "pull", 1))
	}
	return strings.Join(all, " ")
}

type reply struct {
	status int
	header http.Header
	body   any
}

// raw sends what the client never would, to a path below alice's repository.
func (w *world) raw(token, method, path, body string) reply {
	req := must(http.NewRequest(method, w.APIURL()+"/repos/"+ledger+path, strings.NewReader(body)))
	req.Header.Set("Content-Type", "application/json")
	if token != "" {
		req.Header.Set("Authorization", "token "+token)
	}
	resp, err := w.RoundTrip(req)
	ok(w.t, err)
	defer resp.Body.Close()
	r := reply{status: resp.StatusCode, header: resp.Header}
	if resp.StatusCode != http.StatusNoContent {
		ok(w.t, json.NewDecoder(resp.Body).Decode(&r.body))
	}
	return r
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func fails(t testing.TB, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v\nwant %q with %q", err, kind, text)
	}
}
