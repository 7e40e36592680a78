package holder_test

import (
	"context"
	"encoding/base64"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
)

const repository = "alice/ledger"

var holders = []string{"alice", "bob", "carol"}

// A world is a forge with one ledger, and its people's machines.
type world struct {
	t      testing.TB
	dir    string
	forge  *local.Forge
	people *community.Community
	runner *runner.Runner
	next   *world // where the ledger is to move
}

// isolated keeps a command from the settings, keys and agent of whoever runs the tests.
func isolated(home string) []string {
	return []string{
		"HOME=" + home, "USERPROFILE=" + home, "GITCOIN_HOME=" + filepath.Join(home, "keys"), "SSH_AUTH_SOCK=" + filepath.Join(home, "no-agent"),
		"GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0", "GIT_ALLOW_PROTOCOL=file:http",
	}
}

func (w *world) check(err error) {
	w.t.Helper()
	ledgertest.Must(0, err)(w.t)
}

func (w *world) found(settings ...string) {
	w.forge = forgetest.Start(w.t).Forge
	w.people = ledgertest.Must(community.Found(w.t.Context(), w.forge, community.Config{
		Holders: holders, Each: 1000, NewKey: ledgertest.Key,
		Policy: func(p *ledger.Policy) { *p = ledgertest.Must(policyedit.Set(*p, settings))(w.t) },
	}))(w.t)
	w.runner = &runner.Runner{Forge: w.forge, Repository: repository, Dir: w.t.TempDir(), Direct: true}
	w.t.Cleanup(func() {
		w.check(w.runner.Close())
		w.check(w.people.Repo.Close())
	})
}

func (w *world) keepRunning() {
	stop := w.runner.Start(context.Background())
	w.t.Cleanup(func() { w.check(stop()) })
}

// machine returns someone's clone and environment. They have a token and no
// git settings at all, and a key only if they are in the genesis.
func (w *world) machine(login string) (clone string, env []string) {
	home := filepath.Join(w.dir, login)
	clone = filepath.Join(home, "ledger")
	env = append(isolated(home), "GH_TOKEN="+ledgertest.Must(w.people.Member(login))(w.t).Token, "GH_HOST="+w.forge.URL())
	if _, err := os.Stat(clone); err == nil {
		return clone, env
	}
	git := exec.Command("git", "clone", "--quiet", w.forge.CloneURL(repository), clone)
	git.Env = append(os.Environ(), env...)
	if out, err := git.CombinedOutput(); err != nil {
		w.t.Fatalf("%v: %s", err, out)
	}
	if slices.Contains(holders, login) {
		w.writeSeed(filepath.Join(home, "keys", "id_ed25519"), login)
	}
	return clone, env
}

// writeSeed saves a key as the Python tools print it.
func (w *world) writeSeed(path, login string) {
	w.check(os.MkdirAll(filepath.Dir(path), 0o700))
	w.check(os.WriteFile(path, []byte(base64.RawURLEncoding.EncodeToString(ledgertest.Key(login).Seed())+"\n"), 0o600))
}
