package wallet

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
)

// An Edit returns the policy that the user wants, given the policy of today.
type Edit func(ledger.Policy) (ledger.Policy, error)

// Propose proposes a change of policy, and adds the user's vote if they have one.
func (w *Wallet) Propose(ctx context.Context, edit Edit) (*outbox.Result, error) {
	state := w.Ledger.State
	if !state.HasPolicy {
		err := errors.New("this ledger has no policy file, and its first comes with the workflows that obey it")
		return nil, console.Refuse(err, "adopt the ledger with `gitcoin init --adopt`")
	}
	chosen, err := w.Routes.Chosen()
	if err != nil {
		return nil, err
	}
	next, err := edit(state.Policy)
	if err != nil {
		return nil, err
	}
	if len(state.Policy.Differences(next)) == 0 {
		return nil, hint.Refused(errors.New("the policy says that already"))
	}
	if chosen.Origin() == proposal.PullRequest {
		return w.proposePolicyPull(ctx, next)
	}
	return w.proposePolicySlip(ctx, next)
}

func policyQuestion(approves bool) string {
	if approves {
		return "Propose this, and sign your approval?"
	}
	return "Propose this?"
}

func (w *Wallet) proposePolicySlip(ctx context.Context, next ledger.Policy) (*outbox.Result, error) {
	name, err := w.User.Name(ctx)
	if err != nil {
		return nil, err
	}
	return w.proposeSlip(ctx, draft.PolicySlip(name, next), policyQuestion(isVoter(w.Ledger.State, name)))
}

func (w *Wallet) proposePolicyPull(ctx context.Context, next ledger.Policy) (*outbox.Result, error) {
	name, err := w.User.Name(ctx)
	if err != nil {
		return nil, err
	}
	state := w.Ledger.State
	d, err := draft.Policy(w.Ledger.Clone, w.Ledger.Chain.Tree(), state, next)
	if err != nil {
		return nil, err
	}
	var lines []string
	for _, change := range state.Policy.Differences(next) {
		lines = append(lines, fmt.Sprintf("- `%s`: `%s` → `%s`", change.Field, change.Old, change.New))
	}
	d.Body = strings.Join(lines, "\n")

	approves := w.Routes.Pulls.Opens() && isVoter(state, name)
	if approves {
		if err := w.User.FindKey(ctx); err != nil {
			return nil, err
		}
	}
	verdict, err := w.outbox.JudgeDraft(d)
	if err != nil {
		return nil, err
	}
	preview.Verdict(w.Console.Log, w.Ledger, verdict)
	if err := w.Console.Confirm(ctx, policyQuestion(approves)); err != nil {
		return nil, err
	}
	submit := w.outbox.SubmitPull
	if next.Format != state.Policy.Format {
		submit = w.outbox.SubmitUpgrade
	}
	r, err := submit(ctx, d)
	if err != nil {
		return nil, err
	}
	if err := w.Follower.Update(ctx, r); err != nil {
		return nil, err
	}
	return r, w.approveOwn(ctx, r)
}
