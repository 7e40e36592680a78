package wallet

import (
	"context"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Mandate says who signs for a fund. In an edit, a part that is nil stays as it is.
type Mandate struct {
	Signers   []string
	Threshold *int
}

// CreateFund proposes a new fund to the voters.
func (w *Wallet) CreateFund(ctx context.Context, account string, m Mandate) (*outbox.Result, error) {
	return w.proposeFund(ctx, txbody.SlipFundCreate, ledger.Fund{Name: strings.TrimPrefix(account, utxo.FundPrefix)}, m)
}

// EditFund proposes other signers, or another threshold, to a fund's signers.
func (w *Wallet) EditFund(ctx context.Context, account string, m Mandate) (*outbox.Result, error) {
	now, err := w.Ledger.FindFund(account)
	if err != nil {
		return nil, err
	}
	return w.proposeFund(ctx, txbody.SlipFundEdit, now, m)
}

func (w *Wallet) proposeFund(
	ctx context.Context, kind txbody.SlipKind, now ledger.Fund, m Mandate,
) (*outbox.Result, error) {
	if err := w.Routes.CheckFund(); err != nil {
		return nil, err
	}
	name, _, err := w.User.Registered(ctx)
	if err != nil {
		return nil, err
	}
	content := txbody.Slip{Kind: kind, From: name, Fund: now.Name, Signers: now.Signers, Threshold: now.Threshold}
	if m.Threshold != nil {
		content.Threshold = *m.Threshold
	}
	if m.Signers != nil {
		names, err := w.Payees.Signers(ctx, m.Signers)
		if err != nil {
			return nil, err
		}
		// The signers of today in another order are no change.
		if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(now.Signers))) {
			content.Signers = names
		}
	}
	r, err := w.proposeSlip(ctx, content, "Sign and propose this?")
	refusal := ledger.AsRefusal(err)
	if refusal != nil && (refusal.Rule == ledger.RuleFund || refusal.Rule == ledger.RuleEmpty) {
		refusal.Hint = "`gitcoin fund list` shows the funds as they are; check the name, --signers and --threshold"
	}
	return r, err
}
