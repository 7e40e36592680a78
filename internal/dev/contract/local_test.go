package contract

import (
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/step"
)

type localWorld struct {
	*forgetest.Forge
	t      *testing.T
	tokens map[string]string
}

func TestLocalForge(t *testing.T) {
	w := localWorld{forgetest.Start(t), t, map[string]string{"stale": "stale"}}
	w.SetTime(lt.Start)
	for _, login := range people {
		w.tokens[login] = w.User(login).Token
	}
	w.Repository(ledger)
	w.Repository("carol/ledger")
	w.Write(w.tokens["alice"], ledger, "main", map[string]string{"README.md": "ledger"})
	w.tokens["bot"] = w.Job(ledger, runner.Permissions[step.WorkflowSettle])
	is(t, w.As(w.tokens["alice"], ledger).CreateLabel(t.Context(), forge.Label{Name: label, Color: "ededed"}), nil)
	contract(t, w)
}

func (w localWorld) as(login, repository string) session.Client {
	return w.As(w.tokens[login], repository)
}

func (w localWorld) commit(login, repository, branch string) string {
	return w.Write(w.tokens[login], repository, branch, map[string]string{login: branch})
}

func (w localWorld) merge(p forge.Pull) string {
	is(w.t, w.UpdateRef(w.tokens["alice"], ledger, "refs/heads/main", w.Tip(ledger, "main"), p.Head), nil)
	return p.Head
}

func (w localWorld) deleteBranch(login, repository, branch string) {
	is(w.t, w.UpdateRef(w.tokens[login], repository, "refs/heads/"+branch, w.Tip(repository, branch), ""), nil)
}

func (w localWorld) editComment(id int64, body string) {
	is(w.t, w.EditComment(w.tokens["alice"], ledger, id, body), nil)
}

func (w localWorld) deleteIssue(number int) {
	is(w.t, w.DeleteIssue(w.tokens["alice"], ledger, number), nil)
}
func (w localWorld) rename(login, to string) { is(w.t, w.RenameUser(login, to), nil) }
func (w localWorld) deleteUser(login string) { is(w.t, w.DeleteUser(login), nil) }
func (w localWorld) tick()                   { w.Advance(2 * time.Second) }
