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

// Open wires a step to the job that runs it. The caller closes its Repo.
func (e *Env) Open(ctx context.Context, log io.Writer, options ...rest.Option) (*step.Step, error) {
	client, err := e.client(ctx, options)
	if err != nil {
		return nil, err
	}
	repo, err := gitdb.Open(ctx, e.Workspace)
	if err != nil {
		return nil, err
	}
	repo.Env, repo.FetchMissing = gitdb.TokenEnv(e.ServerURL, e.Token), true
	if repo.Shallow {
		return nil, errors.Join(hint.With(errors.New("the checkout is shallow"), "give actions/checkout `fetch-depth: 0`"), repo.Close())
	}
	return (&step.Step{
		Remote: gitdb.Remote{Repo: repo, URL: e.CloneURL()}, Repo: repo,
		Branch: e.DefaultBranch, Site: e.Site(e.Repository), Now: time.Now, Sleep: rest.Sleep, Log: log, Summary: e.Summary,
	}).Use(client), nil
}
