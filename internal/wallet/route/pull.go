package route

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
)

// idBranchPrefix begins the branch of a payment with an id. The forge keeps a pull
// request's branch name for good, so any clone can find the payment by it.
const idBranchPrefix = "transfer-id-"

// IDBranch returns the one branch of all transfers of a payment with an id.
func IDBranch(idKey string) string { return "transfer-" + idKey }

// IsIDBranch reports whether [IDBranch] has made a name.
func IsIDBranch(name string) bool { return strings.HasPrefix(name, idBranchPrefix) }

// A PullRequest is the route of a proposal that is a commit. It goes as far as the run can
// take it: to a local branch when offline, to the fork with no token, and else to a pull request.
type PullRequest struct {
	conversation
	console *console.Console
	// branch and stage are as in [Options].
	branch string
	stage  bool
	// opens says that the user has a token. Without one, nothing is opened, listed or deleted.
	opens bool
}

// Origin implements [Route].
func (*PullRequest) Origin() proposal.Origin { return proposal.PullRequest }

// Opens reports whether the run can open, close and approve pull requests.
func (r *PullRequest) Opens() bool { return r.opens }

// Submit implements [Route]. The submission must have been through [PullRequest.Store].
func (r *PullRequest) Submit(ctx context.Context, s *Submission) error {
	remote := r.ledger.Session
	if remote == nil {
		return nil
	}
	fork, err := remote.Fork(ctx)
	if err != nil {
		return err
	}
	if err := r.push(ctx, fork, s); err != nil {
		return err
	}
	s.Posted = true
	if !r.opens {
		s.URL = remote.CompareURL(fork, s.Branch)
		return nil
	}
	pull, err := remote.Client.OpenPull(ctx, forge.NewPull{
		Title:      s.Title,
		Body:       s.Body,
		HeadOwner:  fork.Owner,
		HeadBranch: s.Branch,
		BaseBranch: remote.Upstream.DefaultBranch,
	})
	if err != nil {
		pull, _ = r.Find(ctx, s) // if this fails too, the first error stands
		if !pull.Open {
			return console.Retry(err)
		}
	}
	s.Number = pull.Number
	s.URL = pull.URL
	return nil
}

// Withdraw implements [Route]. It closes the pull request first, since that stops a block at once.
func (r *PullRequest) Withdraw(ctx context.Context, s *Submission) error {
	if !s.Closed {
		if err := r.ledger.Session.Client.ClosePull(ctx, s.Number); err != nil {
			return err
		}
	}
	return r.withdrawApproval(ctx, s)
}

// From lists the user's pull requests from a branch, in any state, oldest first.
func (r *PullRequest) From(ctx context.Context, branch string) ([]forge.Pull, error) {
	if !r.opens {
		return nil, nil
	}
	owner, err := r.ledger.Session.ForkOwner(ctx)
	if err != nil {
		return nil, err
	}
	pulls, err := r.ledger.Session.Client.PullsFrom(ctx, owner, branch)
	return slices.DeleteFunc(pulls, func(p forge.Pull) bool { return p.Author.ID != r.user.Account().ID }), err
}

// LatelyClosed lists everyone's pull requests that were closed not long ago.
func (r *PullRequest) LatelyClosed(ctx context.Context) ([]forge.Pull, error) {
	if !r.opens {
		return nil, nil
	}
	return r.ledger.Session.Client.LatelyClosed(ctx)
}

// Find returns the latest pull request that was opened for a submission, or the zero Pull.
func (r *PullRequest) Find(ctx context.Context, s *Submission) (forge.Pull, error) {
	pulls, err := r.From(ctx, s.Branch)
	if err != nil {
		return forge.Pull{}, err
	}
	for _, pull := range slices.Backward(pulls) {
		// "Update branch" moves the head, and a name that the user chose may have served before.
		if pull.Head == s.Commit.String() || pull.Body == s.Body {
			return pull, nil
		}
	}
	return forge.Pull{}, nil
}

func (r *PullRequest) push(ctx context.Context, fork session.Fork, s *Submission) error {
	err := r.pushPatiently(ctx, fork, s)
	// A fork that is behind takes the ledger's own workflows for the pusher's change.
	if wantsScope(err) && fork.Name != "" {
		r.console.Say("Syncing %s, which is behind the ledger's workflows ...", fork.Name)
		if errSync := r.ledger.Session.Sync(ctx, fork); errSync != nil {
			r.console.Warn("%v", errSync)
		} else {
			err = r.pushPatiently(ctx, fork, s)
		}
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, gitdb.ErrMoved) && !IsIDBranch(s.Branch):
		return hint.With(fmt.Errorf("the remote has another branch named %s, which is left as it is", s.Branch),
			"name another with --branch")
	case wantsScope(err):
		return console.Retry(hint.With(err, "press \"Sync fork\" on your fork's page, "+
			"or let your token push workflows with `gh auth refresh -s workflow`"))
	case !r.opens:
		return hint.With(err, "make origin a fork that you can push to, or set GH_TOKEN or GITEA_TOKEN "+
			"so that one is made; the commit is on the branch %s", s.Branch)
	default:
		return console.Retry(err)
	}
}

func wantsScope(err error) bool {
	return errors.Is(err, gitdb.ErrRejected) && strings.Contains(err.Error(), "to create or update workflow")
}

// pushPatiently gives a fork that was made just now some time to appear.
func (r *PullRequest) pushPatiently(ctx context.Context, fork session.Fork, s *Submission) error {
	const patience = 16 * time.Second
	for pause := time.Second; ; pause *= 2 {
		err := r.ledger.Clone.Push(ctx, fork.Remote, s.Branch, s.Commit)
		if err == nil || !fork.Fresh || !clone.IsAbsent(err) || pause > patience {
			return err
		}
		if err := console.Sleep(ctx, pause); err != nil {
			return err
		}
	}
}
