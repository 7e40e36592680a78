package wallet

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/lockfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// freshFor is how long after a run the same command is taken for its rerun. It
// is well below the period of anything that people pay regularly.
const freshFor = 15 * time.Minute

// lock keeps two runs in one clone from picking the same coins, or from both
// finding that a payment is still to be made.
func (w *Wallet) lock(ctx context.Context) (unlock func(), err error) {
	lock, err := lockfile.Acquire(ctx, filepath.Join(w.Clone.CommonDir, "gitcoin-send.lock"), func() {
		w.say("Waiting for another payment from this clone ...")
	})
	if err != nil {
		return nil, err
	}
	if lock.Waited {
		if err := w.refresh(ctx); err != nil {
			lock.Release()
			return nil, err
		}
	}
	return lock.Release, nil
}

// choose returns the run's move, and the earlier payment that it concerns.
func (s *sending) choose(ctx context.Context) (chosen finding, m move, err error) {
	// Paying oneself twice or never harms nobody, and is not worth a question.
	harmless := !slices.ContainsFunc(s.Payments, func(p txbody.Payment) bool { return !ledger.SameName(p.To, s.purse.Owner) })
	for _, p := range s.past {
		if s.named != nil && p != s.named {
			continue
		}
		f, err := s.examine(ctx, p)
		if err == nil {
			err = s.checkUnnamed(f)
		}
		if err != nil {
			return f, ask, err
		}
		fresh := harmless || s.now().Sub(p.Touched).Abs() < freshFor && !s.goesElsewhere(f) && !f.isCosigners(s.Wallet)
		if f.fate == landed && !fresh {
			s.overtaken = append(s.overtaken, p)
		}
		if next := decide(precedent{f.fate, p.Stage == reported, fresh, p.ID, p.Again}, s.ID, s.Again && !s.Resume); next > m {
			chosen, m = f, next
		}
	}
	switch {
	case m == pay && s.Resume:
		err = hint.Refused(hint.With(errors.New("no such payment is unfinished"), "see `gitcoin history`; to make it, leave out --resume"))
	case m == ask:
		m, err = s.settleDoubt(ctx, chosen)
	}
	return chosen, m, err
}

// settleDoubt has the user say whether a run is an earlier payment, or another.
func (s *sending) settleDoubt(ctx context.Context, f finding) (m move, err error) {
	doubt := f.doubt()
	switch {
	case f.ID != s.ID:
		return ask, hint.With(errors.New(doubt), "give its --id to finish that one, or --again to pay once more")
	case s.Resume:
		return f.fate.goOn(), nil
	case s.ID != "" || s.Prompt.Yes || !s.Prompt.Interactive():
		other := "--again"
		if s.Again || s.ID != "" {
			other = "an --id that is new"
		}
		return ask, hint.With(fmt.Errorf("%s; nothing was sent, since this could be that payment or another", doubt),
			"add --resume if it is that one, or pay once more with %s", other)
	}
	s.say("Wait: %s.", doubt)
	return m, s.Prompt.Until(ctx, "Is this that payment, or another? [that/another]", func(answer string) error {
		switch strings.ToLower(answer) {
		case "that":
			m = f.fate.goOn()
		case "another":
			m, s.Again = pay, true
		default:
			return errors.New("type that or another; Ctrl-C sends nothing")
		}
		return nil
	})
}

// isCosigners reports whether another signer of a fund wrote it, so that the run is no rerun.
func (f finding) isCosigners(w *Wallet) bool {
	return f.slip != nil && !w.isMine(f.slip) || f.fate == mirrored && f.receipt.Slip
}

func (f finding) doubt() string {
	what := "an earlier run made the same payment"
	if f.slip != nil && f.slip.spendsFund() {
		what = f.slip.From + " has written the same payment"
	} else if f.fate == mirrored && f.receipt.Slip {
		return fmt.Sprintf("%s made the same payment in place of yours, in block %s", f.receipt.Label(), f.receipt.Block.Short())
	}
	if f.ID == unknownID {
		what += " under an id"
	} else if f.ID != "" {
		what += fmt.Sprintf(" under the id %q", f.ID)
	}
	switch {
	case f.receipt.File != "" && f.receipt.Pull == 0:
		what += ", in " + f.receipt.File
	case f.receipt.Pull != 0, f.receipt.Slip:
		what += ", as " + f.receipt.Label()
	}
	switch f.fate {
	case mirrored:
		return what + ", and another pull request moved its coins in the same way, in block " + f.receipt.Block.Short()
	case landed:
		return what + ", which landed in block " + f.receipt.Block.Short()
	case pending:
		return what + ", which is still open"
	default:
		return what + ", which has not landed"
	}
}

// resume takes an earlier transfer as far as its pull request, issue or file.
func (s *sending) resume(ctx context.Context, f finding) (*Receipt, error) {
	r := f.receipt
	r.Resumed, r.payment = true, f.payment
	if f.fate == stranded {
		return s.handInAgain(ctx, f)
	}
	if !r.Landed && !f.voted && (r.Pull == 0 || !s.LeaveUnapproved) {
		s.describe(s.Log, f.verdict)
		if err := s.Prompt.Confirm(ctx, "An earlier run signed this, and did not finish. Finish it?"); err != nil {
			return nil, err
		}
	}
	if f.slip != nil && s.writesSlips() && (s.isMine(f.slip) || s.Out != "") {
		return s.postSlip(ctx, f.slip, r)
	} else if f.fate == unposted {
		return r, s.post(ctx, r)
	}
	return r, s.progress(r)
}

// handInAgain delivers a stranded slip as it was signed, since no other transfer is safe.
func (s *sending) handInAgain(ctx context.Context, f finding) (*Receipt, error) {
	o, t := s.purse.outlook, f.stranded
	if t.slip == nil || !s.writesSlips() || t.slip.Expires.Before(o.date) {
		return nil, errStranded(t, "if they never will be, pay under an --id that is new")
	}
	signed := o.byID[ledger.SlipID(t.slip)]
	if signed == nil {
		signed = slipOf(t.slip, t.Body)
	}
	if !s.isMine(signed) {
		return nil, errStranded(t, signed.From+" can hand it in again")
	}
	s.Warn("%s spends a coin that no block of this history has made; if blocks were given up or undone, their slips must be settled again first", f.receipt.Label())
	if err := s.Prompt.Confirm(ctx, "Hand in the same slip again?"); err != nil {
		return nil, err
	}
	return s.postSlip(ctx, signed, f.receipt)
}
