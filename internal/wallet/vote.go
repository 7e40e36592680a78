package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const withdrawal = "/approve cancel"

// Approve shows what a pull request or an issue would do, and once the user
// agrees, posts their signed vote for exactly that. If expect is not empty, the
// proposal's id must begin with it.
func (w *Wallet) Approve(ctx context.Context, number int, expect string) (*Receipt, error) {
	now, name, err := w.ballot(ctx, number)
	if err != nil {
		return nil, err
	}
	return w.approve(ctx, now, name, expect, func() error { return w.vote(ctx, now) })
}

func (w *Wallet) approve(ctx context.Context, now *Standing, name, expect string, cast func() error) (*Receipt, error) {
	r := ReceiptOf(now)
	if !strings.HasPrefix(r.Proposal.String(), strings.ToLower(expect)) {
		return nil, hint.Refused(hint.With(fmt.Errorf("%s is now the proposal %.12s, and not %.64s", r.Label(), r.Proposal, expect),
			"it has changed; read it again with `gitcoin status %s`", r.Ref()))
	}
	if hasSigned(now, name) {
		w.say("Your signed approval counts already.")
	} else {
		if err := w.FindKey(ctx); err != nil {
			return nil, err
		}
		if err := w.DescribePull(ctx, w.Log, now); err != nil {
			return nil, err
		}
		if err := w.Prompt.Confirm(ctx, "Sign your approval as "+name+"?"); err != nil {
			return nil, err
		}
		if err := cast(); err != nil {
			return nil, err
		}
	}
	return r, w.update(ctx, r)
}

// Withdraw takes back the user's approval.
func (w *Wallet) Withdraw(ctx context.Context, number int) (*Receipt, error) {
	now, name, err := w.ballot(ctx, number)
	if err != nil {
		return nil, err
	}
	if ledger.SameName(now.Ballot.Signer, name) {
		return nil, hint.Refused(hint.With(fmt.Errorf("#%d is your own slip, whose signature is your approval", number), "withdraw it with `gitcoin cancel %d`", number))
	} else if !HasVoted(now, name) {
		return nil, hint.Refused(fmt.Errorf("#%d has no approval of %s to withdraw", number, name))
	}
	r := ReceiptOf(now)
	if err := w.Session.Client.Comment(ctx, number, withdrawal); err != nil {
		return nil, err
	}
	return r, w.update(ctx, r)
}

// ballot returns a valid open proposal on which the user's vote counts.
func (w *Wallet) ballot(ctx context.Context, number int) (r *Standing, name string, err error) {
	if _, err := w.me(ctx); err != nil && w.State.Policy.HasForge() {
		return nil, "", err
	}
	if r, err = w.Review(ctx, number); err != nil {
		return nil, "", err
	}
	name, err = w.voter(ctx, r)
	return r, name, err
}

// voter returns the user's name if their vote counts on a proposal.
func (w *Wallet) voter(ctx context.Context, r *Standing) (string, error) {
	name, err := w.Name(ctx)
	if err == nil {
		err = Failure(r)
	}
	switch it := r.Label(); {
	case err != nil:
		return "", err
	case r.Landed:
		return "", hint.Refused(fmt.Errorf("%s has landed already", it))
	case r.Early():
		return "", hint.Refused(fmt.Errorf("%s cannot be judged yet, and waits for %s", it, WaitsFor(r)))
	case ledger.SameName(r.Ballot.Signer, name):
	case r.Ballot.Needed == 0 && r.Ballot.Signer != "":
		return "", hint.Refused(fmt.Errorf("%s needs no vote but its author's signature, and waits for %s", it, WaitsFor(r)))
	case r.Ballot.Needed == 0:
		return "", hint.Refused(fmt.Errorf("%s needs no vote, since %s has been paid, and waits for %s", it, r.Verdict.Author, WaitsFor(r)))
	case !r.Ballot.Admits(name) && r.Verdict.Fund != nil && r.Verdict.Fund.Has(name):
		return "", hint.Refused(fmt.Errorf("%s pays %s, whose own vote therefore does not count; it waits for %s", it, name, WaitsFor(r)))
	case !r.Ballot.Admits(name):
		return "", hint.Refused(fmt.Errorf("the vote of %s does not count on %s, which waits for %s", name, it, WaitsFor(r)))
	}
	return name, nil
}

// MayVote reports whether a proposal waits for approvals, and lacks the
// user's, which would count. It is false until [Wallet.Name] has found the user.
func (w *Wallet) MayVote(r *Standing) bool {
	name, err := w.State.Identify(w.account)
	return err == nil && r.Ballot != nil && (r.Pull.Number != 0 || r.InFile()) && Failure(r) == nil && !r.Tally.Approved && r.Ballot.Admits(name) && !HasVoted(r, name)
}

func (w *Wallet) isVoter(name string) bool {
	return slices.ContainsFunc(vote.Electorate(&w.State.Registers), func(voter string) bool { return ledger.SameName(voter, name) })
}

// approveOwn posts the vote that the user's confirmation of their own proposal
// implies, if it counts and is not there yet.
func (w *Wallet) approveOwn(ctx context.Context, r *Receipt) error {
	if r.Slip {
		return w.update(ctx, r) // its signature is that vote
	} else if r.Pull == 0 || r.Landed || !w.hasToken() {
		return nil
	}
	now, err := w.Review(ctx, r.Pull)
	if err != nil {
		return again(err)
	}
	if v := now.Verdict; v != nil && now.Ballot.Admits(v.Author) && !HasVoted(now, v.Author) {
		// Whoever may write to the repository can edit a pull request.
		if v.ID != r.Proposal {
			return hint.Refused(hint.With(fmt.Errorf("#%d is no longer what you confirmed, and is not approved", r.Pull), "read it with `gitcoin status %d`", r.Pull))
		}
		if err := w.vote(ctx, now); err != nil {
			return err
		}
	}
	return w.update(ctx, r)
}

func (w *Wallet) vote(ctx context.Context, r *Standing) error {
	key, err := w.unlock(ctx)
	if err != nil {
		return err
	}
	comment, err := r.Ballot.Sign(key)
	if err != nil {
		return err
	}
	err = w.Session.Client.Comment(ctx, r.Pull.Number, comment)
	if errors.Is(err, forge.ErrUncertain) {
		comments, _ := w.Session.Client.Comments(ctx, r.Pull.Number) // if this fails too, the first error stands
		if slices.ContainsFunc(comments, func(c forge.Comment) bool { return c.Author.ID == w.account.ID && c.Body == comment }) {
			return nil
		}
	}
	return again(err)
}
