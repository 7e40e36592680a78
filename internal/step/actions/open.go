package actions

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func (e *Env) client(ctx context.Context, options []rest.Option) (forge.Forge, error) {
	if e.onGitea() {
		return e.giteaBot(ctx, options)
	} else if e.Token == "" {
		return nil, hint.With(errors.New("GITHUB_TOKEN is not set"), "pass it to this step in the workflow's `env`")
	}
	return github.New(e.APIURL, e.Token, e.Repository, options...)
}

// checkout opens the job's repository, which fetches whatever it lacks.
func (e *Env) checkout(ctx context.Context) (gitdb.Remote, error) {
	repo, err := gitdb.Open(ctx, e.Workspace)
	if err != nil {
		return gitdb.Remote{}, err
	}
	repo.Env = gitdb.TokenEnv(e.ServerURL, e.Token)
	remote := gitdb.Remote{Repo: repo, URL: e.CloneURL()}
	if err := remote.OnDemand(ctx); err != nil {
		return gitdb.Remote{}, errors.Join(err, repo.Close())
	}
	return remote, nil
}

// Open wires a step to the job that runs it. The caller closes its Repo.
func (e *Env) Open(ctx context.Context, log io.Writer, options ...rest.Option) (*step.Step, error) {
	client, err := e.client(ctx, options)
	if err != nil {
		return nil, err
	}
	remote, err := e.checkout(ctx)
	if err != nil {
		return nil, err
	}
	return (&step.Step{
		Remote: remote, Repo: remote.Repo,
		Branch: e.DefaultBranch, Site: e.Site(e.Repository), Now: time.Now, Sleep: rest.Sleep, Log: log, Summary: e.Summary,
	}).Use(client), nil
}
