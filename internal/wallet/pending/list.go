package pending

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// List returns the open proposals, or only the user's, and the set that the slips among them are from.
func (r *Reader) List(ctx context.Context, onlyMine bool) ([]*Entry, *Set, error) {
	var filter Filter
	if onlyMine {
		name, err := r.User.Name(ctx)
		if err != nil {
			return nil, nil, err
		}
		filter = Filter{Name: name, Login: r.User.Account().Login}
	}
	var all []*Entry
	if policy := r.Ledger.State.Policy; policy.HasForge() && (r.Ledger.Session != nil || !policy.Slips) {
		var err error
		all, err = r.openPulls(ctx, onlyMine)
		if err != nil {
			return nil, nil, err
		}
	}
	if len(r.Ledger.State.Policy.Funds) > 0 {
		filter = Filter{} // one signer's payment may wait for another's
	}
	set, err := r.Read(ctx, filter)
	if err != nil {
		return nil, nil, err
	}
	for _, s := range set.Slips {
		if !s.Offered() || onlyMine && filter.Name == "" && !r.User.Wrote(s.Slip) {
			continue
		}
		e, err := set.Entry(ctx, s)
		if err != nil {
			return nil, nil, err
		}
		// A file stays where it is once its id is used, and nothing closes it.
		if e.Open && !e.Landed && (e.Used == nil || s.Seen()) {
			all = append(all, e)
		}
	}
	for _, e := range set.unreadable {
		if e.Open && (!onlyMine || r.isMine(e.Author)) {
			all = append(all, e)
		}
	}
	slices.SortStableFunc(all, func(a, b *Entry) int { return a.Number - b.Number })
	return all, set, nil
}

func (r *Reader) isMine(author forge.User) bool {
	return ledger.SameName(author.Login, r.User.Account().Login)
}

// MyPulls returns the user's open pull requests, or none where there is no forge to ask.
// [identity.User.Name] must have found the user.
func (r *Reader) MyPulls(ctx context.Context) ([]*Entry, error) {
	if !r.Ledger.HasClient() {
		return nil, nil
	}
	mine, err := r.openPulls(ctx, true)
	if err != nil && !r.Ledger.HasToken() {
		r.Console.Warn("your open pull requests were not checked: %v", err)
		return nil, nil
	}
	return mine, err
}

func (r *Reader) openPulls(ctx context.Context, onlyMine bool) ([]*Entry, error) {
	if err := r.Ledger.NeedAPI(); err != nil {
		return nil, err
	}
	pulls, err := r.Ledger.Session.Client.OpenPulls(ctx)
	if err != nil {
		return nil, err
	}
	// One that has left the list by landing must have reached the chain too.
	if err := r.Ledger.Refresh(ctx); err != nil {
		return nil, err
	}
	pulls = slices.DeleteFunc(pulls, func(p forge.Pull) bool {
		return p.BaseBranch != r.Ledger.Session.Upstream.DefaultBranch || onlyMine && !r.isMine(p.Author)
	})
	return r.judgePulls(ctx, pulls)
}

// judgePulls fetches the heads of some open pull requests, judges them, and counts their votes.
func (r *Reader) judgePulls(ctx context.Context, pulls []forge.Pull) ([]*Entry, error) {
	var heads []object.ID
	for _, pull := range pulls {
		head, err := object.ParseID(pull.Head)
		if err != nil {
			return nil, fmt.Errorf("the head of #%d: %w", pull.Number, err)
		}
		heads = append(heads, head)
	}
	if err := r.Ledger.Clone.Fetch(ctx, r.Ledger.Remote(), heads...); err != nil {
		return nil, err
	}
	var entries []*Entry
	for _, pull := range pulls {
		e, err := r.judgeAlone(proposal.FromPull(pull))
		if err != nil {
			return nil, err
		}
		if err := e.ReadVotes(ctx, r.Ledger.Session.Client); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// Promised returns what an account's slips will pay others when they land, and how many
// they are. For a person, it asks the forge only if the clone wrote a slip that could land.
func (r *Reader) Promised(ctx context.Context, account string) (sum utxo.Amount, count int, err error) {
	filter := Filter{Name: account}
	if !utxo.IsFund(account) {
		s, err := r.savedPayment(account)
		if s == nil {
			return 0, 0, err
		}
		filter = r.filterFor(s)
	}
	set, err := r.Read(ctx, filter)
	if err != nil {
		return 0, 0, err
	}
	slips, err := set.Outgoing(ctx, account)
	return Leaving(slips, account), len(slips), err
}

// savedPayment returns a payment in the journal that is on its way and could be the next to land, or nil.
func (r *Reader) savedPayment(payer string) (*Slip, error) {
	saved, err := r.savedSlips()
	if err != nil {
		return nil, err
	}
	for _, s := range saved {
		if !ledger.SameName(s.Payer(), payer) || !s.Offered() || !s.Expires.After(r.Ledger.Now()) {
			continue
		}
		canLand, err := couldBeNext(r.Ledger.State, s)
		if err != nil {
			return nil, err
		}
		if canLand {
			return s, nil
		}
	}
	return nil, nil
}

// couldBeNext reports whether a slip is a payment whose id is free, or whose first coin is unspent.
func couldBeNext(state *ledger.State, s *Slip) (bool, error) {
	switch {
	case s.NamesCoins():
		_, unspent, err := state.Coin(s.Inputs[0])
		return unspent, err
	case ledger.Kind(s.Kind).PicksCoins():
		used, err := state.UsedID(s.Payer(), s.PaymentID)
		return used == nil, err
	default:
		return false, nil
	}
}
