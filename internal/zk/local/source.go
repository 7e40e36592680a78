package local

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
)

// A Source is some heads, and the repositories that have them.
type Source struct {
	Heads zk.Heads
	repos []*repo
}

type repo struct {
	gitdb.Repo // only runs git
	shallow    bool
	heads      []string
}

// Open finds revisions, such as ids, branches and tags, in repositories. With
// none it takes each repository's HEAD. Unless before is zero, each gives way
// to the last commit before that time on its line of first parents.
func Open(ctx context.Context, dirs, revisions []string, before time.Time) (*Source, error) {
	s := new(Source)
	for _, dir := range dirs {
		r := &repo{Repo: gitdb.Repo{Dir: dir, Env: gitEnv}}
		shallow, err := r.Git(ctx, "rev-parse", "--is-shallow-repository")
		if errors.Is(err, exec.ErrNotFound) {
			return nil, hint.With(err, "install git 2.31 or later")
		} else if err != nil {
			return nil, hint.With(fmt.Errorf("cannot open %s: %w", dir, err), "run this in a clone of the project, or name one with --repo")
		}
		r.shallow, s.repos = shallow == "true", append(s.repos, r)
	}
	if len(revisions) == 0 {
		revisions = slices.Repeat([]string{"HEAD"}, len(dirs))
	}
	var ids []string
	for i, revision := range revisions {
		// A name is its own repository's if they pair up, and an id is anyone's.
		among := s.repos
		if _, notID := zk.ParseID(revision); notID != nil && len(revisions) == len(dirs) {
			among = among[i : i+1]
		}
		r, id, err := find(ctx, among, revision)
		if err == nil && !before.IsZero() {
			id, err = r.before(ctx, id, before)
		}
		if err != nil {
			return nil, err
		}
		r.heads, ids = append(r.heads, id), append(ids, id)
	}
	var err error
	s.Heads, err = zk.ParseHeads(ids...)
	return s, err
}

// find prefers a whole clone to a shallow one.
func find(ctx context.Context, repos []*repo, revision string) (in *repo, id string, err error) {
	for _, r := range repos {
		found, err := r.resolve(ctx, revision)
		switch {
		case err != nil:
			return nil, "", err
		case found == "":
		case in != nil && found != id:
			return nil, "", hint.With(fmt.Errorf("%.100q is one commit in %s and another in %s", revision, in.Dir, r.Dir), "give the head's whole id")
		case in == nil || in.shallow:
			in, id = r, found
		}
	}
	if in == nil {
		return nil, "", hint.With(fmt.Errorf("%w: %.100q", gitdb.ErrNoRevision, revision), "check its spelling and --repo, and fetch it if it is not in the clone")
	}
	return in, id, nil
}

// resolve returns the commit that a revision or its tag names, or "" for none.
func (r *repo) resolve(ctx context.Context, revision string) (string, error) {
	id, err := r.Git(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{commit}")
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 || strings.HasPrefix(id, "^") {
		return "", nil
	}
	return id, err
}

func (r *repo) before(ctx context.Context, head string, t time.Time) (string, error) {
	// Git's bound is inclusive, and it takes -1 for none.
	last, id := t.Add(-time.Nanosecond).Unix(), ""
	if last >= 0 {
		var err error
		if id, err = r.Git(ctx, "rev-list", "--first-parent", "--max-count=1", "--min-age="+strconv.FormatInt(last, 10), head, "--"); err != nil {
			return "", err
		}
	}
	if id != "" {
		return id, nil
	}
	cure := "choose a later date"
	if r.shallow {
		cure = gitdb.CureShallow
	}
	return "", hint.With(fmt.Errorf("no commit on the line of %s is dated before %s", head, t.Format(time.RFC3339)), "%s", cure)
}
