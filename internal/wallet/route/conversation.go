package route

import (
	"context"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// Withdrawal is the comment that takes back its author's approval.
const Withdrawal = "/approve cancel"

// A conversation is what pull requests and issues share: their votes are comments.
type conversation struct {
	ledger *view.View
	user   *identity.User
}

// Vote implements [Route].
func (c conversation) Vote(ctx context.Context, s *Submission, v Vote) error {
	comment, err := v.Ballot.Sign(v.Key)
	if err != nil {
		return err
	}
	client := c.ledger.Session.Client
	err = client.Comment(ctx, s.Number, comment)
	if errors.Is(err, forge.ErrUncertain) {
		comments, _ := client.Comments(ctx, s.Number) // if this fails too, the first error stands
		arrived := slices.ContainsFunc(comments, func(posted forge.Comment) bool {
			return posted.Author.ID == c.user.Account().ID && posted.Body == comment
		})
		if arrived {
			return nil
		}
	}
	return console.Retry(err)
}

// withdrawApproval takes back the author's approval, so that reopening the proposal lands nothing.
func (c conversation) withdrawApproval(ctx context.Context, s *Submission) error {
	client := c.ledger.Session.Client
	comments, err := client.Comments(ctx, s.Number)
	if err != nil {
		return err
	}
	approved := s.IsSlip // a slip is approved with no comment at all
	for _, comment := range comments {
		if comment.Author.ID == s.Author.ID {
			approved = comment.Body != Withdrawal
		}
	}
	if !approved {
		return nil
	}
	return client.Comment(ctx, s.Number, Withdrawal)
}
