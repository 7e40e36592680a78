package wallet

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Mandate says who signs for a fund. In an edit, a part that is nil stays as it is.
type Mandate struct {
	Signers   []string
	Threshold *int
	// Add and Remove edit the signers of today, in place of Signers.
	Add    []string
	Remove []string
}

// CreateFund proposes a new fund to the voters.
func (w *Wallet) CreateFund(ctx context.Context, account string, m Mandate) (*outbox.Result, error) {
	return w.proposeFund(ctx, txbody.SlipFundCreate, ledger.Fund{Name: strings.TrimPrefix(account, utxo.FundPrefix)}, m)
}

// EditFund proposes other signers, or another threshold, to a fund's signers.
// Any edit confirms the recovered keys of the signers that it keeps, so it may change nothing else.
func (w *Wallet) EditFund(ctx context.Context, account string, m Mandate) (*outbox.Result, error) {
	now, err := w.Ledger.FindFund(account)
	if err != nil {
		return nil, err
	}
	if m.Add != nil || m.Remove != nil {
		m.Signers, err = w.amendSigners(ctx, now, m)
		if err != nil {
			return nil, err
		}
	}
	if m.Signers == nil && m.Threshold == nil && len(now.Unconfirmed) == 0 {
		return nil, hint.With(fmt.Errorf("there is nothing to change, and %s has no signer to confirm", now.Account()),
			"give --add, --remove, --signers or --threshold")
	}
	if now.Frozen() {
		return nil, console.Refuse(errFrozen(now), "no edit can land; pay it nothing more, and create another fund")
	}
	return w.proposeFund(ctx, txbody.SlipFundEdit, now, m)
}

// amendSigners returns a fund's signers after the additions and removals of a mandate.
func (w *Wallet) amendSigners(ctx context.Context, now ledger.Fund, m Mandate) ([]string, error) {
	add, err := w.Payees.Signers(ctx, m.Add)
	if err != nil {
		return nil, err
	}
	var remove []string
	for _, login := range m.Remove {
		remove = append(remove, w.Payees.Holder(ctx, login))
	}
	return policyedit.Amend("the list of signers of "+now.Account(), now.Signers, add, remove)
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

func errFrozen(f ledger.Fund) error {
	return fmt.Errorf("%s is frozen: it needs %s, and has %d whose keys are confirmed",
		f.Account(), text.Count(f.Threshold, "signer"), len(f.ActiveSigners()))
}
