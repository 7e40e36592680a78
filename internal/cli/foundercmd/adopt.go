package foundercmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
)

func (f *initFlags) runAdopt(cmd *cobra.Command) error {
	ctx, out, log := cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr()
	tools, err := namedTools(cmd, f.tools)
	if err != nil {
		return err
	}
	w, err := wallet.Open(ctx, wallet.Options{
		Dir: f.dir, Login: strings.TrimPrefix(f.founder, "@"), Offline: f.noPush, Prompt: newPrompt(cmd, f.yes), Log: log,
	})
	if err != nil {
		return err
	}
	defer w.Close()
	if err := w.Ledger.Trust.Err(); err != nil {
		return err
	}
	accounts, err := accountsOf(ctx, w)
	if err != nil {
		return err
	}
	if open, err := openAdoption(ctx, w); err != nil {
		return err
	} else if open != nil {
		fmt.Fprintf(out, "Your adoption is open already, as #%d: %s\n", open.Number, text.Line(open.URL))
		return nil
	}
	a, err := genesis.Adopt(ctx, w.Ledger.Chain, accounts, tools)
	if err != nil {
		return err
	}
	fmt.Fprintf(log, "%s\n\n%s\n", a.Title, a.Body)
	if w.Ledger.Session != nil {
		if err := w.Console.Prompt.Confirm(ctx, "Open this pull request?"); err != nil {
			return err
		}
	}
	receipt, err := w.Submit(ctx, a.Draft)
	if err != nil && strings.Contains(err.Error(), "`workflow` scope") {
		return hint.With(err, "let git's token push workflow files, with `gh auth refresh --scopes workflow`, and run this again")
	} else if err != nil {
		return err
	}
	printAdoption(out, log, a, receipt)
	return nil
}

// accountsOf returns nil for a wallet that is offline. Any other needs a token,
// since only an adoption can bind the holders who have no key.
func accountsOf(ctx context.Context, w *wallet.Wallet) (forge.Accounts, error) {
	if w.Ledger.Session != nil {
		_, err := w.Ledger.Session.Me(ctx)
		if err != nil {
			err = hint.With(err, "%s; or add --no-push, which makes only the branch and binds no account id", hint.Of(err))
		}
		return w.Ledger.Session.Client, err
	}
	_, err := w.User.Name(ctx)
	if errors.Is(err, identity.ErrNoLogin) {
		err = hint.With(err, "name your login with --founder")
	}
	return nil, err
}

// openAdoption is needed since each draft has a ledger id of its own, and so
// the wallet would not know an earlier one for the same.
func openAdoption(ctx context.Context, w *wallet.Wallet) (*proposal.Proposal, error) {
	if w.Ledger.Session == nil || w.Ledger.State.HasPolicy {
		return nil, nil
	}
	mine, err := w.Proposals(ctx, true)
	for _, r := range mine {
		if r.Verdict != nil && r.Verdict.Kind == ledger.KindPolicy {
			return &r.Proposal, nil
		}
	}
	return nil, err
}

func printAdoption(out, log io.Writer, a *genesis.Adoption, r *outbox.Result) {
	steps := []string{
		fmt.Sprintf("Get a comment of exactly /approve from %s.", text.Count(a.Needed, "validator")),
		"Merge it, with a merge commit.",
		"Run `gitcoin setup`.",
	}
	if r.Number == 0 {
		fmt.Fprintf(out, "Committed the adoption to the branch %s.\n", r.Branch)
		steps = append([]string{"Push the branch, and open its pull request."}, steps...)
	} else {
		fmt.Fprintf(out, "Opened #%d: %s\n", r.Number, text.Line(r.URL))
	}
	fmt.Fprintln(log, "\nNext:")
	for i, step := range steps {
		fmt.Fprintf(log, "  %d. %s\n", i+1, step)
	}
}
