package holder_test

import (
	"strconv"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func (w *world) pull(number string) proposal.Proposal {
	return proposal.FromPull(ledgertest.Must(w.people.Founder.Client.Pull(w.t.Context(), ledgertest.Must(strconv.Atoi(number))(w.t)))(w.t))
}

// forcePush has a pull request's author point its branch at a commit.
func (w *world) forcePush(p proposal.Proposal, commit string) {
	ref := "refs/heads/" + p.HeadBranch
	author := ledgertest.Must(w.people.Member(p.Author.Login))(w.t)
	w.check(w.forge.UpdateRef(author.Token, p.HeadRepo, ref, ledgertest.Must(w.forge.Ref(p.HeadRepo, ref))(w.t), commit))
}

// reset N M points the branch of one pull request at the head of another, or at main.
func reset(_ *testscript.TestScript, w *world, args []string) {
	ref := "refs/pull/" + args[1] + "/head"
	if args[1] == "main" {
		ref = "refs/heads/main"
	}
	w.forcePush(w.pull(args[0]), ledgertest.Must(w.forge.Ref(repository, ref))(w.t))
}

// edit N M gives one pull request the body of another.
func edit(ts *testscript.TestScript, w *world, args []string) {
	p := w.pull(args[0])
	ts.Check(w.people.Founder.Client.EditPull(w.t.Context(), p.Number, p.Subject, w.pull(args[1]).Body))
}

// reopen N has the founder restore a pull request's branch and reopen it, and settle look at it.
func reopen(ts *testscript.TestScript, w *world, args []string) {
	p := w.pull(args[0])
	w.forcePush(p, p.Head)
	ts.Check(w.forge.Reopen(w.people.Founder.Token, repository, p.Number))
	ts.Check(w.runner.Schedule(w.t.Context(), "settle.yml"))
}

// advance DURATION moves the forge's clock.
func advance(_ *testscript.TestScript, w *world, args []string) {
	w.forge.Advance(ledgertest.Must(time.ParseDuration(args[0]))(w.t))
}

// scope LOGIN any|synced|none says how someone's token may change workflows.
func scope(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(w.forge.SetScope(args[0], map[string]local.Scope{"any": local.AnyWorkflows, "synced": local.SyncedWorkflows, "none": local.NoWorkflows}[args[1]]))
}

// workflow lands a new workflow file, as an upgrade of the tools does.
func workflow(ts *testscript.TestScript, w *world, _ []string) {
	founder, ctx := w.people.Founder, w.t.Context()
	ts.Check(founder.Client.Protect(ctx, "main", forge.Protection{Enabled: true}))
	_, err := w.forge.Commit(founder.Token, repository, "main", "Upgrade the tools", map[string][]byte{".github/workflows/new.yml": []byte("on: push\n")})
	ts.Check(err)
}

// close-issue N has the founder close an issue.
func closeIssue(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(w.people.Founder.Client.CloseIssue(w.t.Context(), ledgertest.Must(strconv.Atoi(args[0]))(w.t), forge.NotPlanned))
}

// reopen-issue N has the founder reopen one.
func reopenIssue(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(w.people.Founder.Client.ReopenIssue(w.t.Context(), ledgertest.Must(strconv.Atoi(args[0]))(w.t)))
}

// thread LOGIN has someone, or "bot", open an issue in the new repository
// alice/LOGIN. "thread LOGIN deleted" deletes their account.
func thread(ts *testscript.TestScript, w *world, args []string) {
	if len(args) > 1 {
		ts.Check(w.forge.DeleteUser(args[0]))
		return
	}
	other := "alice/" + args[0]
	ts.Check(w.forge.CreateRepository(other, local.RepositoryOptions{}))
	token := ledgertest.Must(w.forge.JobToken(other, local.Permissions{"issues": local.Write}))(w.t)
	if args[0] != "bot" {
		token = ledgertest.Must(w.people.Member(args[0]))(w.t).Token
	}
	ledgertest.Must(ledgertest.Must(w.forge.Client(token, other))(w.t).OpenIssue(w.t.Context(), "A fault", "It fails."))(w.t)
}
