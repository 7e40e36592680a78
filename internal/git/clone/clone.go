// Package clone is the git that commands need in the user's own clone:
// remotes, branches, and the index. Only a checkout touches the work tree.
package clone

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const heads = "refs/heads/"

// A Clone is a repository on the user's machine.
type Clone struct {
	*gitdb.Repo
	// WorkTree is the top of the work tree. A bare repository has none.
	WorkTree string

	tokenEnv []string
}

// Open opens the clone that holds dir.
func Open(ctx context.Context, dir string) (*Clone, error) {
	repo, err := gitdb.Open(ctx, dir)
	if err != nil {
		return nil, err
	}
	top, _ := repo.Git(ctx, "rev-parse", "--show-toplevel") // fails where there is none
	return &Clone{Repo: repo, WorkTree: top}, nil
}

// Config returns a setting of git's, or "" if it has none.
func (c *Clone) Config(ctx context.Context, name string) string {
	value, _ := c.Git(ctx, "config", "--get", name) // fails if it is not set
	return value
}

// Author returns the user's git identity. What is not configured comes from
// the login, and never from the machine's name.
func (c *Clone) Author(ctx context.Context, login string) gitdb.Author {
	return c.author(ctx, login, "users.noreply.github.com")
}

// LocalAuthor is [Clone.Author] for a name that is no account's on any forge.
func (c *Clone) LocalAuthor(ctx context.Context, name string) gitdb.Author {
	return c.author(ctx, name, "gitcoin.invalid")
}

func (c *Clone) author(ctx context.Context, login, domain string) gitdb.Author {
	by := gitdb.Author{Name: c.Config(ctx, "user.name"), Email: c.Config(ctx, "user.email"), When: time.Now()}
	if by.Name == "" || by.Email == "" || strings.ContainsAny(by.Name+by.Email, "<>\n") {
		by.Name, by.Email = login, login+"@"+domain
	}
	return by
}

// Ref returns the commit at a full ref, or the zero ID if there is no such ref.
func (c *Clone) Ref(ctx context.Context, ref string) (object.ID, error) {
	id, err := c.Resolve(ctx, ref)
	if errors.Is(err, gitdb.ErrNoRevision) {
		return object.ID{}, nil
	}
	return id, err
}

// Branch returns the commit at a local branch, or the zero ID.
func (c *Clone) Branch(ctx context.Context, name string) (object.ID, error) {
	return c.Ref(ctx, heads+name)
}

// CheckBranchName reports an error unless git takes the name, and nobody could
// mistake it for a commit.
func (c *Clone) CheckBranchName(ctx context.Context, name string) error {
	if len(name) >= 7 && strings.Trim(name, "0123456789abcdefABCDEF") == "" {
		return hint.With(fmt.Errorf("the branch name %s looks like a commit id, and GitHub may start no workflow for it", name), "use a name such as tx-%.12s", name)
	}
	if _, err := c.Git(ctx, "check-ref-format", heads+name); err != nil || name == "HEAD" || name == "@" || strings.HasPrefix(name, "-") {
		return hint.With(fmt.Errorf("%.100q cannot name a branch", name), "use letters, digits and hyphens")
	}
	return nil
}

// CreateBranch stores a commit on a branch that must not exist yet.
func (c *Clone) CreateBranch(ctx context.Context, name string, commit object.ID) error {
	return c.UpdateRef(ctx, heads+name, object.ID{}, commit)
}

// SetBranch stores a commit on a branch, in place of what that held. Git refuses
// one that is checked out.
func (c *Clone) SetBranch(ctx context.Context, name string, commit object.ID) error {
	return c.ModifyRefs(ctx, []string{heads + name}, func() error {
		_, err := c.Git(ctx, "branch", "--force", "--no-track", "--", name, commit.String())
		return err
	})
}

// DeleteBranch deletes a branch that is not checked out.
func (c *Clone) DeleteBranch(ctx context.Context, name string) error {
	return c.ModifyRefs(ctx, []string{heads + name}, func() error {
		_, err := c.Git(ctx, "branch", "--delete", "--force", "--", name)
		return err
	})
}

// Branches returns the local branches. With a commit, it returns only those in its history.
func (c *Clone) Branches(ctx context.Context, within object.ID) (map[string]object.ID, error) {
	if within.IsZero() {
		return c.refs(ctx, heads, heads)
	}
	return c.refs(ctx, heads, "--merged="+within.String(), heads)
}

// refs returns what for-each-ref lists, each name less a prefix.
func (c *Clone) refs(ctx context.Context, prefix string, args ...string) (map[string]object.ID, error) {
	out, err := c.Git(ctx, append([]string{"for-each-ref", "--format=%(objectname)%09%(refname)"}, args...)...)
	if err != nil {
		return nil, err
	}
	return parseRefs(out, prefix)
}

func parseRefs(out, prefix string) (refs map[string]object.ID, err error) {
	refs = map[string]object.ID{}
	for line := range strings.Lines(out) {
		digits, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		if refs[strings.TrimPrefix(name, prefix)], err = object.ParseID(digits); err != nil {
			return nil, err
		}
	}
	return refs, err
}

// Target returns the ref that a symbolic ref names, less a prefix, or "".
func (c *Clone) Target(ctx context.Context, ref, prefix string) string {
	target, _ := c.Git(ctx, "symbolic-ref", "--quiet", ref) // fails if it names none
	return strings.TrimPrefix(target, prefix)
}

// Descends reports whether the clone shows that a commit has another in its history.
func (c *Clone) Descends(ctx context.Context, commit, ancestor object.ID) bool {
	_, err := c.Git(ctx, "merge-base", "--is-ancestor", ancestor.String(), commit.String())
	return err == nil
}

// FileAt returns what stands at a path in a commit.
func (c *Clone) FileAt(commit object.ID, path string) (object.File, error) {
	decoded, err := c.Commit(commit)
	if err != nil {
		return object.File{}, err
	}
	return c.Stat(decoded.Tree, path)
}

// Stage brings the index and the work tree from HEAD, which must be base, to a
// commit's tree. Git does it wholly or not at all, and keeps unrelated edits.
func (c *Clone) Stage(ctx context.Context, base, commit object.ID) error {
	if c.WorkTree == "" {
		return hint.With(errors.New("this repository has no work tree to stage files in"), "use --no-push, which needs none")
	}
	if err := c.RecoverWorkTree(ctx); err != nil {
		return err
	}
	head, err := c.Ref(ctx, "HEAD")
	if err != nil {
		return err
	}
	if head != base {
		return hint.With(fmt.Errorf("HEAD is not at the ledger's last block, %s", base.Short()), "start a branch there with `git switch -c NAME %s`", base.Short())
	}
	// Whatever is staged already, a token's file perhaps, would join the commit.
	staged, err := c.Git(ctx, "diff-index", "--cached", "--name-only", "HEAD", "--")
	if err != nil {
		return err
	}
	if first, _, _ := strings.Cut(staged, "\n"); first != "" {
		return hint.With(fmt.Errorf("%s is staged already, and a transfer's commit may hold nothing else", first), "unstage it with `git restore --staged :/`")
	}
	return c.CheckOut(ctx, base, commit)
}

// WouldAdd reports whether a file is in the work tree, and not ignored.
func (c *Clone) WouldAdd(ctx context.Context, path string) bool {
	if c.WorkTree == "" {
		return false
	}
	path, err := filepath.Abs(path)
	if _, statErr := os.Lstat(path); err != nil || statErr != nil {
		return false
	}
	// It exits with 0 for what is ignored, and with 128 for what is outside.
	_, err = c.Git(ctx, "check-ignore", "--quiet", "--", path)
	return exitedWith(err, 1)
}

// exitedWith reports whether err is that of a git that ended with an exit code.
func exitedWith(err error, code int) bool {
	exit, ok := errors.AsType[*exec.ExitError](err)
	return ok && exit.ExitCode() == code
}
