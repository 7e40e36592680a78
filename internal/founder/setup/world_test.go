package setup

import (
	"path"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

const repo = "alice/ledger"

// A world is a ledger that was just pushed, with tools that acme has published.
type world struct {
	*forgetest.Forge
	*Ledger
	t           *testing.T
	alice, acme local.Account
}

func newWorld(t *testing.T, private bool) *world {
	w := &world{Forge: forgetest.Start(t), Ledger: &Ledger{}, t: t}
	w.alice, w.acme = w.User("alice"), w.User("acme")
	w.ok(w.CreateRepository(repo, local.RepositoryOptions{Private: private}))
	w.publishTools(w.acme, "acme/gitcoin", false, workflow.ActionDir+"/action.yml")
	files := map[string]string{}
	w.Workflows.Files = map[string][]byte{}
	for _, f := range workflow.Files(w.Workflows.Tools) {
		files[f.Path], w.Workflows.Files[path.Base(f.Path)] = string(f.Data), f.Data
	}
	w.Write(w.alice.Token, repo, "main", files)
	client := w.As(w.alice.Token, repo)
	w.Ledger.Repository, w.Settings, w.Policy.AutoMerge = ledgertest.Must(client.Repository(t.Context()))(t), client, true
	return w
}

func (w *world) ok(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *world) publishTools(owner local.Account, name string, private bool, file string) {
	w.ok(w.CreateRepository(name, local.RepositoryOptions{Private: private}))
	commit := w.Write(owner.Token, name, "main", map[string]string{file: "name: tools"})
	w.Workflows.Tools = ledgertest.Must(workflow.ParseTools(name + "@" + commit))(w.t)
}

func (w *world) configure(change func(*local.Settings)) { w.ok(w.Configure(repo, change)) }

// run does what `gitcoin setup --yes` does, and returns what a second look finds
// worth a word, a line for each.
func (w *world) run() string {
	ctx := w.t.Context()
	w.ok(Apply(ctx, ledgertest.Must(w.Inspect(ctx))(w.t), func(string, string) {}))
	var lines []string
	for _, item := range ledgertest.Must(w.Inspect(ctx))(w.t) {
		if !item.Right() {
			lines = append(lines, item.Subject+": "+item.Found)
		} else if item.Advice != "" {
			lines = append(lines, item.Subject+" (advice): "+item.Found)
		}
	}
	return strings.Join(lines, "\n")
}

func (w *world) protected() bool {
	p, _ := w.Settings.Protection(w.t.Context(), "main") // a plan without it is an error
	return p.Enabled
}

func (w *world) rule(branch string, rule forge.Rule) {
	rule.Ruleset, rule.Source = 7, "acme"
	w.configure(func(s *local.Settings) { s.Rules = map[string][]forge.Rule{branch: {rule}} })
}
