package round_test

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
)

// project is where the community works. It is not the ledger's repository.
const project = "alice/app"

// A site is a local forge, with a ledger and a project. It holds every request to GitHub's description.
type site struct {
	*forgetest.Forge
	people *community.Community
	runner *runner.Runner
	// counted is how many requests users had made when they were last counted.
	counted int
}

func (w *world) member(login string) *community.Member {
	return lt.Must(w.site.people.Member(login))(w.t)
}

// found founds alice/ledger in January 2026. Only the signers have keys and coins.
func (w *world) found(ts *testscript.TestScript, _ []string) {
	f := forgetest.Start(w.t)
	f.SetTime(lt.Start)
	people := lt.Must(community.Found(w.t.Context(), f.Forge, community.Config{
		Holders: signers,
		Each:    100_000,
		NewKey:  lt.Key,
		Policy: func(p *ledger.Policy) {
			lt.Rules2(p)
			p.Council = signers[:1]
		},
	}))(w.t)
	w.site = &site{
		Forge:  f,
		people: people,
		runner: &runner.Runner{Forge: f.Forge, Repository: people.Repository, Dir: w.t.TempDir(), Direct: true},
	}
	w.t.Cleanup(func() {
		lt.Must(0, w.site.runner.Close())(w.t)
		lt.Must(0, people.Repo.Close())(w.t)
	})
	w.url = f.CloneURL(people.Repository)
	ts.Setenv("GH_HOST", f.URL())

	f.Repository(project)
	f.Write(people.Founder.Token, project, "main", map[string]string{"README.md": "app"})
	lt.Must(f.As(people.Founder.Token, project).OpenIssue(w.t.Context(), "Chat", ""))(w.t)
	for _, login := range members() {
		w.member(login)
		ts.Check(f.AddCollaborator(project, login, false))
	}
}

// propose-file FILE has bob open a pull request that makes a file the ledger's round.yml, and alice approve it.
func (w *world) proposeFile(ts *testscript.TestScript, args []string) {
	change := draft.Draft{
		Title: "Plan the rounds",
		Edits: []object.Edit{{Path: "round.yml", Data: []byte(ts.ReadFile(args[0]))}},
	}
	opened := lt.Must(w.site.people.Open(w.t.Context(), w.member("bob"), change))(w.t)
	ts.Check(w.site.people.Approve(w.t.Context(), w.member("alice"), opened.Number))
}

// month PERIOD PULLS COMMENTS plays a month in the project. The members take turns
// to have a bug fix merged, and to comment. Each one's first comment thanks the next member.
func (w *world) month(ts *testscript.TestScript, args []string) {
	ctx := w.t.Context()
	f := w.site
	logins := members()
	start := lt.Must(time.Parse("2006-01", args[0]))(w.t)
	f.SetTime(start.AddDate(0, 0, 10))
	for i := range number(ts, args[1]) {
		token := w.member(logins[i%len(logins)]).Token
		branch := fmt.Sprintf("fix-%s-%d", args[0], i)
		f.Write(token, project, branch, map[string]string{"fix": branch})
		pull := forge.NewPull{Title: "=cmd()", HeadOwner: "alice", HeadBranch: branch, BaseBranch: "main"}
		opened := lt.Must(f.As(token, project).OpenPull(ctx, pull))(w.t)
		ts.Check(f.As(token, project).AddLabel(ctx, opened.Number, "bug"))
		ts.Check(f.Merge(token, project, opened.Number, local.Squash))
		f.Advance(time.Minute)
	}
	for i := range number(ts, args[2]) {
		body := "Looks good."
		if i < len(logins) {
			body = "/thanks @" + logins[(i+1)%len(logins)] + " =cmd()"
		}
		ts.Check(f.As(w.member(logins[i%len(logins)]).Token, project).Comment(ctx, 1, body))
		f.Advance(time.Minute)
	}
}

// end PERIOD moves the forge's clock to the first moment after a month.
func (w *world) end(_ *testscript.TestScript, args []string) {
	w.site.SetTime(lt.Must(time.Parse("2006-01", args[0]))(w.t).AddDate(0, 1, 0))
}

// say NAME WORDS... comments in the project.
func (w *world) say(ts *testscript.TestScript, args []string) {
	ts.Check(w.site.As(w.member(args[0]).Token, project).Comment(w.t.Context(), 1, strings.Join(args[1:], " ")))
}

// rename LOGIN NEW changes a login.
func (w *world) rename(ts *testscript.TestScript, args []string) {
	ts.Check(w.site.RenameUser(args[0], args[1]))
}

// actions runs the workflows that are due.
func (w *world) actions(ts *testscript.TestScript, _ []string) {
	ts.Check(w.site.runner.Drain(w.t.Context()))
}

// fail OPERATION N refuses the N-th request of a kind from now on.
func (w *world) fail(ts *testscript.TestScript, args []string) {
	left := number(ts, args[1])
	faults.OnRequest(w.site, func(r local.Request) *faults.Fault {
		if r.Operation != args[0] {
			return nil
		}
		left--
		if left != 0 {
			return nil
		}
		return &faults.Fault{Status: http.StatusUnauthorized} // which no client waits out
	})
}

// requests [LIMIT] counts users' requests and queries since it last did, which must be under the limit.
func (w *world) requests(ts *testscript.TestScript, args []string) {
	usage := w.site.Counts().Users
	made := usage.Requests + usage.Queries - w.site.counted
	w.site.counted += made
	ts.Logf("%d requests", made)
	if len(args) > 0 && made >= number(ts, args[0]) {
		ts.Fatalf("that is too many")
	}
}
