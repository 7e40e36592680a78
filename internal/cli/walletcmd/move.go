package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
)

func moveCommand() *cobra.Command {
	f := new(flags)
	var forge string
	cmd := &cobra.Command{
		Use:   "move [ADDRESS] [--forge KIND]",
		Short: "Propose to take the ledger to another forge, or to none",
		Long: `Move prepares the vote that gives the ledger a new home. It needs the high
quorum. Balances and keys stay. Logins and account ids do not: on the new host,
each holder takes their name again with ` + "`gitcoin bind`" + `.

If the old forge is gone, add --out. The voters then sign that file, and
` + "`gitcoin settle`" + ` lands it in any clone.`,
		Example: `  gitcoin move https://codeberg.org/club/ledger
  gitcoin move https://git.example.org/club/ledger --forge gitea --out move.slip
  gitcoin move --forge none`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var next ledger.Policy
			err := f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
				return w.Move(ctx, func(p ledger.Policy) (_ ledger.Policy, err error) {
					next, err = policyedit.Move(p, forge, append(args, "")[0])
					return next, err
				})
			})
			if errors.Is(err, session.ErrFetch) {
				return hint.With(err, "if the forge is gone for good, add --out move.slip, which needs no network")
			} else if err == nil {
				printAfterMove(cmd.ErrOrStderr(), next)
			}
			return err
		},
	}
	f.proposes(cmd)
	f.signs(cmd)
	cmd.Flags().StringVar(&forge, "forge", "", "the new home's `kind`: github, gitea (for Forgejo too) or none")
	return cmd
}

func printAfterMove(w io.Writer, p ledger.Policy) {
	if !p.HasForge() {
		fmt.Fprint(w, `
Once it has landed, keys are the only identity, and nobody binds anything. Keep
the repository wherever git runs, and land slips with `+"`gitcoin settle`.\n"+
			"`gitcoin workflows` removes the old forge's files.\n")
		return
	}
	fmt.Fprintf(w, `
Once it has landed, whoever runs the new home makes that repository, empty, and
in a clone that has the move runs:
  git remote set-url origin %[1]s.git
  gitcoin workflows   # and commit what it changes
  git push -u origin HEAD
  gitcoin setup
Each holder then proves with their key which account there is theirs:
  git remote set-url origin %[1]s.git
  gitcoin bind
`, p.Home)
}

func bindCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bind",
		Short: "Take your name again, after the ledger has moved",
		Long: `Bind has your key sign for your account on the ledger's new host. Until that
lands, no account there can spend your coins or vote for you. It needs no vote,
and your new login may differ from your name, which stays. It cannot be undone.`,
		Example: `  gitcoin bind --wait
  gitcoin bind --from alice --account alice.smith`,
	}
	account := cmd.Flags().String("account", "", "your `login` on the new host (default: the token's account)")
	f := proposing(cmd, func(w *wallet.Wallet, ctx context.Context) (_ *outbox.Result, err error) {
		if *account != "" {
			if *account, err = payout.ParseLogin(*account); err != nil {
				return nil, fmt.Errorf("--account: %w", err)
			}
		}
		return w.Bind(ctx, *account)
	})
	f.signs(cmd)
	cmd.Flags().Lookup("from").Usage = "your `name` on the ledger (default: your key's owner)"
	return cmd
}
