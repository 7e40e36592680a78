package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
)

const (
	// folderLimit is the most entries that GitHub advises for one folder.
	folderLimit = 3000
	// upgradeFrom leaves room for a payout to 500 recipients while validators vote.
	upgradeFrom = folderLimit - 500
)

func (r Report) ledger(ctx context.Context, l *setup.Ledger) error {
	if err := errors.Join(r.size(l), r.audit(ctx, l)); err != nil {
		return err
	}
	if l.HasPolicy {
		r(checkRules(l.Policy))
	}
	for _, f := range l.Policy.Funds {
		r(CheckFund(&l.Registers, f))
	}
	if !l.Policy.HasForge() {
		return nil
	}
	if problem := l.Workflows.Problem; problem != nil && l.Policy.Forge == ledger.Gitea {
		r(Check{"workflows", Warning, problem.Error() + ", so `settle` must run from cron", l.WorkflowCure()})
	} else if problem != nil {
		r(Check{"workflows", Failure, problem.Error(), l.WorkflowCure()})
	} else {
		r.ok("workflows", "they run the tools of %s", l.Workflows.Tools)
		r.slips(l)
	}
	if l.HasPolicy {
		r.accounts(l)
	}
	return nil
}

// checkRules recommends rules 2. A ledger under rules 1 is sound, so that is no warning.
func checkRules(p ledger.Policy) Check {
	c := Check{Subject: "rules", Status: OK, Detail: "2, under which each payment lands once"}
	if !p.PaysByID() {
		c.Detail = "1; rules 2 are recommended, for payments that land once and for bounties: " +
			"upgrade the tools everywhere, and run `gitcoin propose rules=2 unclaimed_days=90`"
	}
	return c
}

// slips finds workflows from before slips, whose tools stop at the policy that allows them.
func (r Report) slips(l *setup.Ledger) {
	events, _ := workflow.Events(l.Workflows.Files[step.WorkflowSettle]) // a file that cannot be read runs on none
	if l.Policy.Slips && !slices.Contains(events, "issues") {
		r(Check{"slips", Warning, "the policy takes them, and no issue starts " + step.WorkflowSettle, l.WorkflowCure()})
	}
}

func (r Report) size(l *setup.Ledger) error {
	coins := 0
	for f, err := range l.Chain.Repo.Files(l.Chain.Tree(), ledger.CoinsDir) {
		if err != nil {
			return err
		}
		if !ledger.IsPlaceholder(f.Path) {
			coins++
		}
	}
	c := Check{Subject: "ledger", Status: OK, Detail: fmt.Sprintf("%s in format %d, %s", text.Count(coins, "coin"), l.Policy.Format, text.Count(l.Keys.Len(), "key"))}
	switch {
	case !l.HasPolicy:
		c.Status, c.Detail, c.Fix = Warning, c.Detail+", and no policy file", l.WorkflowCure()
	case l.Policy.Format == ledger.Format1 && l.Policy.Forge == ledger.GitHub && coins >= upgradeFrom:
		c.Status, c.Fix = Warning, "upgrade with `gitcoin propose --format 2`"
		c.Detail += fmt.Sprintf("; GitHub advises at most %s files in a folder", text.Number(folderLimit))
	}
	r(c)
	return nil
}

func (r Report) audit(ctx context.Context, l *setup.Ledger) error {
	repo := l.Chain.Repo
	// One request for each old coin would take hours, so a partial clone gets the cure.
	defer func(fetch bool) { repo.FetchMissing = fetch }(repo.FetchMissing)
	repo.FetchMissing = false
	var votes turnout
	report, err := audit.Run(ctx, repo, audit.Options{Tip: l.Chain.Tip(), Visit: votes.visit})
	if _, missing := errors.AsType[*gitdb.MissingError](err); missing || err != nil && repo.Shallow {
		r.problem("audit", Skipped, err, "")
		return nil
	} else if err != nil {
		return err
	}
	for _, f := range report.Findings {
		if f.Severity == audit.Failure {
			r(Check{"audit", Failure, fmt.Sprintf("it fails at %s: %s", f.Commit.Short(), f.Message), "run `gitcoin audit`, and see Recovery in docs/auditing.md"})
			return nil
		}
	}
	r.ok("audit", "%s after the genesis, all valid", text.Count(report.Blocks, "block"))
	if err := l.Chain.CheckDate(time.Now()); errors.Is(err, chain.ErrDatedAhead) {
		r(Check{"date", Failure, err.Error(), hint.Of(err)})
	} else if err != nil {
		return err
	}
	r(votes.check())
	return nil
}

func (r Report) accounts(l *setup.Ledger) {
	var unbound, kept []string
	for name := range l.Keys.All() {
		if l.Unbound(name) {
			kept = append(kept, name)
		} else if !l.Accounts.Has(name) {
			unbound = append(unbound, name)
		}
	}
	switch {
	case kept != nil:
		r(Check{"accounts", Warning, "since the move, no account here can pay or vote for " + text.Cut(strings.Join(kept, ", "), 200), "each runs `gitcoin bind`"})
	case unbound != nil:
		r(Check{"accounts", Warning,
			fmt.Sprintf("no account id is bound to %s, so after a rename the vote would go to whoever takes the login", text.Cut(strings.Join(unbound, ", "), 200)),
			"each runs `gitcoin rotate-key`, since the block that lands a key binds the id"})
	default:
		r.ok("accounts", "each key is bound to an account id")
	}
}

func (r Report) key(l *setup.Ledger, me forge.User, file string) {
	name, err := l.Identify(ledger.Account{Login: me.Login, ID: me.ID})
	if err != nil && l.Unbound(me.Login) {
		r(Check{"key", Warning, err.Error(), "if that name is yours, run `gitcoin bind`"})
		return
	} else if err != nil {
		r(Check{"key", Failure, err.Error(), "use the token of that account; if the id was mistyped at the founding, found the ledger anew"})
		return
	}
	r.keyOf(l, name, file)
}

// lockedKey reports a file that only its passphrase would identify. The doctor asks for none.
func (r Report) lockedKey(file string) {
	r(Check{
		Subject: "key",
		Status:  Warning,
		Detail:  file + " is locked in a way that hides whose key it is",
		Fix:     fmt.Sprintf("`gitcoin keygen --show %s` prints its public half, to compare with the ledger's", file),
	})
}

func (r Report) keyOf(l *setup.Ledger, name, file string) {
	var err error
	want, registered := l.Keys.Get(name)
	if !registered {
		r(Check{"key", Warning, name + " has none on this ledger, and so can receive but not send", "run `gitcoin register`"})
		return
	}
	const lost = "name its file with --key-file; if it is lost, run `gitcoin recover-key`"
	var key *keyfile.Key
	if file == "" {
		key, err = keyfile.Find(want)
	} else {
		key, err = keyfile.Load(file)
	}
	switch {
	case keyfile.IsLocked(err):
		r.lockedKey(file)
	case err != nil:
		r.problem("key", Failure, err, lost)
	case key.Public != want:
		r(Check{"key", Failure, fmt.Sprintf("%s is not the key that the ledger has for %s", key.Source, name), lost})
	case key.Exposed:
		r(Check{"key", Warning, "other users of this machine can read " + key.Source, "run `chmod 600` on it"})
	default:
		r.ok("key", "that of %s is in %s", name, key.Source)
	}
}
