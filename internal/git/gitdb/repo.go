// Package gitdb reads and writes a git repository as objects. It never reads
// a work tree or an index, so line-end conversion, sparse checkouts and the
// like cannot change an answer.
//
// Git itself finds the repository, resolves names and talks to remotes, since
// only it knows every repository form and the user's credentials. Objects are
// read from the packs directly: BenchmarkHistory shows what that gains over
// go-git. Replacement refs and grafts are ignored, as they are on a forge.
package gitdb

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// A Repo is an open repository. It may be read concurrently, but not while it
// is written to.
type Repo struct {
	// Dir is the folder that was opened, GitDir git's folder for that work
	// tree, and CommonDir the one that all work trees share.
	Dir, GitDir, CommonDir string
	// Shallow says that the clone lacks part of its history.
	Shallow bool
	// Env is added to git's environment.
	Env []string
	// FetchMissing lets a partial clone fetch an object when it is first read.
	// Without it, reading never touches the network.
	FetchMissing bool

	options []string // for git, before its command
	store   *store
	demand  *demand // see [Remote.OnDemand]
	meter   *int    // bytes of trees that may still be read, if there is a limit
}

// Metered returns a view of the repository, for one goroutine, that reads at
// most so many bytes of trees and then wraps [object.ErrTooLarge]. Every read
// counts, cached or not, so that the limit falls alike for everyone.
func (r *Repo) Metered(bytes int) *Repo {
	view := *r
	view.meter = &bytes
	return &view
}

// Open opens the repository that holds dir.
func Open(ctx context.Context, dir string) (*Repo, error) {
	r := &Repo{Dir: dir}
	describe := []string{"rev-parse", "--path-format=absolute", "--git-dir", "--git-common-dir",
		"--git-path", "objects", "--is-shallow-repository", "--show-object-format"}
	out, err := r.Git(ctx, describe...)
	if gitSaid(err, "cannot use bare repository") {
		if err := r.admitBare(ctx, err); err != nil {
			return nil, fmt.Errorf("cannot open %s: %w", dir, err)
		}
		out, err = r.Git(ctx, describe...)
	}
	if errors.Is(err, exec.ErrNotFound) {
		return nil, hint.With(err, "install git 2.31 or later")
	} else if err != nil {
		return nil, hint.With(fmt.Errorf("cannot open %s: %w", dir, err), "run this in a clone of the ledger, or name one with --repo")
	}
	lines := strings.Split(out, "\n")
	if len(lines) != 5 {
		return nil, hint.With(fmt.Errorf("cannot open %s: git does not say where its objects are", dir), "install git 2.31 or later")
	}
	if lines[4] != "sha1" {
		return nil, hint.With(fmt.Errorf("%s names its objects by %s, and a ledger on GitHub uses SHA-1", dir, lines[4]),
			"clone the ledger from its forge, or create the repository with `git init --object-format=sha1`")
	}
	r.GitDir, r.CommonDir, r.Shallow = lines[0], lines[1], lines[3] == "true"
	if r.store, err = openStore(lines[2]); err != nil {
		return nil, err
	}
	return r, nil
}

// Init creates a repository in dir, with branch as its first, and opens it.
func Init(ctx context.Context, dir, branch string) (*Repo, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	if _, err := (&Repo{Dir: dir}).Git(ctx, "init", "--quiet", "--object-format=sha1", "--initial-branch="+branch); err != nil {
		return nil, err
	}
	return Open(ctx, dir)
}

// Clone clones a repository into dir, and opens it.
func Clone(ctx context.Context, url, dir string) (*Repo, error) {
	if _, err := (&Repo{Dir: "."}).Git(ctx, "clone", "--quiet", "--single-branch", "--", url, dir); err != nil {
		return nil, err
	}
	return Open(ctx, dir)
}

// Close releases the packs. Objects that were not flushed are dropped.
func (r *Repo) Close() error { return r.store.close() }

// Resolve returns the commit that a revision names.
func (r *Repo) Resolve(ctx context.Context, rev string) (object.ID, error) {
	out, err := r.Git(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", rev+"^{commit}")
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 {
		return object.ID{}, hint.With(fmt.Errorf("%w: %.100q", ErrNoRevision, rev), "check its spelling, and fetch it if it is not in this clone")
	} else if err != nil {
		return object.ID{}, err
	}
	return object.ParseID(out)
}

// ErrNoRevision is wrapped by the error for a name that is no commit's.
var ErrNoRevision = errors.New("no such commit")
