package prover_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	"github.com/gitcoin/gitcoin/internal/cli/zkcmd"
	"github.com/gitcoin/gitcoin/internal/dev/stories"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"gitcoin":    func() { cli.Main(gitcoin.Command()) },
		"gitcoin-zk": func() { cli.Main(zkcmd.Command()) },
	})
}

func TestStories(t *testing.T) {
	if _, err := exec.LookPath("ssh-keygen"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("ssh-keygen is not installed")
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "GIT_CONFIG_NOSYSTEM=1", "GIT_AUTHOR_NAME=A", "GIT_AUTHOR_EMAIL=a@example.org", "GIT_COMMITTER_NAME=A", "GIT_COMMITTER_EMAIL=a@example.org")
			env.Setenv("WORDS", "hello\x1b[2J\n::error::\n  tag forged")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": stories.Exits, "commits": commits},
	})
}

// commits is the script command "commits KEY...". It adds to the repository
// "project" a commit signed by each key, which it makes if need be, and sets $HEAD.
func commits(ts *testscript.TestScript, _ bool, keys []string) {
	ts.Check(ts.Exec("git", "init", "-q", "-b", "main", "project"))
	for _, key := range keys {
		if _, err := os.Stat(ts.MkAbs(key)); err != nil {
			ts.Check(ts.Exec("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key))
		}
		ts.Check(ts.Exec("git", "-C", "project", "-c", "gpg.format=ssh", "-c", "user.signingKey="+ts.MkAbs(key), "commit", "-qS", "--allow-empty", "-m", "work"))
	}
	ts.Check(ts.Exec("git", "-C", "project", "rev-parse", "HEAD"))
	ts.Setenv("HEAD", strings.TrimSpace(ts.ReadFile("stdout")))
}
