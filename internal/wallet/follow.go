package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step/review"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Reviews judges and tallies the open pull requests, or only the user's.
func (w *Wallet) Reviews(ctx context.Context, onlyMine bool) ([]*review.Review, error) {
	if err := w.needAPI(); err != nil {
		return nil, err
	}
	if onlyMine {
		if _, err := w.Name(ctx); err != nil {
			return nil, err
		}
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

// myReviews is empty where there is no forge to ask.
func (w *Wallet) myReviews(ctx context.Context) ([]*review.Review, error) {
	if w.Session == nil || w.Session.Client == nil {
		return nil, nil
	}
	mine, err := w.Reviews(ctx, true)
	if err != nil && !w.hasToken() {
		w.Warn("your open pull requests were not checked: %v", err)
		return nil, nil
	}
	return mine, err
}

func (w *Wallet) read(ctx context.Context, pulls []forge.Pull) (reviews []*review.Review, err error) {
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
		r, err := review.Read(ctx, w.Session.Client, w.Chain, p)
		if err != nil {
			return nil, err
		}
		reviews = append(reviews, r)
	}
	return reviews, nil
}

// Review reads one pull request afresh. One that is closed is not judged.
func (w *Wallet) Review(ctx context.Context, number int) (*review.Review, error) {
	if err := w.needAPI(); err != nil {
		return nil, err
	}
	// In this order, a merge in between shows as a merge, and not as a spent coin.
	if err := w.refresh(ctx); err != nil {
		return nil, err
	}
	pull, err := w.Session.Client.Pull(ctx, number)
	switch {
	case errors.Is(err, forge.ErrNotFound):
		return nil, hint.With(err, "`gitcoin status` lists the open ones")
	case err != nil:
		return nil, err
	case pull.BaseBranch != w.Session.Upstream.DefaultBranch:
		return nil, fmt.Errorf("#%d is for the branch %.60q, and so is no proposal for the ledger", number, pull.BaseBranch)
	case !pull.Open:
		if err := w.refresh(ctx); err != nil {
			return nil, err
		}
		return review.Judge(w.Chain, pull)
	}
	reviews, err := w.read(ctx, []forge.Pull{pull})
	if err != nil {
		return nil, err
	}
	return reviews[0], nil
}

// Failure returns why a pull request will not land as it stands, or nil.
func Failure(r *review.Review) error {
	switch n := r.Pull.Number; {
	case r.Landed:
		return nil
	case !r.Block.IsZero():
		return hint.Refused(hint.With(fmt.Errorf("#%d has not landed as it now reads, but the block %s moved the same coins in the same way", n, r.Block.Short()),
			"look at `gitcoin history` before you pay again"))
	case r.Pull.Merged:
		return hint.Refused(hint.With(fmt.Errorf("#%d is shown as merged, but no block holds what it proposes", n), "`gitcoin history` lists what was paid"))
	case !r.Pull.Open:
		return hint.Refused(hint.With(fmt.Errorf("#%d was closed, and has not landed", n), "see why at %s", r.Pull.URL))
	case r.Refusal != nil:
		return fmt.Errorf("#%d is refused (%s): %w", n, r.Refusal.Rule, r.Refusal)
	case r.Expired(time.Now()):
		return hint.Refused(hint.With(fmt.Errorf("#%d did not land in time", n), "its sender can make it again with `gitcoin send`"))
	}
	return nil
}

// update brings a receipt up to date with its pull request, if it has one.
func (w *Wallet) update(ctx context.Context, r *Receipt) error {
	if r.Pull == 0 || r.Landed {
		return nil
	}
	now, err := w.Review(ctx, r.Pull)
	if err != nil {
		return again(err)
	}
	return w.apprise(r, now)
}

// apprise goes by what the receipt says was proposed, since a pull request can be
// made into anything. A transfer has landed if a block holds it, by whatever way.
func (w *Wallet) apprise(r *Receipt, now *review.Review) error {
	r.Waiting, r.MayVote = WaitsFor(now), w.MayVote(now)
	changed := now.Verdict != nil && now.Verdict.ID != r.Proposal
	if signed := r.transfers(); signed != nil {
		t, block, err := w.held(signed)
		if err != nil {
			return err
		}
		r.Landed, r.Block, changed = t != nil, block, changed || now.Landed
	} else if changed = changed || now.Recorded != (utxo.Hash{}) && now.Recorded != r.Proposal; now.Landed && !changed {
		r.Landed, r.Block = true, now.Block
	}
	if r.Landed {
		r.Waiting, r.MayVote = "", false
		return nil
	}
	err := Failure(now)
	if changed {
		err = hint.Refused(hint.With(fmt.Errorf("#%d is no longer what it was, and that has not landed", r.Pull), "read it with `gitcoin status %d`", r.Pull))
	}
	if err != nil {
		return errors.Join(err, w.journal().amend(r.payment, giveUp))
	}
	return nil
}

// transfers returns those of which any one makes a receipt's payment.
func (r *Receipt) transfers() []*transfer {
	if r.payment != nil {
		return r.payment.own()
	}
	if t := (&transfer{Body: r.Body}); r.Kind == ledger.KindTransfer && t.parse() == nil {
		return []*transfer{t}
	}
	return nil
}

// Wait follows a proposal until it lands, fails, or the context ends.
func (w *Wallet) Wait(ctx context.Context, r *Receipt) error {
	const longestPause, maxFailures = 15 * time.Second, 3
	stop := func(err error) error {
		return errors.Join(then(err, fmt.Sprintf("follow it with `gitcoin status %d --wait`", r.Pull)),
			w.journal().amend(r.payment, func(p *payment) { p.Stage, p.Touched = followed, w.now() }))
	}
	if r.Pull == 0 && !r.Landed {
		return hint.With(errors.New("there is no pull request to wait for"), "open it, and then run `gitcoin status N --wait`")
	}
	said, failures := "", 0
	for pause := 200 * time.Millisecond; !r.Landed; pause = min(pause*3/2, longestPause) {
		if r.Waiting != said {
			w.say("Waiting for %s ...", r.Waiting)
			said = r.Waiting
		}
		if err := sleep(ctx, pause); err != nil {
			return stop(fmt.Errorf("stopped waiting for #%d, which is not withdrawn: %w", r.Pull, err))
		}
		now, err := w.Review(ctx, r.Pull)
		if err != nil {
			if failures++; failures > maxFailures {
				return stop(err)
			}
			continue
		}
		failures = 0
		if err := w.apprise(r, now); err != nil {
			return err
		}
	}
	return nil
}
