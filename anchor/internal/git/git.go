// Package git asks the git command about a repository's history as its objects
// record it: replacements, grafts and the commit-graph cache are all ignored,
// and nothing is fetched.
package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// MaxHistory is the number of commits in the longest history that is read.
const MaxHistory = 5_000_000

// Repo is a repository with a whole history and SHA-1 ids.
type Repo struct {
	// WorkTree is the top of the checkout, or the repository itself if it is bare.
	WorkTree string
	// GitDir is the git directory that all its work trees share.
	GitDir string
}

// Open finds the repository that holds dir.
func Open(ctx context.Context, dir string) (*Repo, error) {
	r := &Repo{WorkTree: dir}
	out, err := r.text(ctx, "rev-parse", "--show-object-format", "--is-shallow-repository",
		"--is-inside-work-tree", "--path-format=absolute", "--git-common-dir")
	facts := strings.SplitN(out, "\n", 4)
	switch {
	case err != nil:
		return nil, fault.Errorf("%w", err).Hintf("run this in a git repository, or name one with --repo")
	case len(facts) != 4 || !filepath.IsAbs(facts[3]):
		return nil, fault.Errorf("git did not describe the repository").Hintf("install git 2.31 or later")
	case facts[0] != "sha1":
		return nil, fault.Errorf("this repository has %s ids", facts[0]).Hintf("marks and checkpoints are defined for SHA-1 ids only")
	case facts[1] != "false":
		return nil, fault.Errorf("this clone is shallow, so part of its history is missing").Hintf("run: git fetch --unshallow")
	}
	r.GitDir = filepath.Clean(facts[3])
	if facts[2] != "true" {
		r.WorkTree = r.GitDir
		return r, nil
	}
	top, err := r.text(ctx, "rev-parse", "--show-toplevel")
	r.WorkTree = filepath.Clean(top)
	return r, err
}

// ErrNoCommit means that a revision does not name a commit.
var ErrNoCommit = errors.New("does not name a commit in this repository")

// Resolve returns the commit that a revision names, looking through tags.
func (r *Repo) Resolve(ctx context.Context, rev string) (ID, error) {
	out, err := r.feed(ctx, rev+"^{}\n", "cat-file", "--batch-check=%(objecttype) %(objectname)")
	if err != nil {
		return ID{}, err
	}
	text, isCommit := strings.CutPrefix(strings.TrimSuffix(string(out), "\n"), "commit ")
	id, err := ParseID(text)
	if !isCommit || err != nil {
		return ID{}, fault.Errorf("%q %w", rev, ErrNoCommit).Hintf("check the name, or run: git fetch")
	}
	return id, nil
}

// Descends reports whether ancestor is the commit tip or one of its ancestors.
func (r *Repo) Descends(ctx context.Context, tip, ancestor ID) (bool, error) {
	if ok, err := r.Has(ctx, ancestor); !ok {
		return false, err
	}
	_, err := r.run(ctx, "merge-base", "--is-ancestor", ancestor.String(), tip.String())
	if saidNo(err) {
		return false, nil
	}
	return err == nil, err
}

// Has reports whether id is a commit in the repository. A tag's id is not.
func (r *Repo) Has(ctx context.Context, id ID) (bool, error) {
	found, err := r.Resolve(ctx, id.String())
	if errors.Is(err, ErrNoCommit) {
		return false, nil
	}
	return err == nil && found == id, err
}

// History returns the given commits and all their ancestors.
func (r *Repo) History(ctx context.Context, tips ...ID) ([]ID, error) {
	args := []string{"rev-list", "--max-count=" + strconv.Itoa(MaxHistory+1)}
	for _, tip := range tips {
		args = append(args, tip.String())
	}
	out, err := r.text(ctx, append(args, "--")...)
	if err != nil {
		return nil, err
	}
	var ids []ID
	for line := range strings.FieldsSeq(out) {
		id, err := ParseID(line)
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	if len(ids) > MaxHistory {
		return nil, fmt.Errorf("the history has more than %d commits, the most that can be read", MaxHistory)
	}
	return ids, nil
}

// Size returns the length in bytes of a commit's object.
func (r *Repo) Size(ctx context.Context, id ID) (int, error) {
	out, err := r.text(ctx, "cat-file", "-s", id.String())
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(out)
}

// Object returns a commit's object, without the header that git hashes with it.
func (r *Repo) Object(ctx context.Context, id ID) ([]byte, error) {
	return r.run(ctx, "cat-file", "commit", id.String())
}

// HooksPath returns core.hooksPath, or "" if the hooks are in the git directory.
func (r *Repo) HooksPath(ctx context.Context) (string, error) {
	return r.text(ctx, "config", "--default=", "--get", "core.hooksPath")
}

func (r *Repo) text(ctx context.Context, args ...string) (string, error) {
	out, err := r.run(ctx, args...)
	return strings.TrimSuffix(string(out), "\n"), err
}

func (r *Repo) run(ctx context.Context, args ...string) ([]byte, error) {
	return r.feed(ctx, "", args...)
}

func (r *Repo) feed(ctx context.Context, input string, args ...string) ([]byte, error) {
	options := []string{"-C", r.WorkTree, "--no-replace-objects", "-c", "core.commitGraph=false", "-c", "advice.graftFileDeprecated=false"}
	cmd := exec.CommandContext(ctx, "git", append(options, args...)...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), namesRepository), "GIT_GRAFT_FILE="+os.DevNull, "GIT_NO_LAZY_FETCH=1")
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err == nil {
		return out, nil
	}
	if said, _, _ := strings.Cut(stderr.String(), "\n"); said != "" {
		return nil, fmt.Errorf("git %s: %s", args[0], said)
	}
	return nil, fmt.Errorf("git %s: %w", args[0], err)
}

// namesRepository matches the variables by which a calling git, such as one
// that runs a hook, would override the directory that we were given.
func namesRepository(variable string) bool {
	name, _, _ := strings.Cut(variable, "=")
	return name == "GIT_DIR" || name == "GIT_WORK_TREE" || name == "GIT_COMMON_DIR"
}

// saidNo reports whether git answered a question with a silent exit 1. If it
// also complained, feed has dropped the exit code: that is a failure, not a no.
func saidNo(err error) bool {
	exit, ok := errors.AsType[*exec.ExitError](err)
	return ok && exit.ExitCode() == 1
}
