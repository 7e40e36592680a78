package actions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// siteAddress admits nothing that could end a link in Markdown.
var siteAddress = regexp.MustCompile(`^https?://[A-Za-z0-9.:-]+(?:/[\w.~%/-]*)?$`)

// Site returns the address of a ledger's explorer: GITCOIN_SITE, or else where
// Pages serves that repository. To ask would cost a request. Gitea has no Pages.
func (e *Env) Site(repository string) string {
	owner, name, _ := strings.Cut(repository, "/")
	switch host := strings.ToLower(owner) + ".github.io"; {
	case siteAddress.MatchString(e.site):
		return strings.TrimRight(e.site, "/") + "/"
	case e.onGitea():
		return ""
	case e.ServerURL != "https://github.com":
		return e.ServerURL + "/pages/" + repository + "/"
	case strings.EqualFold(name, host):
		return "https://" + host + "/"
	default:
		return "https://" + host + "/" + name + "/"
	}
}

// AnswerTip answers the event's comment, for the ledger that the jar names, or
// else this repository's own. It needs no checkout.
func (e *Env) AnswerTip(ctx context.Context, log io.Writer, jar tip.Jar, options ...rest.Option) error {
	jar.Repository = cmp.Or(jar.Repository, e.Repository)
	client, err := e.client(ctx, options)
	if err == nil {
		_, _, err = rest.SplitRepository(jar.Repository)
	}
	if err != nil {
		return err
	}
	jar.Load = func(ctx context.Context) (*ledger.Registers, error) {
		r, err := e.registers(ctx, jar.Repository)
		if err != nil {
			return nil, hint.With(fmt.Errorf("cannot read the ledger %s: %w", jar.Repository, err),
				"check --ledger in this workflow; a private ledger can be read only from its own repository")
		}
		return r, nil
	}
	s := (&step.Step{Site: e.Site(jar.Repository), Log: log}).Use(client)
	return tip.Answer(ctx, s, e.Thread, jar)
}

// ownRegisters reads the default branch through the job's checkout.
func (e *Env) ownRegisters(ctx context.Context) (_ *ledger.Registers, err error) {
	remote, err := e.checkout(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, remote.Repo.Close()) }()
	main := "refs/heads/" + e.DefaultBranch
	refs, err := remote.Refs(ctx, main)
	if err == nil {
		err = remote.Fetch(ctx, refs[main])
	}
	if err != nil {
		return nil, err
	}
	return registersAt(remote.Repo, refs[main])
}

// registers fetches a ledger's last commit alone, and none of its coins.
func (e *Env) registers(ctx context.Context, repository string) (_ *ledger.Registers, err error) {
	if _, err := os.Stat(filepath.Join(e.Workspace, ".git")); err == nil && repository == e.Repository && e.DefaultBranch != "" {
		return e.ownRegisters(ctx)
	}
	dir, err := os.MkdirTemp("", "gitcoin-ledger-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	repo, err := gitdb.Init(ctx, dir, "unused")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, repo.Close()) }()
	repo.Env, repo.FetchMissing = gitdb.TokenEnv(e.ServerURL, e.Token), true
	if _, err := repo.Git(ctx, "fetch", "--quiet", "--no-tags", "--depth=1", "--filter=blob:none", "--", e.ServerURL+"/"+repository+".git", "HEAD"); err != nil {
		return nil, err
	}
	head, err := repo.Resolve(ctx, "FETCH_HEAD")
	if err != nil {
		return nil, err
	}
	return registersAt(repo, head)
}

func registersAt(repo *gitdb.Repo, head object.ID) (*ledger.Registers, error) {
	c, err := chain.At(repo, head)
	if err != nil {
		return nil, err
	}
	state, err := c.State()
	if err != nil {
		return nil, err
	}
	return &state.Registers, nil
}
