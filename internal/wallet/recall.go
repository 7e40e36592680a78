package wallet

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step/review"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// idBranch begins the branch of a payment with an id. The forge keeps a pull
// request's branch name for good, so any clone can find the payment by it.
const idBranch = "transfer-id-"

// unknownID stands for the id of a payment that only its branch tells of. No user's has a line end.
const unknownID = "\n"

// recall finds the earlier payments of the run's order, in the journal and on the forge.
func (s *sending) recall(ctx context.Context) error {
	if err := s.readJournal(); err != nil {
		return err
	}
	if s.ID != "" {
		if err := s.recallID(ctx); err != nil {
			return err
		}
	}
	pulls := make([]forge.Pull, len(s.purse.open))
	for i, r := range s.purse.open {
		pulls[i] = r.Pull
	}
	if s.hasToken() {
		closed, err := s.Session.Client.LatelyClosed(ctx)
		if err != nil {
			return again(err)
		}
		pulls = append(pulls, closed...)
	}
	for _, pull := range pulls {
		if pull.Merged || !ledger.SameName(pull.Author.Login, s.account.Login) {
			continue
		}
		t := transferIn(pull)
		if t == nil || t.order() != s.order || slices.ContainsFunc(s.past, func(p *payment) bool { return p.has(t) }) {
			continue
		}
		p := &payment{Order: s.order, Stage: reported, Touched: pull.Created, Transfers: []*transfer{t}}
		if strings.HasPrefix(t.Branch, idBranch) {
			p.ID = unknownID
		}
		if inputs, err := s.atStake(p); err != nil {
			return err
		} else if inputs != nil || pull.Open {
			s.past = append(s.past, p)
		}
	}
	return nil
}

// readJournal also retires the payments that are over.
func (s *sending) readJournal() error {
	needed := s.order
	if s.Again || s.ID != "" {
		needed = ""
	}
	all, err := s.journal().list(needed)
	for _, p := range all {
		inputs, err := s.atStake(p)
		switch {
		case err != nil:
		case inputs == nil && p.Stage == reported:
			err = s.journal().retire(p)
		case s.ID != "" && p.ID == s.ID: // for recallID
		case p.Order == s.order:
			s.past = append(s.past, p)
		default:
			s.others = append(s.others, p)
		}
		if err != nil {
			return err
		}
	}
	slices.SortStableFunc(s.past, func(a, b *payment) int { return b.Touched.Compare(a.Touched) })
	return err
}

func (s *sending) recallID(ctx context.Context) error {
	p, err := s.journal().named(s.purse.Owner, s.ID)
	if err != nil {
		return err
	} else if p == nil {
		p = &payment{Order: s.order, ID: s.ID, Stage: reported}
	}
	if s.hasToken() {
		if s.idPulls, err = s.pullsFrom(ctx, s.idBranch()); err != nil {
			return again(err)
		}
	}
	for _, pull := range s.idPulls {
		switch t := transferIn(pull); {
		case t == nil && pull.Merged && p.file == "":
			return hint.With(fmt.Errorf("#%d has this id and was merged, but its body is no longer a transfer", pull.Number), "see in `gitcoin history` what it paid")
		case t != nil && !p.has(t) && (p.file == "" || t.order() == p.Order):
			p.Transfers = append(p.Transfers, t)
		}
	}
	for _, t := range p.Transfers {
		if t.order() != s.order {
			return hint.Refused(hint.With(fmt.Errorf("the id %q belongs to another payment, with other recipients, amounts or memos: %s", s.ID, t.tx.Title()),
				"give each payment an id of its own"))
		}
	}
	if p.Transfers != nil {
		s.named, s.past = p, append(s.past, p)
	}
	return nil
}

func (s *sending) idBranch() string { return "transfer-" + idKey(s.purse.Owner, s.ID) }

// A finding is a payment's fate, with the receipt of the transfer that decides it.
type finding struct {
	*payment
	fate    fate
	receipt *Receipt
	verdict *ledger.Verdict // if it is unposted or pending
	voted   bool
}

// examine works out what has become of a payment.
func (s *sending) examine(ctx context.Context, p *payment) (finding, error) {
	own := p.own()
	if t, block, err := s.held(own); err != nil {
		return finding{}, err
	} else if t != nil {
		f := finding{payment: p, fate: landed, receipt: t.receipt()}
		f.receipt.Landed, f.receipt.Pushed, f.receipt.Block = true, true, block
		return f, s.attribute(ctx, &f)
	}
	for _, r := range s.purse.open {
		if t := transferIn(r.Pull); t != nil && s.alive(r) && slices.ContainsFunc(own, func(o *transfer) bool { return o.coin == t.coin }) {
			return finding{p, pending, receiptOf(r), r.Verdict, HasVoted(r, s.purse.Owner)}, nil
		}
	}
	if inputs, err := s.atStake(p); err != nil || inputs == nil {
		return finding{payment: p, fate: void}, err
	}
	f := finding{payment: p, fate: lapsed, receipt: own[0].receipt()}
	r := f.receipt
	if err := s.findPull(ctx, r); err != nil || r.Pull != 0 || !s.Clone.Has(r.Commit) || s.Branch != "" && s.Branch != r.Branch || s.purse.holder(own[0].tx.Inputs) != 0 {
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
	if r.Pull != 0 || !w.hasToken() {
		return nil
	}
	pull, err := w.pullOf(ctx, r)
	r.Pull, r.URL = pull.Number, pull.URL
	return again(err)
}

// alive reports whether an open pull request can land as it stands.
func (w *Wallet) alive(r *review.Review) bool { return r.Verdict != nil && !r.Expired(w.now()) }

// now goes by the forge's clock, as expiry does.
func (w *Wallet) now() time.Time {
	if w.Session == nil {
		return time.Now()
	}
	return w.Session.Now()
}
