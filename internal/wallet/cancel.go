package wallet

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Cancel withdraws a proposal of the user's, and returns it as it is then. It
// takes back their approval and deletes the wallet's branch as well as closing
// it, so that reopening it lands nothing.
func (w *Wallet) Cancel(ctx context.Context, t Target) (*Standing, error) {
	if t.Number != 0 && w.State.Policy.HasForge() {
		if _, err := w.me(ctx); err != nil {
			return nil, err
		}
	}
	r, err := w.unlanded(ctx, t)
	if err != nil {
		return nil, err
	} else if r.slip != nil {
		return w.cancelSlip(ctx, r)
	}
	if err := w.checkAuthor(ctx, r); err != nil {
		return nil, err
	}
	if r.Verdict != nil {
		if err := w.DescribePull(ctx, w.Log, r); err != nil {
			return nil, err
		}
	}
	if err := w.Prompt.Confirm(ctx, "Cancel "+r.Label()+"?"); err != nil {
		return nil, err
	}
	if err := w.withdraw(ctx, r.Pull); err != nil {
		return nil, again(err)
	}
	if r, err = w.unlanded(ctx, t); err != nil {
		return nil, err
	}
	if madeBranch.MatchString(r.Pull.HeadBranch) && r.Pull.HeadRepo != "" {
		if err := w.dropOwnBranch(ctx, r); err != nil {
			w.Warn("its branch %s is left: %v", r.Pull.HeadBranch, err)
		}
	}
	return r, w.Shown(r)
}

func (w *Wallet) checkAuthor(ctx context.Context, r *Standing) error {
	me, err := w.me(ctx)
	if err == nil && r.Pull.Author.ID != me.ID {
		return hint.Refused(hint.With(fmt.Errorf("%s is by %s, and only its author can cancel it", r.Label(), text.Line(r.Pull.Author.Login)),
			"`gitcoin approve %s --cancel` takes back a vote of yours", r.Ref()))
	}
	return err
}

func (w *Wallet) unlanded(ctx context.Context, t Target) (*Standing, error) {
	switch r, err := w.Find(ctx, t); {
	case err != nil:
		return nil, err
	case r.Landed:
		return nil, hint.Refused(hint.With(fmt.Errorf("%s has landed, and cannot be cancelled", r.Label()), "only a new proposal can undo it, such as a payment back"))
	case !r.Block.IsZero() || r.Pull.Merged:
		return nil, Failure(r)
	default:
		return r, nil
	}
}

// withdraw closes the user's pull request or issue first, since that stops a block at once.
func (w *Wallet) withdraw(ctx context.Context, p forge.Pull) (err error) {
	client, isIssue := w.Session.Client, p.Head == ""
	if p.Open && isIssue {
		err = client.CloseIssue(ctx, p.Number, forge.NotPlanned)
	} else if p.Open {
		err = client.ClosePull(ctx, p.Number)
	}
	if err != nil {
		return err
	}
	comments, err := client.Comments(ctx, p.Number)
	mine := slices.DeleteFunc(comments, func(c forge.Comment) bool { return c.Author.ID != p.Author.ID })
	// A slip is approved with no comment at all.
	if err != nil || len(mine) == 0 && !isIssue || len(mine) > 0 && mine[len(mine)-1].Body == withdrawal {
		return err
	}
	return client.Comment(ctx, p.Number, withdrawal)
}

// dropOwnBranch spares an id's branch that a later pull request has taken over.
func (w *Wallet) dropOwnBranch(ctx context.Context, r *Standing) error {
	if _, err := w.Name(ctx); err != nil {
		return err
	}
	pulls, err := w.pullsFrom(ctx, r.Pull.HeadBranch)
	if err != nil || slices.ContainsFunc(pulls, func(p forge.Pull) bool { return p.Open }) {
		return err
	}
	return w.dropBranch(ctx, r.Pull.HeadBranch, r.Head)
}
