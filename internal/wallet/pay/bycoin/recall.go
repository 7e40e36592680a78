package bycoin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// unknownID stands for an id of which only a hash is known. No user's id has a line end.
const unknownID = "\n"

// recalled is what a run knows of earlier payments.
type recalled struct {
	// same has those of the run's order.
	same []*journal.Payment
	// named is the one of those that has the run's id, if any.
	named *journal.Payment
	// others has the rest of the payer's journal.
	others []*journal.Payment
	// idPulls has the pull requests from the branch of the run's id.
	idPulls []forge.Pull
}

func (e *recalled) has(t *journal.Transfer) bool {
	return slices.ContainsFunc(e.same, func(p *journal.Payment) bool { return p.Has(t) })
}

// recall finds the earlier payments of the run's order: in the journal, on the forge and in the inbox.
func (r *run) recall(ctx context.Context) error {
	if err := r.recallJournal(); err != nil {
		return err
	}
	if r.order.ID != "" {
		if err := r.recallID(ctx); err != nil {
			return err
		}
	}
	r.recallSlips()
	return r.recallPulls(ctx)
}

func (r *run) recallJournal() error {
	if !r.order.Again && r.order.ID == "" {
		if err := r.payer.Journal.CheckOrder(r.digest); err != nil {
			return err
		}
	}
	payments, err := r.payer.tidyJournal(r.purse.set, r.digest)
	if err != nil {
		return err
	}
	for _, p := range payments {
		switch {
		case r.order.ID != "" && p.ID == r.order.ID:
			// It is for recallID.
		case p.Order == r.digest:
			r.earlier.same = append(r.earlier.same, p)
		default:
			r.earlier.others = append(r.earlier.others, p)
		}
	}
	slices.SortStableFunc(r.earlier.same, func(a, b *journal.Payment) int { return b.Touched.Compare(a.Touched) })
	return nil
}

// recallID joins all that was signed under the run's id, by this clone or another, into one payment.
func (r *run) recallID(ctx context.Context) error {
	p, err := r.payer.Journal.Payment(r.purse.Owner, r.order.ID)
	if err != nil {
		return err
	}
	saved := p != nil
	if !saved {
		p = &journal.Payment{Order: r.digest, ID: r.order.ID, Stage: journal.Reported}
	}
	pulls, err := r.pullsWithID(ctx, saved)
	if err != nil {
		return err
	}
	landed, err := r.landedWithID(ctx)
	if err != nil {
		return err
	}
	for _, t := range slices.Concat(pulls, r.slipsWithID(), landed) {
		// What was posted can be edited, so the journal's word stands.
		if !p.Has(t) && (!saved || t.Order() == p.Order) {
			p.Transfers = append(p.Transfers, t)
		}
	}
	for _, t := range p.Transfers {
		if t.Order() != r.digest {
			err := fmt.Errorf("the id %q belongs to another payment, with other recipients, amounts or memos: %s",
				r.order.ID, r.payer.Ledger.InUnit(t.Tx.Title()))
			return console.Refuse(err, "give each payment an id of its own")
		}
	}
	if p.Transfers != nil {
		r.earlier.named = p
		r.earlier.same = append(r.earlier.same, p)
	} else if branch := r.purse.set.Unfetched; branch != "" {
		err := fmt.Errorf("%s could not be fetched, and may hold the payment with this id; nothing was sent", branch)
		return hint.With(err, "run this again; if that branch is damaged, delete it from the remote")
	}
	return nil
}

// pullsWithID returns the transfers in the pull requests from the id's branch. Saved says that the journal has the id.
func (r *run) pullsWithID(ctx context.Context, saved bool) ([]*journal.Transfer, error) {
	var err error
	r.earlier.idPulls, err = r.payer.Routes.Pulls.From(ctx, route.IDBranch(r.idKey(r.order.ID)))
	if err != nil {
		return nil, console.Retry(err)
	}
	var all []*journal.Transfer
	for _, pull := range r.earlier.idPulls {
		if t := transferIn(proposal.FromPull(pull)); t != nil {
			all = append(all, t)
		} else if pull.Merged && !saved {
			err := fmt.Errorf("#%d has this id and was merged, but its body is no longer a transfer", pull.Number)
			return nil, hint.With(err, "see in `gitcoin history` what it paid")
		}
	}
	return all, nil
}

// slipsWithID returns the transfers in the issues and inbox branches that show the run's id.
func (r *run) slipsWithID() []*journal.Transfer {
	set := r.purse.set
	slips := set.Slips
	if utxo.IsFund(r.purse.Owner) {
		slips = set.Originals() // a fund's set has the issues of several people
	}
	var all []*journal.Transfer
	for _, s := range slips {
		if !route.ShowsID(s.Text, r.idKey(r.order.ID)) {
			continue
		}
		// An issue has an author. Anyone who may push can write to the inbox.
		if s.Way == journal.ByInbox && !s.SignedIn(set.Tip) {
			continue
		}
		if t := transferOf(s); t != nil {
			all = append(all, t)
		}
	}
	return all
}

// landedWithID returns a fund's landed transfers with the run's id that the signers of today did not post.
func (r *run) landedWithID(ctx context.Context) ([]*journal.Transfer, error) {
	l := r.payer.Ledger
	if !utxo.IsFund(r.purse.Owner) || !l.HasToken() {
		return nil, nil
	}
	var all []*journal.Transfer
	for paid, err := range l.Chain.PaidBy(r.purse.Owner, time.Time{}) {
		if err != nil {
			return nil, err
		}
		s := pending.NewSlip(paid.Slip)
		known := r.purse.set.Slip(s.ID)
		if known != nil && known.Post.OnForge() || !pending.PaysAlike(paid.Payments, r.order.Payments) {
			continue
		}
		issue, err := l.Session.Client.Issue(ctx, paid.Number)
		if err != nil && !errors.Is(err, forge.ErrNotFound) {
			return nil, console.Retry(err)
		}
		if t := transferOf(s); t != nil && route.ShowsID(issue.Body, r.idKey(r.order.ID)) {
			all = append(all, t)
		}
	}
	return all, nil
}

// recallSlips finds the slips of the run's order that no payment of the journal has.
func (r *run) recallSlips() {
	set := r.purse.set
	for _, s := range set.Originals() {
		if !set.Coins.Funded(s.ID) || journal.OrderOf(s.Payer(), s.Payments) != r.digest {
			continue
		}
		if t := transferOf(s); t != nil && !r.earlier.has(t) {
			r.earlier.same = append(r.earlier.same, foundPayment(t, s.Post.Created, route.ShowsAnyID(s.Text)))
		}
	}
}

// recallPulls finds the user's pull requests of the run's order that no payment of the journal has.
func (r *run) recallPulls(ctx context.Context) error {
	var pulls []proposal.Proposal
	for _, e := range r.purse.open {
		if !e.IsSlip() {
			pulls = append(pulls, e.Proposal)
		}
	}
	closed, err := r.payer.Routes.Pulls.LatelyClosed(ctx)
	if err != nil {
		return console.Retry(err)
	}
	for _, pull := range append(pulls, proposal.FromPulls(closed)...) {
		if pull.Merged || !ledger.SameName(pull.Author.Login, r.payer.User.Account().Login) {
			continue
		}
		t := transferIn(pull)
		if t == nil || t.Order() != r.digest || r.earlier.has(t) {
			continue
		}
		p := foundPayment(t, pull.Created, route.IsIDBranch(t.Branch))
		left, err := notDead(r.purse.set, p)
		if err != nil {
			return err
		}
		if left != nil || pull.Open {
			r.earlier.same = append(r.earlier.same, p)
		}
	}
	return nil
}

// foundPayment returns the payment of a transfer that another clone has posted.
func foundPayment(t *journal.Transfer, posted time.Time, hasID bool) *journal.Payment {
	p := &journal.Payment{Order: t.Order(), Stage: journal.Reported, Touched: posted, Transfers: []*journal.Transfer{t}}
	if hasID {
		p.ID = unknownID
	}
	return p
}
