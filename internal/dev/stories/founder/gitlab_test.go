package founder_test

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
	"go.yaml.in/yaml/v3"

	"github.com/gitcoin/gitcoin/internal/founder/workflow"
)

// gitLab is the script command "gitlab JOB COMMIT". It runs a job's lines as a
// runner would: in one shell that stops at a failure, in a detached checkout of
// remote.git, at the commit that a file names. That checkout is the folder JOB.
// Its cache has the commands of this test, as if an earlier job had built them.
func gitLab(ts *testscript.TestScript, neg bool, args []string) {
	dir, remote := ts.MkAbs(args[0]), "file://"+ts.MkAbs("remote.git")
	ts.Check(os.RemoveAll(dir))
	for _, line := range [][]string{
		{"init", "--quiet", dir},
		{"-C", dir, "remote", "add", "origin", ts.MkAbs("an address with no token")},
		{"-C", dir, "fetch", "--quiet", remote, "refs/heads/main:refs/remotes/origin/main"},
		{"-C", dir, "checkout", "--quiet", strings.TrimSpace(ts.ReadFile(args[1]))},
	} {
		ts.Check(ts.Exec("git", line...))
	}
	var pipeline map[string]struct {
		Before []string `yaml:"before_script"`
		Script []string
		Cache  struct{ Paths []string }
	}
	ts.Check(yaml.Unmarshal([]byte(ts.ReadFile(filepath.Join(dir, workflow.GitLabPath))), &pipeline))

	commands, system, _ := strings.Cut(ts.Getenv("PATH"), string(os.PathListSeparator))
	_, version, _ := strings.Cut(ts.Getenv("TOOLS"), "@")
	cache := filepath.Join(dir, pipeline["default"].Cache.Paths[0])
	ts.Check(os.MkdirAll(cache, 0o755))
	ts.Check(os.Symlink(commands, filepath.Join(cache, version)))

	lines := append(append([]string{`cd "$CI_PROJECT_DIR"`}, pipeline["default"].Before...), pipeline[args[0]].Script...)
	err := ts.Exec("env", "PATH="+system, "CI_PROJECT_DIR="+dir, "CI_REPOSITORY_URL="+remote, "CI_DEFAULT_BRANCH=main", "sh", "-ec", strings.Join(lines, "\n"))
	if (err != nil) != neg {
		ts.Fatalf("the job %s ended with %v", args[0], err)
	}
}
