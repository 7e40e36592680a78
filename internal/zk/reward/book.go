package reward

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/bycoin"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Payment is one of the sponsor's, with the reward's memo.
type Payment struct {
	To     string      `json:"to"`
	Amount utxo.Amount `json:"amount"`
	Tag    string      `json:"tag"`
	Block  object.ID   `json:"block"`
	Landed time.Time   `json:"landed_at"`
	// Proof is the file of its claim, and Fault how it departs from the terms. [Reward.Check] sets them.
	Proof string `json:"proof,omitempty"`
	Fault string `json:"fault,omitempty"`

	open *pending.Entry // if it has not landed
}

func (t *Terms) memo(tag string) string { return fmt.Sprintf("reward %.16s %s", t.ID, tag) }

// memoForm also takes what a sponsor who pays by hand may type.
var memoForm = regexp.MustCompile(`\breward +([0-9a-f]{16}) +([0-9a-f]{64})\b`)

// payment returns nil for one of the sponsor's that is not for this reward.
func (t *Terms) payment(p txbody.Payment) *Payment {
	if m := memoForm.FindStringSubmatch(strings.ToLower(p.Memo)); m != nil && strings.HasPrefix(t.ID.String(), m[1]) {
		return &Payment{To: p.To, Amount: p.Amount, Tag: m[2]}
	}
	return nil
}

// landed returns the reward's payments, oldest first. Anyone can write its memo,
// so only the sponsor's count.
func (t *Terms) landed(ctx context.Context, w *wallet.Wallet) (past *bycoin.Series, all []*Payment, err error) {
	if past, err = w.Coins.Series(ctx, t.Sponsor, func(p txbody.Payment) bool { return t.payment(p) != nil }); err != nil {
		return nil, nil, err
	}
	for _, p := range past.Paid {
		ours := t.payment(p.Payment)
		ours.Block, ours.Landed = p.Block, p.Time.UTC()
		all = append(all, ours)
	}
	return past, all, nil
}

func (t *Terms) checkLedger(w *wallet.Wallet) error {
	id, err := w.Ledger.State.LedgerID()
	if err == nil && id != t.LedgerID {
		err = hint.With(fmt.Errorf("the terms are for the ledger %s, and this is %s", t.LedgerID, id), "name a clone of that ledger with --repo")
	}
	return err
}

// Check returns the reward's landed payments, each with its proof or its fault,
// and marks the claims that were paid.
func (r *Reward) Check(ctx context.Context, w *wallet.Wallet, claims []*Claim) ([]*Payment, error) {
	if err := r.checkLedger(w); err != nil {
		return nil, err
	}
	_, payments, err := r.landed(ctx, w)
	if err != nil {
		return nil, err
	}
	r.match(payments, claims)
	sift(claims, payments)
	return payments, nil
}

func (t *Terms) match(payments []*Payment, claims []*Claim) {
	proofs, seen := map[[2]string]string{}, map[string]bool{}
	for _, c := range claims {
		if c.State != Invalid {
			proofs[[2]string{c.Tag, ledger.Fold(c.Payee)}] = c.File
		}
	}
	for i, p := range payments {
		switch p.Proof = proofs[[2]string{p.Tag, ledger.Fold(p.To)}]; {
		case p.Proof == "":
			p.Fault = "none of these claims has its tag and its payee"
		case seen[p.Tag]:
			p.Fault = "its tag had been paid before"
		case p.Amount != t.Amount:
			p.Fault = "the terms name another amount"
		case i >= t.Claims:
			p.Fault = "it is past the number of claims"
		}
		seen[p.Tag] = true
	}
}
