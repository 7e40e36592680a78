package wallet

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// standInFor returns the slip of another signer that has made a fund's payment,
// from one of its coins or after it was written, or nil.
func (w *Wallet) standInFor(p *payment) (*chain.FundPayment, error) {
	if !utxo.IsFund(p.payer()) {
		return nil, nil
	}
	for paid, err := range w.Chain.PaidBy(p.payer(), time.Time{}) {
		if err != nil {
			return nil, fmt.Errorf("cannot tell what %s has paid: %w", p.payer(), err)
		}
		for _, t := range p.own() {
			cosigned := !ledger.SameName(paid.From, t.slip.From)
			if cosigned && paysAlike(t.tx.Payments, paid.Payments) && (t.competes(paid.Slip) || !paid.Expires.Before(t.slip.Expires)) {
				return &paid, nil
			}
		}
	}
	return nil, nil
}

// examineOutrun is the end of [sending.examine], for a payment whose coins are gone.
func (s *sending) examineOutrun(p *payment) (finding, error) {
	paid, err := s.standInFor(p)
	if paid == nil {
		return finding{payment: p, fate: void}, err
	}
	r := slipOf(paid.Slip, "").receipt()
	r.Pull, r.Block, r.Landed, r.Pushed = paid.Number, paid.Block, true, true
	return finding{payment: p, fate: mirrored, receipt: r}, nil
}

// warnIfLost is for a payment that can no longer land, and that its user believes
// on its way. With no forge no bot tells them, and a fund's coins go without their doing.
func (w *Wallet) warnIfLost(p *payment) {
	own := p.own()
	if len(own) == 0 || w.State.Policy.HasForge() && !utxo.IsFund(p.payer()) {
		return
	}
	landed, err := w.held(own)
	if landed != nil {
		return
	}
	var paid *chain.FundPayment
	if err == nil {
		paid, err = w.standInFor(p)
	}
	switch it := fmt.Sprintf("%s (%s)", label(0, own[0].Proposal), w.InUnit(own[0].tx.Title())); {
	case err != nil:
		w.Warn("%v", err)
	case paid != nil:
		w.Warn("%s will not land, but %s by %s has made the same payment", it, label(paid.Number, ledger.SlipID(paid.Slip)), paid.From)
	default:
		w.Warn("%s has not landed, and another payment has spent its coin; send it again if it is still due", it)
	}
}

// warnOfLost names the payments that this clone wrote in vain, of those whose slips the outlook has.
func (o *outlook) warnOfLost(a author) error {
	all, err := o.journal().list("")
	for _, p := range all {
		if a.name != "" && !ledger.SameName(a.name, p.payer()) {
			continue
		}
		if err := o.warnIfLeft(p); err != nil {
			return err
		}
		if open, err := o.atStake(p); err != nil {
			return err
		} else if open == nil && p.Stage == reported {
			o.warnIfLost(p)
		}
	}
	return err
}
