package route

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// An inbox is the route of a slip on a ledger with no forge: a branch on the remote.
type inbox struct {
	ledger   *view.View
	console  *console.Console
	fallback Route
}

func (*inbox) Origin() proposal.Origin { return proposal.Inbox }

// Submit falls back on a file if the remote answers, and yet does not take the branch.
func (r *inbox) Submit(ctx context.Context, s *Submission) error {
	slip, err := ledger.ReadSlip(s.Body)
	if err != nil {
		return err
	}
	c := r.ledger.Clone
	remote := r.ledger.Remote()
	branch := clone.InboxBranch(s.ID)
	commit, errPush := c.PutInbox(ctx, remote, s.ID, s.idLine()+s.Body, object.ID{}, c.LocalAuthor(ctx, slip.From))
	if errPush != nil {
		commit, err = c.RemoteBranch(ctx, remote, branch)
		if err != nil {
			err = fmt.Errorf("cannot tell whether the remote has the slip: %w", err)
			return console.Retry(errors.Join(errPush, err))
		}
		if commit.IsZero() {
			r.console.Warn("the remote %s does not take the slip: %v", remote, errPush)
			return r.fallback.Submit(ctx, s)
		}
	}
	s.Way = journal.ByInbox
	s.Posted = true
	s.Branch = branch
	s.Commit = commit
	return nil
}

func (r *inbox) Withdraw(ctx context.Context, s *Submission) error {
	return r.ledger.Clone.DropInbox(ctx, r.ledger.Remote(), map[string]object.ID{s.Branch: s.Commit})
}

func (r *inbox) Vote(ctx context.Context, s *Submission, v Vote) error {
	const tries = 3
	line, err := v.line()
	if err != nil {
		return err
	}
	c := r.ledger.Clone
	commit := s.Commit
	for try := 1; ; try++ {
		data, err := r.withVote(s, commit, line)
		if err != nil {
			return err
		}
		_, err = c.PutInbox(ctx, r.ledger.Remote(), s.ID, string(data), commit, c.LocalAuthor(ctx, v.Voter))
		if !errors.Is(err, gitdb.ErrMoved) || try == tries {
			return console.Retry(err)
		}
		commit, err = c.FetchBranch(ctx, r.ledger.Remote(), s.Branch)
		if err != nil {
			return console.Retry(err)
		}
	}
}

// withVote returns the text of a slip's branch at a commit, with one more line.
func (r *inbox) withVote(s *Submission, commit object.ID, line txbody.SlipVote) ([]byte, error) {
	var found *Copy
	if !commit.IsZero() {
		var err error
		found, err = ReadInboxBranch(r.ledger.Clone, s.Branch, commit)
		if err != nil {
			return nil, err
		}
	}
	if found == nil {
		return nil, hint.With(fmt.Errorf("%s has just left the inbox", s.Label()),
			"`gitcoin history` and `gitcoin status` show what became of it")
	}
	return addVote([]byte(found.Text), s.ID, line)
}

// ReadInboxBranch reads the slip that a wallet has put on an inbox branch. It
// returns nil for a branch that has no file of the name that a wallet gives.
func ReadInboxBranch(c *clone.Clone, branch string, commit object.ID) (*Copy, error) {
	name := strings.TrimPrefix(branch, clone.InboxPrefix) + ".slip"
	found, err := c.FileAt(commit, name)
	if err != nil || !found.Exists() {
		return nil, err
	}
	return ledger.ReadFile(c, name, found, maxSlipFile, decode)
}
