package reward

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A reward may have begun before its ledger adopted rules 2. A transfer from then has no id,
// so its tags are not paid by id for as long as it could land. This file only reads such transfers.

// openPulls returns the sponsor's open pull requests. A fund has none.
func (t *Terms) openPulls(ctx context.Context, w *wallet.Wallet) ([]*pending.Entry, error) {
	if utxo.IsFund(t.Sponsor) {
		return nil, nil
	}
	return w.Pending.MyPulls(ctx)
}

// readTransfers notes the reward's transfers that are pending, and those that were given up and could land even so.
func (m *byID) readTransfers(ctx context.Context, pulls []*pending.Entry) error {
	slips, err := m.batch.Set.Transfers(ctx)
	if err != nil {
		return err
	}
	for _, e := range slices.Concat(pulls, slips) {
		if !e.Viable() || e.Verdict.Transfer == nil {
			continue
		}
		if open := m.promise(e.Label(), e.Verdict.Transfer.Payments); open != nil {
			m.payments = append(m.payments, open...)
			m.transfers = append(m.transfers, e)
		}
	}
	if err := m.holdForSlips(); err != nil {
		return err
	}
	return m.holdForPulls()
}

func (m *byID) holdForSlips() error {
	set := m.batch.Set
	for _, s := range set.Originals() {
		// Anyone who may push can write to the inbox.
		isSponsors := ledger.SameName(s.Payer(), m.Sponsor) && (s.Saved != nil || s.SignedIn(set.Tip))
		if !isSponsors || !s.NamesCoins() || s.Expires.Before(set.Date) {
			continue
		}
		if err := m.hold(s.Label(), s.Transfer()); err != nil {
			return err
		}
	}
	return nil
}

// holdForPulls goes by the journal, which also has the pull requests that are closed, or that this run cannot see.
func (m *byID) holdForPulls() error {
	payments, err := m.wallet.ByID.Journal.PaymentsWithID()
	if err != nil {
		return err
	}
	for _, p := range payments {
		for _, t := range p.Own() {
			if t.Slip != nil || !ledger.SameName(t.Tx.From, m.Sponsor) {
				continue
			}
			if err := m.hold(route.FromTransfer(t).Label(), t.Tx); err != nil {
				return err
			}
		}
	}
	return nil
}

// hold keeps a transfer's tags from being paid by id, unless a block has spent one of its coins.
func (m *byID) hold(label string, tx *txbody.Transfer) error {
	if !slices.ContainsFunc(tx.Payments, m.includes) {
		return nil
	}
	dead, err := m.batch.Set.Coins.Dead(tx.Inputs)
	if err != nil {
		return fmt.Errorf("cannot tell whether %s can still land: %w", label, err)
	}
	if dead {
		return nil
	}
	for _, p := range m.promise(label, tx.Payments) {
		m.held[p.Tag] = label
	}
	return nil
}
