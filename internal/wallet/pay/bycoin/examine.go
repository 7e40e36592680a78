package wallet

import (
	"context"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
)

// A finding is a payment's fate, with the receipt of the transfer that decides it.
type finding struct {
	*payment
	fate    fate
	receipt *Receipt
	verdict *ledger.Verdict // if it is unposted or pending
	voted   bool
	slip    *slip // if it is one, and unposted or pending

	stranded *transfer // if that is its fate
}

// examine works out what has become of a payment.
func (s *sending) examine(ctx context.Context, p *payment) (finding, error) {
	own := p.own()
	for _, r := range s.purse.open {
		if t := transferIn(r.Pull); t != nil && r.alive() && slices.ContainsFunc(own, func(o *transfer) bool { return o.coin == t.coin }) {
			voted := r.IsSlip() || HasVoted(r, s.purse.Owner)
			return finding{payment: p, fate: pending, receipt: ReceiptOf(r), verdict: r.Verdict, voted: voted, slip: r.slip}, nil
		}
	}
	if r, err := s.held(own); err != nil {
		return finding{}, err
	} else if r != nil {
		f := finding{payment: p, fate: landed, receipt: r}
		return f, s.attribute(ctx, &f)
	}
	open, err := s.purse.outlook.atStake(p)
	if err != nil {
		return finding{}, err
	}
	if open == nil {
		return s.examineOutrun(p)
	}
	if t, err := s.purse.unopposable(open); err != nil {
		return finding{}, err
	} else if t != nil {
		return finding{payment: p, fate: stranded, receipt: t.receipt(), stranded: t}, nil
	}
	f := finding{payment: p, fate: lapsed, receipt: own[0].receipt()}
	if own[0].slip != nil {
		return s.examineSlip(f, own[0])
	} else if s.writesSlips() {
		return f, nil
	}
	r := f.receipt
	if err := s.findPull(ctx, r); err != nil || r.Pull != 0 || !s.Clone.Has(r.Commit) || s.Branch != "" && s.Branch != r.Branch || s.purse.holder(own[0].tx.Inputs) != nil {
		return f, err
	}
	v, err := s.Chain.Judge(s.State, r.Commit, s.account, r.Body)
	if err == nil {
		f.fate, f.verdict = unposted, v
	} else if ledger.AsRefusal(err) == nil {
		return f, err
	}
	return f, nil
}

// attribute finds the pull request that landed a payment. Another clone may have
// signed the very same under another id, which this journal would not know.
func (s *sending) attribute(ctx context.Context, f *finding) error {
	if f.payment != s.named || len(s.idPulls) == 0 || !strings.HasPrefix(f.receipt.Branch, idBranch) {
		return s.findPull(ctx, f.receipt)
	}
	for _, pull := range s.idPulls {
		if r, err := s.Review(ctx, pull.Number); err != nil {
			return again(err)
		} else if r.Landed {
			f.receipt.Pull, f.receipt.URL = pull.Number, pull.URL
			return nil
		}
	}
	f.fate = mirrored
	return nil
}

// findPull looks for a pull request whose opening went unanswered.
func (w *Wallet) findPull(ctx context.Context, r *Receipt) error {
	if r.Pull != 0 || r.Slip || !w.hasToken() {
		return nil
	}
	pull, err := w.pullOf(ctx, r)
	r.Pull, r.URL = pull.Number, pull.URL
	return again(err)
}
