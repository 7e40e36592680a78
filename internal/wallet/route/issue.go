package route

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// An issue is the route of a slip on a forge, for a user with a token.
type issue struct {
	conversation
	console  *console.Console
	fallback Route
}

// issueBody shows a slip as code, in which a memo mentions nobody and formats nothing.
func issueBody(s *Submission) string { return s.idLine() + "```\n" + s.Body + "\n```" }

func (*issue) Origin() proposal.Origin { return proposal.Issue }

func (r *issue) Submit(ctx context.Context, s *Submission) error {
	client := r.ledger.Session.Client
	body := issueBody(s)
	opened, err := client.OpenIssue(ctx, s.Title, body)
	if session.IsBarred(err) {
		r.console.Warn("the token from %s may not open an issue here", r.ledger.Session.Token.Source)
		return r.fallback.Submit(ctx, s)
	}
	if err != nil {
		mine, _ := client.IssuesBy(ctx, r.user.Account().Login) // if this fails too, the first error stands
		i := slices.IndexFunc(mine, func(found forge.Issue) bool { return found.Body == body })
		if i < 0 {
			return console.Retry(err)
		}
		opened = mine[i]
	}
	s.Way = journal.AsIssue
	s.Posted = true
	s.Number = opened.Number
	s.URL = opened.URL
	return nil
}

// Withdraw closes the issue first, since that stops a block at once.
func (r *issue) Withdraw(ctx context.Context, s *Submission) error {
	if !s.Closed {
		if err := r.ledger.Session.Client.CloseIssue(ctx, s.Number, forge.NotPlanned); err != nil {
			return err
		}
	}
	return r.withdrawApproval(ctx, s)
}

// A link is the route of a slip on a forge, for a user who must open its issue by hand.
// Until they do, the slip is theirs alone, as a file is.
type link struct {
	*file
	ledger *view.View
}

func (r *link) Submit(ctx context.Context, s *Submission) error {
	address, whole := r.ledger.Session.IssueURL(s.Title, issueBody(s))
	s.URL = address
	if !whole {
		return r.file.Submit(ctx, s) // the link opens an empty issue, and the file has its body
	}
	s.Way = journal.AsLink
	return nil
}
