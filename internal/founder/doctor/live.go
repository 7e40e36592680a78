package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A trial is one transfer to oneself.
type trial struct {
	Report
	wallet   *wallet.Wallet
	transfer *outbox.Result
	patience time.Duration
}

// Live sends 1 GTC from the user to the user, and reports each thing that the
// forge had to do for it to land. It waits up to patience for each. The wallet must make pull requests.
func Live(ctx context.Context, w *wallet.Wallet, patience time.Duration, r Report) error {
	name, err := w.User.Name(ctx)
	if err != nil {
		return err
	}
	// Left unapproved, since a comment would hide whether opening it starts a run.
	transfer, err := w.Send(ctx, pay.Order{
		Payments: []txbody.Payment{{To: name, Amount: 1, Memo: "gitcoin doctor --live"}}, LeaveUnapproved: true,
	})
	if err != nil {
		return err
	}
	r.ok("transfer", "#%d pays 1 %s from %s to %[3]s: %s", transfer.Number, w.Ledger.State.Policy.Unit(), name, transfer.URL)
	t := trial{r, w, transfer, patience}
	if !transfer.Landed {
		if err := t.validate(ctx); err != nil {
			return err
		}
	}
	if landed, err := t.land(ctx); err != nil || !landed {
		return err
	}
	return errors.Join(t.merged(ctx), t.limit(ctx), w.Follower.Done(transfer))
}

// until asks again, ever less often, and returns false once patience is out.
func (t trial) until(ctx context.Context, done func() (bool, error)) (bool, error) {
	deadline := time.Now().Add(t.patience)
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 10*time.Second) {
		if ok, err := done(); ok || err != nil || time.Now().After(deadline) {
			return ok, err
		}
		select {
		case <-time.After(min(pause, time.Until(deadline))):
		case <-ctx.Done():
			return false, context.Cause(ctx)
		}
	}
}

func (t trial) passed(ctx context.Context, status string) (bool, error) {
	statuses, err := t.wallet.Ledger.Session.Client.Statuses(ctx, t.transfer.Commit.String())
	return slices.ContainsFunc(statuses, func(s forge.Status) bool { return s.Context == status && s.State == forge.Success }), err
}

func (t trial) onGitea() bool { return t.wallet.Ledger.State.Policy.Forge == ledger.Gitea }

// runs returns the workflow that does another's work here. On Gitea, one does all.
func (t trial) runs(workflow string) string {
	if t.onGitea() {
		return step.WorkflowSettle
	}
	return workflow
}

func (t trial) readLog(workflow string) string {
	if t.onGitea() {
		return fmt.Sprintf("read the last run of %s at %s/actions, or the log of cron", t.runs(workflow), t.wallet.Ledger.Session.Upstream.URL)
	}
	return fmt.Sprintf("read the last run at %s/actions/workflows/%s", t.wallet.Ledger.Session.Upstream.URL, workflow)
}

func (t trial) validate(ctx context.Context) error {
	fmt.Fprintf(t.wallet.Console.Log, "Waiting for %s ...\n", t.runs(step.WorkflowValidate))
	switch passed, err := t.until(ctx, func() (bool, error) { return t.passed(ctx, step.StatusValidate) }); {
	case err != nil:
		return err
	case passed:
		t.ok("validation", "a workflow judged it valid before any comment")
	default:
		t.Report(Check{"validation", Warning,
			fmt.Sprintf("nothing judged it within %s, so pull requests wait for a comment", t.patience), t.readLog(step.WorkflowValidate)})
	}
	return nil
}

func (t trial) land(ctx context.Context) (landed bool, err error) {
	if !t.transfer.Landed {
		t.wallet.Console.Prompt.Yes = true // the user has confirmed this very proposal
		if _, err := t.wallet.Approve(ctx, pending.Target{Number: t.transfer.Number}, t.transfer.ID.String()); err != nil {
			return false, err
		}
	}
	waiting, cancel := context.WithTimeout(ctx, t.patience)
	defer cancel()
	if err := t.wallet.Follower.Wait(waiting, t.transfer); err == nil {
		t.ok("block", "it landed in %s", t.transfer.Block.Short())
		return true, nil
	} else if waiting.Err() == nil || ctx.Err() != nil {
		return false, err
	}
	counted, err := t.passed(ctx, step.StatusConsensus)
	stuck := step.WorkflowConsensus
	if counted {
		stuck = step.WorkflowSettle
	}
	t.Report(Check{"block", Failure, fmt.Sprintf("#%d has not landed within %s, and waits for %s", t.transfer.Number, t.patience, t.transfer.Waiting),
		t.readLog(stuck) + "; then run this again, which goes on with the same transfer"})
	return false, err
}

func (t trial) merged(ctx context.Context) error {
	var pull forge.Pull
	merged, err := t.until(ctx, func() (_ bool, err error) {
		pull, err = t.wallet.Ledger.Session.Client.Pull(ctx, t.transfer.Number)
		return pull.Merged, err
	})
	switch host := t.wallet.Ledger.Session.Client.Traits().Name; {
	case err != nil:
		return err
	case !merged:
		t.Report(Check{"merged", Warning, fmt.Sprintf("%s does not show #%d as merged, though the ledger has it", host, pull.Number), "a later run of settle closes it"})
	case ledger.SameName(pull.HeadRepo, t.wallet.Ledger.Session.Upstream.FullName):
		t.ok("merged", "%s shows #%d as merged; a holder who runs this also tries the way from a fork", host, pull.Number)
	default:
		t.ok("merged", "%s shows #%d, from a fork, as merged", host, pull.Number)
	}
	return nil
}

// limit reports the request limit of the workflows' token, which settle wrote on
// the block. The user's own token has another.
func (t trial) limit(ctx context.Context) error {
	client := t.wallet.Ledger.Session.Client
	quota, limited := client.(forge.Quota)
	if !limited {
		return nil
	}
	statuses, err := client.Statuses(ctx, t.transfer.Block.String())
	if err != nil {
		return err
	}
	yours := "GitHub names none for your token"
	if quota.Limit() > 0 {
		yours = fmt.Sprintf("your token has %s, with %s left", text.Number(quota.Limit()), text.Number(quota.Remaining()))
	}
	for _, s := range statuses {
		if limit := step.LimitIn(s.Description); s.Context == step.StatusBlock && limit > 0 {
			t.ok("limit", "the workflows share %s requests an hour; %s", text.Number(limit), yours)
			return nil
		}
	}
	t.Report(Check{Subject: "limit", Status: Skipped, Detail: "the block does not tell the workflows' limit of requests an hour; " + yours})
	return nil
}
