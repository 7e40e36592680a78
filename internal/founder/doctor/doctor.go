// Package doctor looks over a clone, its ledger and its repository's settings,
// and names a fix for each thing that is wrong. Only [Live] changes anything.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
)

// A Status is how a check came out.
type Status string

// The statuses.
const (
	OK Status = "ok"
	// Warning is for what works today, and is worth mending.
	Warning Status = "warning"
	Failure Status = "failure"
	// Skipped is for what could not be checked.
	Skipped Status = "skipped"
)

// A Check is one finding. Its text can quote a stranger's.
type Check struct {
	Subject string `json:"subject"`
	Status  Status `json:"status"`
	Detail  string `json:"detail"`
	Fix     string `json:"fix,omitzero"`
}

// A Report gets each check as it is made.
type Report func(Check)

func (r Report) ok(subject, format string, args ...any) {
	r(Check{Subject: subject, Status: OK, Detail: fmt.Sprintf(format, args...)})
}

// problem reports an error, with its own next step if it has one.
func (r Report) problem(subject string, status Status, err error, fix string) {
	r(Check{Subject: subject, Status: status, Detail: err.Error(), Fix: cmp.Or(hint.Of(err), fix)})
}

// Options say what to look at.
type Options struct {
	Dir string
	// KeyFile, if set, is the user's key.
	KeyFile string
}

// Examine makes every check that it can: with no remote or token, those of the
// clone's own ledger. An error means that it could not go on.
func Examine(ctx context.Context, o Options, r Report) error {
	c, err := clone.Open(ctx, o.Dir)
	if err != nil {
		return err
	}
	defer c.Close()
	if c.Shallow {
		r(Check{"clone", Warning, "it is shallow", gitdb.CureShallow})
	}
	tracker, err := trust.Open(ctx, c, nil)
	if err != nil {
		return err
	}
	if l := setup.Forgeless(ctx, c); l != nil {
		s, _ := session.Open(ctx, c) // the check of the remote reports what is wrong with it
		r.history(ctx, tracker, c, s)
		return r.withoutForge(ctx, c, l, o.KeyFile)
	}
	s, me, err := r.connect(ctx, c)
	if err != nil {
		return err
	}
	r.history(ctx, tracker, c, s)
	l, err := read(ctx, c, s)
	if err != nil {
		r.problem("ledger", Failure, err, "run `gitcoin audit` to find the commit that broke it")
		return ctx.Err()
	}
	if err := r.ledger(ctx, l); err != nil {
		return err
	}
	if me.Login == "" {
		r(Check{Subject: "settings", Status: Skipped, Detail: "your key and the repository's settings are checked once the forge knows you"})
		return ctx.Err()
	}
	r.forge(l.Policy)
	r.key(l, me, o.KeyFile)
	items, err := l.Inspect(ctx)
	for _, item := range items {
		r(checkOf(item))
	}
	return err
}

// connect returns nil if the ledger could not be fetched, and the zero User if
// the API cannot be used. A rate limit is no finding, but an error.
func (r Report) connect(ctx context.Context, c *clone.Clone) (*session.Session, forge.User, error) {
	s, err := session.Open(ctx, c)
	if err != nil {
		r.problem("remote", Failure, err, "check the address with `git remote -v`, and your git credentials")
		return nil, forge.User{}, ctx.Err()
	}
	r.ok("remote", "%s", cmp.Or(s.Upstream.FullName, s.Remote))
	if s.Elsewhere != nil {
		r.problem("forge", Failure, s.Elsewhere, "")
		return s, forge.User{}, ctx.Err()
	}
	me, err := s.Me(ctx)
	if errors.Is(err, forge.ErrRateLimited) {
		return nil, forge.User{}, err
	} else if err != nil {
		r.problem("token", Failure, err, "check the network and the token; on GitHub, `gh auth status` does")
		return s, forge.User{}, ctx.Err()
	}
	r.ok("token", "that of %s, from %s", me.Login, s.Token.Source)
	return s, me, nil
}

// forge has nothing left to check, since a session gives no account anywhere but at home.
func (r Report) forge(p ledger.Policy) {
	if p.Home == "" {
		r.ok("forge", "%s, as in the policy, which names no host", p.Where())
	} else {
		r.ok("forge", "%s, as in the policy", p.Where())
	}
}

func read(ctx context.Context, c *clone.Clone, s *session.Session) (*setup.Ledger, error) {
	if s != nil {
		return setup.Read(ctx, s)
	}
	tip, err := c.LedgerTip(ctx)
	if err != nil {
		return nil, err
	}
	local, err := chain.At(c.Repo, tip)
	if err != nil {
		return nil, err
	}
	return setup.At(local)
}

func checkOf(item setup.Item) Check {
	c := Check{Subject: item.Subject, Status: Failure, Detail: item.Found, Fix: item.Manual}
	switch {
	case item.Right() && item.Advice != "":
		c.Status, c.Fix = Warning, item.Advice
	case item.Right():
		c.Status = OK
	case item.Unknown:
		c.Status, c.Fix = Skipped, ""
	case item.Optional:
		c.Status = Warning
	}
	if item.Apply != nil {
		c.Fix = "run `gitcoin setup`"
	}
	return c
}
