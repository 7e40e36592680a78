package wallet

import (
	"context"
	"crypto"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// FindFund returns the fund that has an account, or a refusal.
func (w *Wallet) FindFund(account string) (ledger.Fund, error) {
	f, ok := w.State.Policy.Fund(account)
	if !ok {
		return f, ledger.Refuse(ledger.RuleNoFund, "there is no %s on this ledger%s", account, w.Suggest(account))
	}
	return f, nil
}

// Balance returns what an account holds at the tip.
func (w *Wallet) Balance(ctx context.Context, account string) (utxo.Amount, error) {
	index, err := w.Index(ctx)
	if err != nil {
		return 0, err
	}
	return Sum(index.Coins(account)), nil
}

// payer returns whose coins the user spends: their own, or those of a fund that they sign for.
func (w *Wallet) payer(ctx context.Context) (string, error) {
	name, err := w.Name(ctx)
	if err != nil || w.Fund == "" {
		return name, err
	}
	f, err := w.FindFund(w.Fund)
	if err == nil && !f.Has(name) {
		err = ledger.Refuse(ledger.RuleNotSigner, "%s is no signer of %s, whose signers are %s", name, f.Account(), some(f.Signers))
	}
	return f.Account(), err
}

// isMine reports whether the user wrote a slip. [Wallet.Name] must have found them.
func (w *Wallet) isMine(s *slip) bool { return w.speaksFor(w.account, s) }

// checkFundRoad reports why the user cannot write the slips that a fund takes.
func (w *Wallet) checkFundRoad() error {
	switch {
	case w.writesSlips():
		return nil
	case !w.State.Policy.Slips:
		return hint.Refused(hint.With(errors.New("a fund needs slips, and this ledger's policy takes none"), "the voters can allow them with `gitcoin propose --slips`"))
	case w.PullRequest || w.Branch != "":
		return hint.With(errors.New("a fund acts by slips, and never by a pull request"),
			"use `gitcoin` without --pr, --branch, --stage, --no-push or --tx-version 1; --out FILE writes a slip with no network")
	}
	return hint.With(errors.New("a fund acts by slips, and this repository has its issues switched off"), "a maintainer can switch them on with `gitcoin setup`")
}

// A Mandate says who signs for a fund. In an edit, a part that is nil stays as it is.
type Mandate struct {
	Signers   []string
	Threshold *int
}

// CreateFund proposes a new fund to the voters.
func (w *Wallet) CreateFund(ctx context.Context, account string, m Mandate) (*Receipt, error) {
	return w.proposeFund(ctx, txbody.SlipFundCreate, ledger.Fund{Name: strings.TrimPrefix(account, utxo.FundPrefix)}, m)
}

// EditFund proposes other signers, or another threshold, to a fund's signers.
func (w *Wallet) EditFund(ctx context.Context, account string, m Mandate) (*Receipt, error) {
	now, err := w.FindFund(account)
	if err != nil {
		return nil, err
	}
	return w.proposeFund(ctx, txbody.SlipFundEdit, now, m)
}

func (w *Wallet) proposeFund(ctx context.Context, kind txbody.SlipKind, now ledger.Fund, m Mandate) (*Receipt, error) {
	if err := w.checkFundRoad(); err != nil {
		return nil, err
	}
	name, _, err := w.registered(ctx)
	if err == nil {
		err = w.FindKey(ctx)
	}
	if err != nil {
		return nil, err
	}
	content := txbody.Slip{Kind: kind, From: name, Fund: now.Name, Signers: now.Signers, Threshold: now.Threshold}
	if m.Threshold != nil {
		content.Threshold = *m.Threshold
	}
	if m.Signers != nil {
		if content.Signers, err = w.signersOf(ctx, m.Signers, now); err != nil {
			return nil, err
		}
	}
	r, err := w.submitSlip(ctx, content, func(v *ledger.Verdict) (crypto.Signer, error) {
		w.describe(w.Log, v)
		return w.agree(ctx, "Sign and propose this?")
	})
	if refusal := ledger.AsRefusal(err); refusal != nil && (refusal.Rule == ledger.RuleFund || refusal.Rule == ledger.RuleEmpty) {
		refusal.Hint = "`gitcoin fund list` shows the funds as they are; check the name, --signers and --threshold"
	}
	return r, err
}

// signersOf returns the ledger's names for some logins. The signers of now in another order are no change.
func (w *Wallet) signersOf(ctx context.Context, logins []string, now ledger.Fund) (names []string, err error) {
	if len(logins) > ledger.MaxSigners {
		return nil, ledger.Refuse(ledger.RuleFund, "a fund has at most %d signers, and this names %d", ledger.MaxSigners, len(logins))
	}
	for _, login := range logins {
		name := w.Holder(ctx, login)
		if !w.State.Keys.Has(name) {
			return nil, hint.Refused(hint.With(fmt.Errorf("%s has no key on this ledger, and so cannot sign%s", name, w.Suggest(name)), "have them run `gitcoin register` first"))
		}
		names = append(names, name)
	}
	if slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(now.Signers))) {
		return now.Signers, nil
	}
	return names, nil
}
