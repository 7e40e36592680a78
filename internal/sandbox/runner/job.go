package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/actions"
)

// openJob starts a step as its command does: from the Actions environment, with
// HTTP and git between it and the forge. All jobs share one workspace.
func (r *Runner) openJob(ctx context.Context, e local.Event, token string, log io.Writer) (*step.Step, func() error, error) {
	env, err := r.environment(e, token)
	if err != nil {
		return nil, nil, err
	}
	if !r.hasWorkspace {
		repo, err := gitdb.Init(ctx, env.Workspace, "main")
		if err != nil {
			return nil, nil, err
		}
		if err := repo.Close(); err != nil {
			return nil, nil, err
		}
		r.hasWorkspace = true
	}
	s, err := env.Open(ctx, log, rest.WithSleep(r.Forge.Sleep))
	if err != nil {
		return nil, nil, err
	}
	s.Now, s.Sleep = r.Forge.Now, r.Forge.Sleep
	return s, s.Repo.Close, nil
}

func (r *Runner) environment(e local.Event, token string) (*actions.Env, error) {
	r.jobs++
	variables, err := r.Forge.Environment(e, token, filepath.Join(r.Dir, fmt.Sprint("job", r.jobs)))
	if err != nil {
		return nil, err
	}
	variables["GITHUB_WORKSPACE"], variables["GITCOIN_SITE"] = filepath.Join(r.Dir, "workspace"), r.Site
	return actions.Load(func(name string) string { return variables[name] })
}

// openDirect starts a step with no process and no connection.
func (r *Runner) openDirect(ctx context.Context, e local.Event, token string, log io.Writer) (*step.Step, func() error, error) {
	client, err := r.Forge.Client(token, r.Repository)
	if err != nil {
		return nil, nil, err
	}
	var repo *gitdb.Repo
	if n := len(r.idle); n > 0 {
		repo, r.idle = r.idle[n-1], r.idle[:n-1]
	} else if repo, err = gitdb.Open(ctx, r.Forge.Dir(r.Repository)); err != nil {
		return nil, nil, err
	}
	s := &step.Step{
		Remote: direct{r, repo, token}, Repo: repo, Branch: strings.TrimPrefix(e.Ref, "refs/heads/"),
		Site: r.Site, Now: r.Forge.Now, Sleep: r.Forge.Sleep, Log: log, Summary: func(string) error { return nil },
	}
	return s.Use(client), func() error { r.idle = append(r.idle, repo); return nil }, nil
}

// Close releases what direct jobs have kept open.
func (r *Runner) Close() (err error) {
	for _, repo := range r.idle {
		err = errors.Join(err, repo.Close())
	}
	r.idle = nil
	return err
}

// direct is a [step.Remote] for a repository whose objects are the forge's own.
type direct struct {
	*Runner
	repo  *gitdb.Repo
	token string
}

func (d direct) Refs(_ context.Context, names ...string) (map[string]object.ID, error) {
	refs := map[string]object.ID{}
	for _, name := range names {
		digits, err := d.Forge.Ref(d.Repository, name)
		if err == nil && digits != "" {
			refs[name], err = object.ParseID(digits)
		}
		if err != nil {
			return nil, err
		}
	}
	return refs, nil
}

func (d direct) Fetch(_ context.Context, commits ...object.ID) error {
	for _, id := range commits {
		if !d.repo.Has(id) {
			return fmt.Errorf("the forge has no commit %s", id)
		}
	}
	return nil
}

func (direct) Backfill(context.Context, object.ID) error { return nil }

func (d direct) Push(_ context.Context, ref string, old, next object.ID) error {
	if err := d.repo.Flush(); err != nil {
		return err
	}
	switch err := d.Forge.UpdateRef(d.token, d.Repository, ref, old.OrEmpty(), next.OrEmpty()); {
	case errors.Is(err, local.ErrStale):
		return fmt.Errorf("%w: %w", gitdb.ErrMoved, err)
	case errors.Is(err, forge.ErrRefused):
		return fmt.Errorf("%w: %w", gitdb.ErrRejected, err)
	default:
		return err
	}
}
