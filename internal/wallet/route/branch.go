package route

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// CheckBranch returns why the branch that the user named cannot be made, or nil.
func (r *PullRequest) CheckBranch(ctx context.Context) error {
	if r.branch == "" {
		return nil
	}
	if err := r.ledger.Clone.CheckBranchName(ctx, r.branch); err != nil {
		return err
	}
	at, err := r.ledger.Clone.Branch(ctx, r.branch)
	if err != nil {
		return err
	}
	if !at.IsZero() {
		return hint.With(fmt.Errorf("the branch %s exists already, and is left as it is", r.branch),
			"name another with --branch")
	}
	return nil
}

// Admits reports whether the run may go on with a branch that an earlier run has made.
func (r *PullRequest) Admits(branch string) bool { return r.branch == "" || r.branch == branch }

// Store puts a submission's commit on a local branch, and notes its name. Nothing leaves the machine.
func (r *PullRequest) Store(ctx context.Context, s *Submission) error {
	if s.IDKey != "" && r.branch == "" && r.opens {
		s.Branch = IDBranch(s.IDKey)
		return r.ledger.Clone.SetBranch(ctx, s.Branch, s.Commit)
	}
	if err := r.CheckBranch(ctx); err != nil {
		return err
	}
	s.Branch = r.branch
	if s.Branch == "" {
		var err error
		// The commit's digits keep two clones from choosing one name.
		s.Branch, err = r.unusedName(ctx, fmt.Sprintf("%s-%.8s", s.Kind, s.Commit))
		if err != nil {
			return err
		}
	}
	return r.ledger.Clone.CreateBranch(ctx, s.Branch, s.Commit)
}

func (r *PullRequest) unusedName(ctx context.Context, stem string) (string, error) {
	name := stem
	for n := 2; ; n++ {
		at, err := r.ledger.Clone.Branch(ctx, name)
		if err != nil || at.IsZero() {
			return name, err
		}
		name = fmt.Sprintf("%s-%d", stem, n)
	}
}

// Stages reports whether the user has asked for [PullRequest.Stage] in place of a branch.
func (r *PullRequest) Stages() bool { return r.stage }

// Stage leaves a submission's change in the index and the work tree, for the user to commit with a message.
func (r *PullRequest) Stage(ctx context.Context, s *Submission, message string) error {
	if err := r.ledger.Clone.Stage(ctx, r.ledger.Chain.Tip(), s.Commit); err != nil {
		return err
	}
	s.Commit = object.ID{}
	return atomicfile.WriteShared(r.MessagePath(), []byte(message+"\n"))
}

// MessagePath returns where staging leaves the commit message.
func (r *PullRequest) MessagePath() string {
	return filepath.Join(r.ledger.Clone.GitDir, "GITCOIN_TX_MSG")
}

// FreeIDBranch removes what an earlier transfer left on the fork's branch for an id.
// Known is how many pull requests from that branch the caller has taken into account.
func (r *PullRequest) FreeIDBranch(ctx context.Context, s *Submission, known int) error {
	if !r.opens || !IsIDBranch(s.Branch) {
		return nil
	}
	fork, err := r.ledger.Session.Fork(ctx)
	if err != nil {
		return err
	}
	at, err := r.ledger.Clone.RemoteBranch(ctx, fork.Remote, s.Branch)
	if err != nil && fork.Fresh && clone.IsAbsent(err) {
		return nil
	}
	if err != nil || at.IsZero() || at == s.Commit {
		return err
	}
	pulls, err := r.From(ctx, s.Branch)
	if err != nil {
		return err
	}
	if len(pulls) != known {
		return errors.New("another run has just made a payment with this id")
	}
	return r.ledger.Clone.DeleteRemoteBranch(ctx, fork.Remote, s.Branch, at)
}
