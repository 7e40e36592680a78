package wallet

import (
	"context"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// slipFor returns the content of a spend's slip. [Wallet.Name] must have found the user.
func (w *Wallet) slipFor(spend draft.Spend) txbody.Slip {
	content := draft.TransferSlip(spend.From, spend.Inputs, spend.Payments)
	if fund, isFund := strings.CutPrefix(spend.From, utxo.FundPrefix); isFund {
		content.From, _ = w.State.Identify(w.account)
		content.Fund = fund
	}
	return content
}

// beginSlip is the rest of [sending.begin] for a slip.
func (s *sending) beginSlip(ctx context.Context, spend draft.Spend, p *payment) (*Receipt, error) {
	o := s.purse.outlook
	unsigned, v, err := o.draft(ctx, s.slipFor(spend))
	if err != nil {
		return nil, err
	}
	s.describe(s.Log, v)
	if err := o.describeSpending(ctx, s.Log, v); err != nil {
		return nil, err
	}
	s.Caution(o.cautions(slipOf(unsigned, ""))...)
	if s.warnOfPulls(unsigned); s.DryRun {
		return &Receipt{Kind: v.Kind, Title: v.Title(), Slip: true}, nil
	}
	key, err := s.agree(ctx, "Sign this?")
	if err != nil {
		return nil, err
	}
	signed, err := o.sign(unsigned, key)
	if err != nil {
		return nil, err
	}
	r := signed.receipt()
	if err := s.enter(r, p); err != nil {
		return nil, err
	}
	return s.postSlip(ctx, signed, r)
}

// warnOfPulls goes by the journal, where the run cannot see whether a pull request is still open.
func (s *sending) warnOfPulls(unsigned *txbody.Slip) {
	for _, p := range s.others {
		for _, t := range p.own() {
			if s.Session == nil && t.Pull != 0 && !p.Touched.IsZero() && t.competes(unsigned) {
				s.Warn("#%d (%s) spends the same coin; unless that is closed, only one of the two can land", t.Pull, s.InUnit(t.tx.Title()))
			}
		}
	}
}

// postSlip is [sending.post] for a slip.
func (s *sending) postSlip(ctx context.Context, signed *slip, before *Receipt) (*Receipt, error) {
	p := before.payment
	if err := s.progress(before); err != nil {
		return nil, err
	}
	if err := s.supersede(ctx, before); err != nil {
		return nil, err
	}
	r, err := s.deliver(ctx, signed, p.ID)
	if err != nil {
		return nil, err
	}
	r.payment, r.ID, r.Resumed = p, p.ID, before.Resumed
	return r, nil
}

// transfer returns a slip as a payment keeps it, or nil if it pays nothing.
func (s *slip) transfer() *transfer {
	if t := (&transfer{Body: s.String(), Proposal: s.id}); t.parse() == nil {
		return t
	}
	return nil
}

// recallSlips finds the slips of the run's order that no payment of the journal has.
func (s *sending) recallSlips() {
	o := s.purse.outlook
	for _, found := range o.slips {
		if !o.could[found.id] || orderOf(found.payer(), found.Payments) != s.order || o.byID[found.id] != found {
			continue
		}
		t := found.transfer()
		if slices.ContainsFunc(s.past, func(p *payment) bool { return p.has(t) }) {
			continue
		}
		p := &payment{Order: s.order, Stage: reported, Touched: found.issue.Created, Transfers: []*transfer{t}}
		if strings.Contains(found.text, idMark+"id-") {
			p.ID = unknownID
		}
		s.past = append(s.past, p)
	}
}

// slipsNamed returns the transfers in the issues and inbox branches that bear the run's id.
func (s *sending) slipsNamed() (all []*transfer) {
	for _, found := range s.purse.outlook.slips {
		if !s.names(found) || s.Fund != "" && s.purse.outlook.byID[found.id] != found {
			continue
		}
		// An issue has an author. Anyone who may push can write to the inbox.
		if t := found.transfer(); t != nil && (found.Way != byInbox || s.isGenuine(found)) {
			all = append(all, t)
		}
	}
	return all
}

// isGenuine reports whether the key that the ledger has for a slip's author has signed it.
func (w *Wallet) isGenuine(s *slip) bool {
	key, registered := w.State.Keys.Get(s.From)
	return registered && txbody.Verify(key, s.Message(), s.Signature)
}

// examineSlip is the end of [sending.examine], for a payment that has lapsed
// unless its last slip never left the wallet and is still good.
func (s *sending) examineSlip(f finding, t *transfer) (finding, error) {
	o := s.purse.outlook
	signed := o.byID[ledger.SlipID(t.slip)]
	if signed == nil || signed.Way != "" || signed.GivenUp || !s.isMine(signed) || !s.writesSlips() || s.purse.holder(t.tx.Inputs) != nil {
		return f, nil
	}
	v, err := ledger.JudgeSlip(o.state, o.posting(signed.Slip, s.account))
	if err == nil {
		f.fate, f.verdict, f.slip = unposted, v, signed
	} else if ledger.AsRefusal(err) == nil {
		return f, err
	}
	return f, nil
}

// goesElsewhere reports whether the run would put a pending slip where it is
// not. Its user may then well mean a second payment.
func (s *sending) goesElsewhere(f finding) bool {
	switch {
	case f.fate != pending || f.slip == nil:
		return false
	case s.Out != "":
		return f.slip.textIn(s.Out) == ""
	}
	return f.slip.Way == asFile && f.slip.textIn(ref(0, f.slip.id)+".slip") == ""
}
