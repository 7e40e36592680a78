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

// AnswerTip answers the event's comment or closed issue, for the ledger that the
// jar names, or else this repository's own. It needs no checkout.
func (e *Env) AnswerTip(ctx context.Context, log io.Writer, jar tip.Jar, options ...rest.Option) error {
	jar.Repository = cmp.Or(jar.Repository, e.Repository)
	client, err := e.client(ctx, options)
	if err == nil {
		_, _, err = rest.SplitRepository(jar.Repository)
	}
	if err != nil {
		return err
	}
	source := &ledgerSource{env: e, repository: jar.Repository}
	jar.Load = source.load
	s := (&step.Step{Site: e.Site(jar.Repository), Log: log}).Use(client)
	err = tip.Answer(ctx, s, e.Thread, jar)
	return errors.Join(err, source.close())
}

// A ledgerSource fetches a ledger's last commit, and then each file that is read.
type ledgerSource struct {
	env        *Env
	repository string

	// These are set by load: what it has opened, and any folder that it has made.
	repo *gitdb.Repo
	dir  string
}

func (s *ledgerSource) load(ctx context.Context) (*chain.Chain, error) {
	c, err := s.openTip(ctx)
	if err == nil {
		_, err = c.State()
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot read the ledger %s: %w", s.repository, err),
			"check --ledger in this workflow; a private ledger can be read only from its own repository")
	}
	return c, nil
}

func (s *ledgerSource) openTip(ctx context.Context) (*chain.Chain, error) {
	e := s.env
	fetch := s.fetchAlone
	_, err := os.Stat(filepath.Join(e.Workspace, ".git"))
	if err == nil && s.repository == e.Repository && e.DefaultBranch != "" {
		fetch = s.fetchOwn
	}
	head, err := fetch(ctx)
	if err != nil {
		return nil, err
	}
	return chain.At(s.repo, head)
}

// fetchOwn reads the default branch through the job's checkout.
func (s *ledgerSource) fetchOwn(ctx context.Context) (object.ID, error) {
	remote, err := s.env.checkout(ctx)
	if err != nil {
		return object.ID{}, err
	}
	s.repo = remote.Repo
	main := "refs/heads/" + s.env.DefaultBranch
	refs, err := remote.Refs(ctx, main)
	if err != nil {
		return object.ID{}, err
	}
	return refs[main], remote.Fetch(ctx, refs[main])
}

// fetchAlone makes a checkout of the ledger's last commit, with none of its files.
func (s *ledgerSource) fetchAlone(ctx context.Context) (head object.ID, err error) {
	s.dir, err = os.MkdirTemp("", "gitcoin-ledger-")
	if err != nil {
		return object.ID{}, err
	}
	theirs := *s.env
	theirs.Repository = s.repository
	theirs.Workspace = s.dir

	empty, err := gitdb.Init(ctx, s.dir, "ledger")
	if err != nil {
		return object.ID{}, err
	}
	empty.Env = gitdb.TokenEnv(theirs.ServerURL, theirs.Token)
	_, err = empty.Git(ctx, "fetch", "--quiet", "--no-tags", "--depth=1", "--filter=blob:none", "--update-head-ok",
		"--", theirs.CloneURL(), "HEAD:refs/heads/ledger")
	if err := errors.Join(err, empty.Close()); err != nil {
		return object.ID{}, err
	}
	remote, err := theirs.checkout(ctx)
	if err != nil {
		return object.ID{}, err
	}
	s.repo = remote.Repo
	return s.repo.Resolve(ctx, "HEAD")
}

func (s *ledgerSource) close() error {
	var err error
	if s.repo != nil {
		err = s.repo.Close()
	}
	if s.dir != "" {
		err = errors.Join(err, os.RemoveAll(s.dir))
	}
	return err
}
