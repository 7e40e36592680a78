package operator

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A world is a ledger of alice, bob and carol with no forge, in a bare repository.
type world struct {
	*lt.Ledger
	t    *testing.T
	ctx  context.Context
	bare string
	log  bytes.Buffer
}

func newWorld(t *testing.T) *world { return newWorldUnder(t, lt.NoForge) }

func newWorldUnder(t *testing.T, policy func(*ledger.Policy)) *world {
	t.Parallel()
	w := &world{t: t, ctx: gitdb.Isolate(t.Context()), bare: filepath.Join(t.TempDir(), "ledger.git")}
	w.Ledger = lt.New(t, lt.Config{
		Holders: []string{"alice", "bob", "carol"}, Each: 1000, Policy: policy,
		Files: []object.Edit{{Path: "README.md", Data: []byte("ours\n")}},
	})
	w.git(".", "clone", "--quiet", "--bare", w.Save(), w.bare)
	return w
}

func (w *world) git(dir string, args ...string) string {
	w.t.Helper()
	args = append([]string{"-c", "user.name=someone", "-c", "user.email=someone@example.org"}, args...)
	return lt.Must((&gitdb.Repo{Dir: dir}).Git(w.ctx, args...))(w.t)
}

func (w *world) clone() string {
	dir := w.t.TempDir()
	w.git(".", "clone", "--quiet", w.bare, dir)
	return dir
}

func (w *world) write(dir, name, content string) string {
	path := filepath.Join(dir, name)
	lt.Must(0, os.WriteFile(path, []byte(content), 0o644))(w.t)
	return path
}

func (w *world) file(content string) string { return w.write(w.t.TempDir(), "a.slip", content) }

// vote returns the line with which a validator approves a slip.
func (w *world) vote(p *lt.Pull, voter string) string {
	ballot := lt.Must(vote.Open(w.State(), lt.Must(w.Judge(p))(w.t), 0))(w.t)
	return "\n" + txbody.FormatSlipVote(txbody.SlipVote{Voter: voter, Signature: lt.Must(ballot.Signature(lt.Key(voter)))(w.t)})
}

// post puts slips in the inbox of the bare repository, as a wallet does.
func (w *world) post(slips ...*lt.Pull) {
	c := lt.Must(clone.Open(w.ctx, w.bare))(w.t)
	defer c.Close()
	for _, p := range slips {
		lt.Must(c.PutInbox(w.ctx, "", ledger.SlipID(p.Slip), p.Body, object.ID{}, c.LocalAuthor(w.ctx, "someone")))(w.t)
	}
}

func (w *world) inbox(dir string) string {
	return w.git(dir, "for-each-ref", "--format=%(refname:short)", "refs/heads/gitcoin/")
}

func (w *world) options(dir string, sources ...string) Options {
	return Options{Dir: dir, Sources: sources, Now: func() time.Time { return w.Now }, Log: &w.log}
}

// settle requires the counts, written as landed/refused/waiting, and a branch that passes a whole audit.
func (w *world) settle(o Options, want string) *Report {
	w.t.Helper()
	r := lt.Must(Settle(w.ctx, o))(w.t)
	if got := fmt.Sprintf("%d/%d/%d", r.Landed, r.Refused, r.Waiting); got != want {
		w.t.Fatalf("the counts are %s, not %s: %+v\n%s", got, want, r.Slips, &w.log)
	}
	repo := lt.Must(gitdb.Open(w.ctx, o.Dir))(w.t)
	defer repo.Close()
	if fault := lt.Must(audit.Unmended(w.ctx, repo, r.Tip, object.ID{}))(w.t); fault != nil {
		w.t.Fatalf("the audit fails: %+v", fault)
	}
	return r
}

// fails requires an error with these words, and that main has stayed.
func (w *world) fails(o Options, words string) {
	w.t.Helper()
	before := w.main(o.Dir)
	if _, err := Settle(w.ctx, o); err == nil || !strings.Contains(err.Error(), words) || w.main(o.Dir) != before {
		w.t.Fatalf("got %v, want an error with %q and no move", err, words)
	}
}

func (w *world) main(dir string) string { return w.git(dir, "rev-parse", "refs/heads/main") }

func pushing(o Options) Options {
	o.Publish = true
	return o
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, not %v", what, got, want)
	}
}
