package walletcmd

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func fundCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fund",
		Short: "Create, list, show and edit accounts that need several signers",
		Long: `A fund is an account named fund/NAME, with signers and a threshold in place of a
key. Anyone can pay it. One signer writes a payment from it, which lands once
enough of them have signed.`,
		Example: `  gitcoin fund create treasury --signers alice,bob,carol --threshold 2
  gitcoin send fund/treasury 500
  gitcoin send dave 50 --fund treasury`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	create := mandateCommand(&cobra.Command{
		Use:     "create NAME --signers A,B,C --threshold N",
		Short:   "Propose a new fund to the voters",
		Example: "  gitcoin fund create treasury --signers alice,bob,carol --threshold 2",
	}, (*wallet.Wallet).CreateFund)
	_, _ = create.MarkFlagRequired("signers"), create.MarkFlagRequired("threshold") // fail only for an unknown flag
	edit := mandateCommand(&cobra.Command{
		Use:   "edit NAME [--add A] [--remove B] [--signers A,B,C] [--threshold N]",
		Short: "Propose other signers, or another threshold, to a fund's signers",
		Long: `Edit needs the signatures of as many of today's signers as today's threshold.
--add and --remove change one name or a few, and --signers is the whole new list.
What you leave out stays as it is.

Under rules 2, a signer whose key was recovered is unconfirmed, and does not sign
for the fund. Any edit confirms them, even one with neither flag.`,
		Example: "  gitcoin fund edit treasury --add dave --remove carol\n  gitcoin fund edit treasury --signers alice,bob,dave",
	}, (*wallet.Wallet).EditFund)
	edit.Flags().StringArray("add", nil, "the `login` of a new signer")
	edit.Flags().StringArray("remove", nil, "the `login` of a signer who leaves")
	edit.MarkFlagsMutuallyExclusive("signers", "add")
	edit.MarkFlagsMutuallyExclusive("signers", "remove")
	cmd.AddCommand(create,
		holdingCommand(&cobra.Command{Use: "list", Short: "List the funds", Example: "  gitcoin fund list", Args: cobra.NoArgs}),
		holdingCommand(&cobra.Command{Use: "show NAME", Short: "Show a fund's balance and signers", Example: "  gitcoin fund show treasury", Args: cobra.ExactArgs(1)}),
		edit)
	return cmd
}

// mandateCommand makes a command that proposes who signs for a fund.
func mandateCommand(cmd *cobra.Command, propose func(*wallet.Wallet, context.Context, string, wallet.Mandate) (*outbox.Result, error)) *cobra.Command {
	f := new(flags)
	var threshold int
	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		account, err := payout.ParseFund(args[0])
		if err != nil {
			return err
		}
		var m wallet.Mandate
		if cmd.Flags().Changed("threshold") {
			m.Threshold = &threshold
		}
		if m.Signers, err = loginsOf(cmd, "signers"); err != nil {
			return err
		}
		if m.Add, err = loginsOf(cmd, "add"); err != nil {
			return err
		}
		if m.Remove, err = loginsOf(cmd, "remove"); err != nil {
			return err
		}
		return f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
			return propose(w, ctx, account, m)
		})
	}
	f.signsSlip(cmd)
	cmd.Flags().StringArray("signers", nil, "the `logins` of all who sign, with commas between")
	cmd.Flags().IntVar(&threshold, "threshold", 0, "the `number` of them who must sign")
	return cmd
}

// loginsOf returns the logins that a flag lists, or nil if it was not given.
func loginsOf(cmd *cobra.Command, flag string) (logins []string, err error) {
	if !cmd.Flags().Changed(flag) {
		return nil, nil
	}
	lists, err := cmd.Flags().GetStringArray(flag)
	if err != nil {
		return nil, err
	}
	for word := range strings.FieldsFuncSeq(strings.Join(lists, ","), func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }) {
		login, err := payout.ParseLogin(word)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		logins = append(logins, login)
	}
	if logins == nil {
		return nil, hint.With(fmt.Errorf("--%s names nobody", flag), "write it as --%s alice,bob,carol", flag)
	}
	return logins, nil
}

// A holding is a fund and its balance.
type holding struct {
	ledger.Fund
	Account string      `json:"account"`
	Balance utxo.Amount `json:"balance"`
}

func holdingOf(ctx context.Context, w *wallet.Wallet, f ledger.Fund) (holding, error) {
	balance, err := w.Ledger.Balance(ctx, f.Account())
	return holding{f, f.Account(), balance}, err
}

// holdingCommand makes a command that shows the fund that it is given, or else all.
func holdingCommand(cmd *cobra.Command) *cobra.Command {
	f := new(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return f.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
			if len(args) == 0 {
				return f.listFunds(ctx, cmd.OutOrStdout(), w)
			}
			return f.showFund(ctx, cmd.OutOrStdout(), w, args[0])
		})
	}
	f.reads(cmd)
	cmd.Flags().BoolVar(&f.Offline, "offline", false, "do not fetch the ledger first")
	return cmd
}

func (f *flags) listFunds(ctx context.Context, out io.Writer, w *wallet.Wallet) error {
	all, t := []holding{}, &table{header: []string{"fund", "balance", "needs", "signers"}}
	for _, fund := range w.Ledger.State.Policy.Funds {
		h, err := holdingOf(ctx, w, fund)
		if err != nil {
			return err
		}
		all = append(all, h)
		t.add(h.Account, h.Balance, fmt.Sprintf("%d of %d", h.Threshold, len(h.Signers)), signersOf(fund))
	}
	switch {
	case f.json:
		return cli.JSON(out, all)
	case len(all) == 0:
		fmt.Fprintln(w.Console.Log, "This ledger has no fund. `gitcoin fund create` proposes one.")
		return nil
	}
	if err := t.print(out); err != nil {
		return err
	}
	for _, h := range all {
		sayUnconfirmed(w.Console.Log, h.Fund)
	}
	return nil
}

// signersOf lists a fund's signers, and marks those who are unconfirmed.
func signersOf(f ledger.Fund) string {
	names := slices.Clone(f.Signers)
	for i, name := range names {
		if f.IsUnconfirmed(name) {
			names[i] += " (unconfirmed)"
		}
	}
	return strings.Join(names, ", ")
}

// sayUnconfirmed says what it means that a fund has unconfirmed signers, if it has any.
func sayUnconfirmed(out io.Writer, f ledger.Fund) {
	who := strings.Join(f.Unconfirmed, ", ")
	switch {
	case f.Frozen():
		fmt.Fprintf(out, "%s is frozen: too few signers are left to pay, or to confirm the recovered key of %s.\n",
			f.Account(), who)
	case who != "":
		fmt.Fprintf(out, "The recovered key of %s does not sign for %s until an edit confirms it: "+
			"another signer runs `gitcoin fund edit %s`.\n", who, f.Account(), f.Name)
	}
}

func (f *flags) showFund(ctx context.Context, out io.Writer, w *wallet.Wallet, name string) error {
	account, err := payout.ParseFund(name)
	if err != nil {
		return err
	}
	fund, err := w.Ledger.FindFund(account)
	if err != nil {
		return err
	}
	h, err := holdingOf(ctx, w, fund)
	if err != nil {
		return err
	} else if f.json {
		return cli.JSON(out, h)
	}
	defer showPromised(ctx, w, h.Account)
	_, err = fmt.Fprintf(out, "%s holds %s%s.\nIt needs %d of its %s: %s.\n",
		h.Account, w.Ledger.Amount(h.Balance), w.Ledger.OnLedger(), h.Threshold, text.Count(len(h.Signers), "signer"), signersOf(fund))
	sayUnconfirmed(out, fund)
	return err
}
