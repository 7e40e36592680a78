package reward

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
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

	// open is the label of its proposal, if that has not landed.
	open string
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

// includes reports whether one of the sponsor's payments is for this reward.
func (t *Terms) includes(p txbody.Payment) bool { return t.payment(p) != nil }

// landedIn returns those of a block's payments that are for this reward.
func (t *Terms) landedIn(block object.ID, date time.Time, payments ...txbody.Payment) []*Payment {
	ours := t.among(payments)
	for _, p := range ours {
		p.Block = block
		p.Landed = date.UTC()
	}
	return ours
}

// openIn returns those of a proposal's payments that are for this reward, or nil.
func (t *Terms) openIn(label string, payments ...txbody.Payment) []*Payment {
	ours := t.among(payments)
	for _, p := range ours {
		p.open = label
	}
	return ours
}

func (t *Terms) among(payments []txbody.Payment) (ours []*Payment) {
	for _, p := range payments {
		if found := t.payment(p); found != nil {
			ours = append(ours, found)
		}
	}
	return ours
}

// landed audits the ledger, and returns the reward's payments, oldest first: by transfer
// and by id alike. Anyone can write its memo, so only the sponsor's count.
func (t *Terms) landed(ctx context.Context, w *wallet.Wallet) ([]*Payment, error) {
	var all []*Payment
	err := w.Ledger.ReplayFor(ctx, t.Sponsor, func(b *audit.Block) {
		for _, e := range b.Entries {
			if e.Transfer != nil && ledger.SameName(e.Payer(), t.Sponsor) {
				all = append(all, t.landedIn(b.Commit, b.Time, e.Transfer.Payments...)...)
			}
		}
	})
	return all, err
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
	payments, err := r.landed(ctx, w)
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
