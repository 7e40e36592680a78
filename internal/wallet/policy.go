package wallet

import (
	"context"
	"crypto"
	"errors"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Propose proposes what edit makes of the policy, and adds the user's vote if
// they have one.
func (w *Wallet) Propose(ctx context.Context, edit func(ledger.Policy) (ledger.Policy, error)) (*Receipt, error) {
	if !w.State.HasPolicy {
		return nil, hint.Refused(hint.With(errors.New("this ledger has no policy file, and its first comes with the workflows that obey it"),
			"adopt the ledger with `gitcoin init --adopt`"))
	}
	if err := w.CheckRoad(); err != nil {
		return nil, err
	}
	next, err := edit(w.State.Policy)
	if err != nil {
		return nil, err
	}
	var lines []string
	for _, d := range w.State.Policy.Differences(next) {
		lines = append(lines, "- `"+d.Field+"`: `"+d.Old+"` → `"+d.New+"`")
	}
	if lines == nil {
		return nil, hint.Refused(errors.New("the policy says that already"))
	}
	name, err := w.Name(ctx)
	if err != nil {
		return nil, err
	}
	if w.writesSlips() {
		return w.proposeSlip(ctx, name, next)
	}
	d, err := draft.Policy(w.Clone, w.Chain.Tree(), w.State, next)
	if err != nil {
		return nil, err
	}
	d.Body = strings.Join(lines, "\n")
	question := "Propose this?"
	if w.hasToken() && w.isVoter(name) {
		if err := w.FindKey(ctx); err != nil {
			return nil, err
		}
		question = "Propose this, and sign your approval?"
	}
	if _, err := w.preview(d); err != nil {
		return nil, err
	}
	if err := w.Prompt.Confirm(ctx, question); err != nil {
		return nil, err
	}
	submit := w.Submit
	if next.Format != w.State.Policy.Format {
		submit = w.submitUpgrade
	}
	r, err := submit(ctx, d)
	if err != nil {
		return nil, err
	}
	return r, w.approveOwn(ctx, r)
}

func (w *Wallet) proposeSlip(ctx context.Context, name string, next ledger.Policy) (*Receipt, error) {
	if err := w.FindKey(ctx); err != nil {
		return nil, err
	}
	return w.submitSlip(ctx, draft.PolicySlip(name, next), func(v *ledger.Verdict) (crypto.Signer, error) {
		if w.describe(w.Log, v); w.isVoter(name) {
			return w.agree(ctx, "Propose this, and sign your approval?")
		}
		return w.agree(ctx, "Propose this?")
	})
}
