package wallet

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/git/clone"
)

// post lets nothing leave the machine that is not in the journal.
func (s *sending) post(ctx context.Context, r *Receipt) error {
	if err := s.progress(r); err != nil {
		return err
	}
	if err := s.supersede(ctx, r); err != nil {
		return err
	}
	if r.reusesBranch() && s.hasToken() {
		if err := s.freeBranch(ctx, r); err != nil {
			return again(err)
		}
	}
	if err := s.publish(ctx, r); err != nil {
		return err
	}
	return s.progress(r)
}

// freeBranch removes what an earlier transfer left on an id's branch.
func (s *sending) freeBranch(ctx context.Context, r *Receipt) error {
	fork, err := s.Session.Fork(ctx)
	if err != nil {
		return err
	}
	at, err := s.Clone.RemoteBranch(ctx, fork.Remote, r.Branch)
	if err != nil && fork.Fresh && clone.IsAbsent(err) {
		return nil
	} else if err != nil || at.IsZero() || at == r.Commit {
		return err
	}
	if pulls, err := s.pullsFrom(ctx, r.Branch); err != nil {
		return err
	} else if len(pulls) != len(s.idPulls) {
		return errors.New("another run has just made a payment with this id")
	}
	return s.Clone.DeleteRemoteBranch(ctx, fork.Remote, r.Branch, at)
}

// supersede closes the proposals that a payment's new transfer replaces, as far
// as the run reaches them. The conflict of their coins is what counts.
func (s *sending) supersede(ctx context.Context, r *Receipt) error {
	for _, t := range r.payment.own() {
		old := s.purse.outlook.byID[t.Proposal]
		if old == nil || old.id == r.Proposal || !old.offered() || old.live || !s.isMine(old) || old.Way == asIssue && !s.hasToken() || old.Way == byInbox && old.inbox.IsZero() {
			continue
		}
		if err := s.retract(ctx, old); err != nil {
			return again(err)
		}
	}
	for _, old := range s.purse.open {
		t := transferIn(old.Pull)
		if replaced := t != nil && r.payment.has(t) && !old.alive(); s.hasToken() && !old.IsSlip() && (replaced || old.Pull.HeadBranch == r.Branch && r.reusesBranch()) {
			s.say("Closing #%d, which made the same payment and can no longer land.", old.Pull.Number)
			if err := s.Session.Client.ClosePull(ctx, old.Pull.Number); err != nil {
				return again(err)
			}
		}
	}
	return nil
}
