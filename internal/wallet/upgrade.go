package wallet

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
)

// submitUpgrade is [Wallet.Submit], but if the user's own pull request for the
// same upgrade has fallen behind the coins, it builds that branch anew. Votes
// are for the policy alone, and so stay.
func (w *Wallet) submitUpgrade(ctx context.Context, d draft.Draft) (*Receipt, error) {
	mine, err := w.myPulls(ctx)
	if err != nil {
		return nil, err
	}
	r, err := w.commit(ctx, d)
	if err != nil {
		return nil, err
	}
	for _, open := range mine {
		if stranded, err := w.stranded(ctx, open, r); err != nil {
			return nil, err
		} else if !stranded {
			continue
		}
		fork, err := w.Session.Fork(ctx)
		if err == nil {
			err = w.Clone.Replace(ctx, fork.Remote, open.Pull.HeadBranch, open.Head, r.Commit)
		}
		if err != nil {
			return nil, again(err)
		}
		r.Branch, r.Pull, r.URL, r.Pushed, r.Resumed = open.Pull.HeadBranch, open.Pull.Number, open.Pull.URL, true, true
		return r, w.update(ctx, r)
	}
	return w.Submit(ctx, d)
}

// stranded reports whether an open upgrade has the policy of a new one, and
// cannot land as it is. A maintainer's merge needs every coin of the tip moved.
func (w *Wallet) stranded(ctx context.Context, open *Standing, fresh *Receipt) (bool, error) {
	if open.Kind() != ledger.KindPolicy || !w.hasToken() ||
		open.Refusal == nil && (!open.NeedsMaintainer() || w.Clone.Descends(ctx, open.Head, w.Chain.Tip())) {
		return false, nil
	}
	theirs, err := w.Clone.FileAt(open.Head, ledger.PolicyPath)
	if err != nil {
		return false, err
	}
	ours, err := w.Clone.FileAt(fresh.Commit, ledger.PolicyPath)
	return theirs == ours, err
}
