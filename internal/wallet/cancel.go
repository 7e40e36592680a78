package wallet

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step/review"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Cancel withdraws a pull request of the user's, and returns it as it is then.
// It takes back their approval and deletes the wallet's branch as well as
// closing it, so that reopening it lands nothing.
func (w *Wallet) Cancel(ctx context.Context, number int) (*review.Review, error) {
	me, err := w.me(ctx)
	if err != nil {
		return nil, err
	}
	r, err := w.unlanded(ctx, number)
	if err != nil {
		return nil, err
	}
	if r.Pull.Author.ID != me.ID {
		return nil, hint.Refused(hint.With(fmt.Errorf("#%d is by %s, and only its author can cancel it", number, text.Line(r.Pull.Author.Login)),
			"`gitcoin approve %d --cancel` takes back a vote of yours", number))
	}
	if r.Verdict != nil {
		w.DescribePull(w.Log, r)
	}
	if err := w.Prompt.Confirm(ctx, fmt.Sprintf("Cancel #%d?", number)); err != nil {
		return nil, err
	}
	if err := w.withdraw(ctx, r, me); err != nil {
		return nil, again(err)
	}
	if r, err = w.unlanded(ctx, number); err != nil {
		return nil, err
	}
	if madeBranch.MatchString(r.Pull.HeadBranch) && r.Pull.HeadRepo != "" {
		if err := w.dropOwnBranch(ctx, r); err != nil {
			w.Warn("its branch %s is left: %v", r.Pull.HeadBranch, err)
		}
	}
	return r, w.Shown(r)
}

func (w *Wallet) unlanded(ctx context.Context, number int) (*review.Review, error) {
	switch r, err := w.Review(ctx, number); {
	case err != nil:
		return nil, err
	case r.Landed:
		return nil, hint.Refused(hint.With(fmt.Errorf("#%d has landed, and cannot be cancelled", number), "only a new proposal can undo it, such as a payment back"))
	case !r.Block.IsZero() || r.Pull.Merged:
		return nil, Failure(r)
	default:
		return r, nil
	}
}

// withdraw closes first, since that stops a block at once.
func (w *Wallet) withdraw(ctx context.Context, r *review.Review, me forge.User) error {
	client, number := w.Session.Client, r.Pull.Number
	if r.Pull.Open {
		if err := client.ClosePull(ctx, number); err != nil {
			return err
		}
	}
	comments, err := client.Comments(ctx, number)
	mine := slices.DeleteFunc(comments, func(c forge.Comment) bool { return c.Author.ID != me.ID })
	if err != nil || len(mine) == 0 || mine[len(mine)-1].Body == withdrawal {
		return err
	}
	return client.Comment(ctx, number, withdrawal)
}

// dropOwnBranch spares an id's branch that a later pull request has taken over.
func (w *Wallet) dropOwnBranch(ctx context.Context, r *review.Review) error {
	if _, err := w.Name(ctx); err != nil {
		return err
	}
	pulls, err := w.pullsFrom(ctx, r.Pull.HeadBranch)
	if err != nil || slices.ContainsFunc(pulls, func(p forge.Pull) bool { return p.Open }) {
		return err
	}
	return w.dropBranch(ctx, r.Pull.HeadBranch, r.Head)
}
