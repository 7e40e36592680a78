package wallet

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// Reviews judges and tallies the open proposals, or only the user's.
func (w *Wallet) Reviews(ctx context.Context, onlyMine bool) (all []*Standing, err error) {
	var who author
	if onlyMine {
		if who.name, err = w.Name(ctx); err != nil {
			return nil, err
		}
		who.login = w.account.Login
	}
	if w.State.Policy.HasForge() && (w.Session != nil || !w.State.Policy.Slips) {
		if all, err = w.openPulls(ctx, onlyMine); err != nil {
			return nil, err
		}
	}
	if len(w.State.Policy.Funds) > 0 {
		who = author{} // one signer's payment may wait for another's
	}
	o, err := w.gather(ctx, who)
	if err == nil {
		err = o.warnOfLost(who)
	}
	if err != nil {
		return nil, err
	}
	for _, s := range o.slips {
		if !s.offered() || onlyMine && who.name == "" && !w.isMine(s) {
			continue
		}
		if r, err := o.stand(ctx, s); err != nil {
			return nil, err
		} else if r.Pull.Open && !r.Landed {
			all = append(all, r)
		}
	}
	all = append(all, slices.DeleteFunc(o.unreadable, func(r *Standing) bool {
		return !r.Pull.Open || onlyMine && !ledger.SameName(r.Pull.Author.Login, w.account.Login)
	})...)
	slices.SortStableFunc(all, func(a, b *Standing) int { return a.Pull.Number - b.Pull.Number })
	return all, nil
}

func (w *Wallet) openPulls(ctx context.Context, onlyMine bool) ([]*Standing, error) {
	if err := w.needAPI(); err != nil {
		return nil, err
	}
	pulls, err := w.Session.Client.OpenPulls(ctx)
	if err != nil {
		return nil, err
	}
	// One that has left the list by landing must have reached the chain too.
	if err := w.refresh(ctx); err != nil {
		return nil, err
	}
	return w.read(ctx, slices.DeleteFunc(pulls, func(p forge.Pull) bool {
		return p.BaseBranch != w.Session.Upstream.DefaultBranch || onlyMine && !ledger.SameName(p.Author.Login, w.account.Login)
	}))
}

// myPulls is empty where there is no forge to ask. [Wallet.Name] must have found the user.
func (w *Wallet) myPulls(ctx context.Context) ([]*Standing, error) {
	if w.Session == nil || w.Session.Client == nil {
		return nil, nil
	}
	mine, err := w.openPulls(ctx, true)
	if err != nil && !w.hasToken() {
		w.Warn("your open pull requests were not checked: %v", err)
		return nil, nil
	}
	return mine, err
}

func (w *Wallet) read(ctx context.Context, pulls []forge.Pull) (reviews []*Standing, err error) {
	heads := make([]object.ID, len(pulls))
	for i, p := range pulls {
		if heads[i], err = object.ParseID(p.Head); err != nil {
			return nil, fmt.Errorf("the head of #%d: %w", p.Number, err)
		}
	}
	if err := w.Clone.Fetch(ctx, w.Session.Remote, heads...); err != nil {
		return nil, err
	}
	for _, p := range pulls {
		r, err := proposal.Read(ctx, w.Session.Client, w.Chain, p)
		if err != nil {
			return nil, err
		}
		reviews = append(reviews, &Standing{Review: r, now: w.now()})
	}
	return reviews, nil
}
