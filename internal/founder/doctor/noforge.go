package doctor

import (
	"cmp"
	"context"

	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
)

// withoutForge checks a ledger that has no token, workflows or settings.
func (r Report) withoutForge(ctx context.Context, c *clone.Clone, l *setup.Ledger, keyFile string) error {
	r.ok("forge", "none: keys are the only identity, and `gitcoin settle` lands slips")
	remotes, err := c.Remotes(ctx)
	if err != nil {
		return err
	}
	if len(remotes) == 0 {
		r.ok("remote", "none: the ledger is on this machine alone")
	} else {
		r.remote(ctx, c, remotes[0].Name, l)
	}
	if err := r.ledger(ctx, l); err != nil {
		return err
	}
	r.ownKey(l, keyFile)
	return ctx.Err()
}

func (r Report) remote(ctx context.Context, c *clone.Clone, name string, l *setup.Ledger) {
	_, theirs, err := c.FetchDefault(ctx, name)
	inbox, errInbox := c.Inbox(ctx, name)
	switch ours := l.Chain.Tip(); {
	case err != nil || errInbox != nil:
		r.problem("remote", Failure, cmp.Or(err, errInbox), "check the address with `git remote -v`, and your git credentials")
	case theirs == ours:
		r.ok("remote", "%s has the same last block, and %s in its inbox", name, text.Count(len(inbox), "proposal"))
	case theirs.IsZero(), c.Descends(ctx, ours, theirs):
		r(Check{"remote", Warning, name + " lacks blocks that this clone has", "run `gitcoin settle --push`"})
	case c.Descends(ctx, theirs, ours):
		r(Check{"remote", Warning, name + " has blocks that this clone lacks, which are not checked here", "run `git pull --ff-only`"})
	default:
		r(Check{"remote", Failure, "this clone and " + name + " have diverged", "`gitcoin settle` says how to go on; never merge blocks"})
	}
}

// ownKey goes from the key to the name, since no account says who the user is.
func (r Report) ownKey(l *setup.Ledger, file string) {
	key, err := keyfile.Load(file)
	if keyfile.IsLocked(err) {
		r.lockedKey(file)
		return
	}
	if file != "" && err != nil {
		r.problem("key", Failure, err, "")
		return
	}
	for name, public := range l.Keys.All() {
		if file == "" {
			key, err = keyfile.Find(public)
		}
		if err == nil && key.Public == public {
			r.keyOf(l, name, file)
			return
		}
	}
	r(Check{"key", Warning, "none of yours is on this ledger, so you can settle and audit, but not be paid",
		"name its file with --key-file, or run `gitcoin register`"})
}
