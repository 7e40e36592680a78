package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// publish pushes the branch and opens its pull request.
func (w *Wallet) publish(ctx context.Context, r *Receipt) error {
	if w.Session == nil {
		return nil
	}
	fork, err := w.Session.Fork(ctx)
	if err != nil {
		return err
	}
	if err := w.push(ctx, fork, r); err != nil {
		return err
	}
	if r.Pushed = true; !w.hasToken() {
		r.URL = w.Session.CompareURL(fork, r.Branch)
		return nil
	}
	pull, err := w.Session.Client.OpenPull(ctx, forge.NewPull{
		Title: r.Title, Body: r.Body, HeadOwner: fork.Owner, HeadBranch: r.Branch, BaseBranch: w.Session.Upstream.DefaultBranch,
	})
	if err != nil {
		var lookErr error
		if pull, lookErr = w.pullOf(ctx, r); lookErr != nil || !pull.Open {
			return again(err)
		}
	}
	r.Pull, r.URL = pull.Number, pull.URL
	return nil
}

// pullsFrom lists the user's pull requests from a branch, in any state, oldest first.
func (w *Wallet) pullsFrom(ctx context.Context, branch string) ([]forge.Pull, error) {
	owner, err := w.Session.ForkOwner(ctx)
	if err != nil {
		return nil, err
	}
	pulls, err := w.Session.Client.PullsFrom(ctx, owner, branch)
	return slices.DeleteFunc(pulls, func(p forge.Pull) bool { return p.Author.ID != w.account.ID }), err
}

// pullOf returns the latest pull request from a receipt's branch, or the zero Pull.
func (w *Wallet) pullOf(ctx context.Context, r *Receipt) (forge.Pull, error) {
	pulls, err := w.pullsFrom(ctx, r.Branch)
	for _, pull := range slices.Backward(pulls) {
		// "Update branch" moves the head, and a name that the user chose may have served before.
		if pull.Head == r.Commit.String() || pull.Body == r.Body {
			return pull, nil
		}
	}
	return forge.Pull{}, err
}

func (w *Wallet) push(ctx context.Context, fork session.Fork, r *Receipt) error {
	err := w.pushPatiently(ctx, fork, r)
	// A fork that is behind takes the ledger's own workflows for the pusher's change.
	if wantsScope(err) && fork.Name != "" {
		w.say("Syncing %s, which is behind the ledger's workflows ...", fork.Name)
		if syncErr := w.Session.Sync(ctx, fork); syncErr != nil {
			w.Warn("%v", syncErr)
		} else {
			err = w.pushPatiently(ctx, fork, r)
		}
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, gitdb.ErrMoved) && !r.reusesBranch():
		return hint.With(fmt.Errorf("the remote has another branch named %s, which is left as it is", r.Branch), "name another with --branch")
	case wantsScope(err):
		return again(hint.With(err, "press \"Sync fork\" on your fork's page, or let your token push workflows with `gh auth refresh -s workflow`"))
	case !w.hasToken():
		return hint.With(err, "make origin a fork that you can push to, or set GH_TOKEN or GITEA_TOKEN so that one is made; the commit is on the branch %s", r.Branch)
	}
	return again(err)
}

func wantsScope(err error) bool {
	return errors.Is(err, gitdb.ErrRejected) && strings.Contains(err.Error(), "to create or update workflow")
}

// pushPatiently gives a fork that was made just now some time to appear.
func (w *Wallet) pushPatiently(ctx context.Context, fork session.Fork, r *Receipt) error {
	const patience = 16 * time.Second
	for pause := time.Second; ; pause *= 2 {
		if err := w.Clone.Push(ctx, fork.Remote, r.Branch, r.Commit); err == nil || !fork.Fresh || !clone.IsAbsent(err) || pause > patience {
			return err
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}
