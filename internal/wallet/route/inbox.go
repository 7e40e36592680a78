package wallet

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// ApproveSlip is [Wallet.Approve] where there is no forge, or for a move from one
// that is gone. It adds a line to the slip, in its file or on its inbox branch.
func (w *Wallet) ApproveSlip(ctx context.Context, t Target, expect string) (*Receipt, error) {
	now, err := w.Find(ctx, t)
	if err != nil {
		return nil, err
	} else if policy := w.State.Policy; policy.HasForge() && !policy.IsMove(now.Slip) {
		return nil, hint.With(errors.New("on this ledger a vote is a comment, and a line in a slip counts for nothing"),
			"have its author post it as an issue, and run `gitcoin approve NUMBER`")
	} else if now.Pull.Number != 0 {
		return nil, hint.With(fmt.Errorf("it has been posted as %s", now.Label()), "run `gitcoin approve %s`", now.Ref())
	}
	name, err := w.voter(ctx, now)
	if refusal := ledger.AsRefusal(err); refusal != nil && refusal.Rule == ledger.RuleOutdated && w.Offline {
		return nil, hint.With(err, "if this clone is behind, run `git fetch` and try again")
	} else if err != nil {
		return nil, err
	}
	if now.Verdict.Filed {
		if err := w.checkNothingLater(now.Slip); err != nil {
			return nil, err
		}
	}
	s, add := now.slip, w.voteInInbox
	text := s.text
	if t.File != "" || s.inbox.IsZero() {
		if text, add = s.fileText(), w.voteInFile; text == "" {
			return nil, hint.With(fmt.Errorf("%s is not in the inbox, and no longer in %s", now.Label(), s.File), "name its file")
		}
	}
	// A vote on another copy does not travel with this one.
	votes, _ := txbody.ParseSlipVotes(text) // a bad line is no vote
	if now.Tally, err = now.Ballot.CountLines(votes); err != nil {
		return nil, err
	}
	return w.approve(ctx, now, name, expect, func() error {
		key, err := w.unlock(ctx)
		if err != nil {
			return err
		}
		signature, err := now.Ballot.Signature(key)
		if err != nil {
			return err
		}
		if err := add(ctx, s, txbody.SlipVote{Voter: name, Signature: signature}); err != nil || !s.spendsFund() {
			return err
		}
		// The fund's next payment from this clone must not pick the same coin.
		kept := *s
		if t.File != "" {
			kept.File, err = filepath.Abs(t.File)
		}
		return errors.Join(err, w.journal().saveSlip(&kept))
	})
}

// withVote returns the bytes of a slip's file with one more line, if settle will read them so.
func (s *slip) withVote(data []byte, v txbody.SlipVote) ([]byte, error) {
	data, err := textfile.Append(data, txbody.FormatSlipVote(v))
	if err != nil {
		return nil, err
	}
	t, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	after, err := parseSlip(t.Content)
	if err != nil {
		return nil, err
	} else if after.id != s.id {
		return nil, hint.With(errors.New("it has just been replaced by another slip"), "read that with `gitcoin status`")
	}
	if votes, _ := txbody.ParseSlipVotes(t.Content); len(votes) == 0 || votes[len(votes)-1] != v {
		return nil, hint.With(errors.New("a line at its end would not be read"), "close or remove its <!-- comment")
	}
	return data, nil
}

// voteInFile reads the file anew, since others may have voted while the user was being asked.
func (w *Wallet) voteInFile(_ context.Context, s *slip, v txbody.SlipVote) error {
	return w.journal().exclusively(func() error {
		data, err := os.ReadFile(s.File)
		if err == nil {
			data, err = s.withVote(data, v)
		}
		if err == nil {
			err = rewrite(s.File, data)
		}
		if err != nil {
			return fmt.Errorf("cannot add the vote to %s: %w", s.File, err)
		}
		return nil
	})
}

// voteInInbox goes on from what another voter has pushed meanwhile.
func (w *Wallet) voteInInbox(ctx context.Context, s *slip, v txbody.SlipVote) error {
	for tries := 3; ; tries-- {
		data, err := s.withVote([]byte(s.text), v)
		if err != nil {
			return err
		}
		_, err = w.Clone.PutInbox(ctx, w.remote(), s.id, string(data), s.inbox, w.Clone.LocalAuthor(ctx, v.Voter))
		if !errors.Is(err, gitdb.ErrMoved) || tries == 1 {
			return again(err)
		}
		now, err := w.findSlip(ctx, s)
		if err != nil {
			return again(err)
		} else if now.slip == s || now.slip.inbox.IsZero() {
			return hint.With(fmt.Errorf("%s has just left the inbox", now.Label()), "`gitcoin history` and `gitcoin status` show what became of it")
		}
		s = now.slip
	}
}
