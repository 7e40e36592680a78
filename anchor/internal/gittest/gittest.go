// Package gittest makes git repositories for tests.
package gittest

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// Env gives git an identity, and hides the user's own configuration.
var Env = []string{
	"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1",
	"GIT_AUTHOR_NAME=alice", "GIT_AUTHOR_EMAIL=alice@example.com",
	"GIT_COMMITTER_NAME=alice", "GIT_COMMITTER_EMAIL=alice@example.com",
}

// Repo is a repository in a temporary folder.
type Repo struct {
	*git.Repo
	// Date, unless zero, is the date of new commits.
	Date time.Time

	t testing.TB
}

// New returns an empty repository.
func New(t testing.TB) *Repo {
	t.Helper()
	r := &Repo{Repo: &git.Repo{WorkTree: t.TempDir()}, t: t}
	r.Git("init", "--quiet", "--initial-branch=main")
	var err error
	if r.Repo, err = git.Open(t.Context(), r.WorkTree); err != nil {
		t.Fatal(err)
	}
	return r
}

// Git runs git, and returns what it printed.
func (r *Repo) Git(args ...string) string {
	r.t.Helper()
	cmd := exec.CommandContext(r.t.Context(), "git", append([]string{"-C", r.WorkTree}, args...)...)
	cmd.Env = append(os.Environ(), Env...)
	if !r.Date.IsZero() {
		date := fmt.Sprintf("@%d +0000", r.Date.Unix())
		cmd.Env = append(cmd.Env, "GIT_AUTHOR_DATE="+date, "GIT_COMMITTER_DATE="+date)
	}
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		r.t.Fatalf("git %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// ID runs a git command that prints an id.
func (r *Repo) ID(args ...string) git.ID {
	r.t.Helper()
	id, err := git.ParseID(r.Git(args...))
	if err != nil {
		r.t.Fatal(err)
	}
	return id
}

// Commit adds an empty commit to the current branch.
func (r *Repo) Commit(message string) git.ID {
	r.t.Helper()
	r.Git("commit", "--quiet", "--allow-empty", "--message", message)
	return r.ID("rev-parse", "HEAD")
}

// Loose makes a commit that is on no branch.
func (r *Repo) Loose(message string, parents ...git.ID) git.ID {
	r.t.Helper()
	const emptyTree = "4b825dc642cb6eb9a060e54bf8d69288fbee4904"
	args := []string{"commit-tree", "-m", message, emptyTree}
	for _, parent := range parents {
		args = append(args, "-p", parent.String())
	}
	return r.ID(args...)
}
