// Package walletcmd holds the commands of gitcoin that holders and validators
// type, and create-tx. They read flags and print results; package wallet acts.
package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
)

// Commands returns the subcommands of gitcoin.
func Commands() []*cobra.Command {
	return []*cobra.Command{
		keygenCommand(), registerCommand(), sendCommand(), balanceCommand(), historyCommand(), statusCommand(),
		approveCommand(), cancelCommand(), consolidateCommand(), rotateCommand(), recoverCommand(), proposeCommand(), fundCommand(),
		bountyCommand(),
		moveCommand(), bindCommand(), acceptHistoryCommand(),
	}
}

// flags are those that several commands share.
type flags struct {
	wallet.Options
	yes, json, wait bool
	timeout         time.Duration
}

// reads adds the flags of a command that opens a clone, and has a result.
func (f *flags) reads(cmd *cobra.Command) {
	f.opens(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as JSON")
}

// opens adds the flags of every command that opens a clone.
func (f *flags) opens(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.Dir, "repo", ".", "a `folder` in a clone of the ledger")
	cmd.Flags().StringVar(&f.Login, "from", "", "your `login` (default: the token's account, or your key's owner)")
	_ = cmd.MarkFlagDirname("repo") // fails only for an unknown flag
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
}

func (f *flags) waits(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.wait, "wait", false, "follow the proposal to its block")
	cmd.Flags().DurationVar(&f.timeout, "timeout", 30*time.Minute, "how long --wait waits; 0 for no limit")
}

// acts adds the flags of a command that writes to the forge.
func (f *flags) acts(cmd *cobra.Command) {
	f.Posts = true
	f.reads(cmd)
	f.waits(cmd)
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask before acting")
}

func (f *flags) signs(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.KeyFile, "key-file", "", "the `file` of your key: OpenSSH, or a base64url seed (default: found for you)")
}

// proposes adds the flags of a command that makes a slip or a pull request.
func (f *flags) proposes(cmd *cobra.Command) {
	f.acts(cmd)
	cmd.Flags().StringVar(&f.Branch, "branch", "", "make a pull request, from a new branch of this `name`")
	cmd.Flags().BoolVar(&f.PullRequest, "pr", false, "make a pull request, even where the ledger takes slips")
	cmd.Flags().StringVar(&f.Out, "out", "", "use no network: write a slip to this `file`, and send nothing")
	cmd.Flags().BoolVar(&f.Offline, "no-push", false, "use no network: commit to a new branch, and print the body")
	cmd.MarkFlagsMutuallyExclusive("out", "no-push", "wait")
	cmd.MarkFlagsMutuallyExclusive("out", "pr")
	cmd.MarkFlagsMutuallyExclusive("out", "branch")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		f.PullRequest = f.PullRequest || f.Offline
		return f.checkOut(cmd)
	}
}

// checkOut keeps an unset variable in a script from turning a file into a slip that is sent.
func (f *flags) checkOut(cmd *cobra.Command) error {
	if cmd.Flags().Changed("out") && (f.Out == "" || f.Out == "-") {
		return hint.With(errors.New("--out needs the name of a file"), "write it as --out pay.slip")
	}
	return nil
}

// signsSlip adds the flags of a command whose proposal can only be a slip.
func (f *flags) signsSlip(cmd *cobra.Command) {
	f.proposes(cmd)
	f.signs(cmd)
	for _, name := range []string{"pr", "branch", "no-push"} {
		cmd.Flags().Lookup(name).Hidden = true
	}
}

// proposing makes a command of an action that takes no argument.
func proposing(cmd *cobra.Command, action func(*wallet.Wallet, context.Context) (*outbox.Result, error)) *flags {
	f := new(flags)
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) { return action(w, ctx) })
	}
	f.proposes(cmd)
	return f
}

// open opens the wallet, runs do, and closes it.
func (f *flags) open(cmd *cobra.Command, do func(context.Context, *wallet.Wallet) error) (err error) {
	if f.Login != "" {
		if f.Login, err = payout.ParseLogin(f.Login); err != nil {
			return fmt.Errorf("--from: %w", err)
		}
	}
	// An unset variable in a script must not spend the user's own coins.
	if fund := cmd.Flags().Lookup("fund"); fund != nil && fund.Changed {
		if f.Fund, err = payout.ParseFund(fund.Value.String()); err != nil {
			return err
		}
	}
	f.Log = cmd.ErrOrStderr()
	f.Prompt = terminal.NewPrompt(cmd.InOrStdin(), f.Log)
	f.Prompt.Yes = f.yes
	w, err := wallet.Open(cmd.Context(), f.Options)
	if err != nil {
		return err
	}
	err = do(cmd.Context(), w)
	return errors.Join(err, w.Close())
}

// act runs an action, follows its proposal if asked to, and prints the receipt.
func (f *flags) act(cmd *cobra.Command, action func(context.Context, *wallet.Wallet) (*outbox.Result, error)) error {
	return f.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
		r, err := action(ctx, w)
		if err != nil {
			return err
		}
		return f.conclude(cmd, w, []*outbox.Result{r}, func(receipts []*Receipt) any { return receipts[0] })
	})
}

// conclude follows some proposals if asked to, and prints them. AsJSON returns what --json prints for their receipts.
func (f *flags) conclude(
	cmd *cobra.Command, w *wallet.Wallet, results []*outbox.Result, asJSON func([]*Receipt) any,
) (err error) {
	ctx := cmd.Context()
	p := printer{cmd.OutOrStdout(), f.Log, w}
	if !f.json {
		for _, r := range results {
			p.opened(r)
		}
	}
	if f.wait {
		err = f.follow(ctx, w, results...)
	}
	if f.json {
		var receipts []*Receipt
		for _, r := range results {
			receipts = append(receipts, receiptOf(r))
		}
		err = errors.Join(err, cli.JSON(p.out, asJSON(receipts)))
	} else if err == nil {
		err = p.outcomes(results)
	}
	if err != nil {
		return err
	}
	defer w.Routes.Pulls.Tidy(ctx)
	for _, r := range results {
		if err := w.Follower.Done(r); err != nil {
			return err
		}
	}
	return nil
}

func (f *flags) follow(ctx context.Context, w *wallet.Wallet, results ...*outbox.Result) error {
	if f.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, f.timeout, fmt.Errorf("%s have passed", f.timeout))
		defer cancel()
	}
	for _, r := range results {
		if err := w.Follower.Wait(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// slipID takes more digits than any number has.
var slipID = regexp.MustCompile(`^[0-9a-fA-F]{8,64}$`)

// parseTarget reads what names a proposal: a number, written as 12 or #12, a
// file, or the first digits of a slip's id.
func parseTarget(s string) (pending.Target, error) {
	n, err := strconv.Atoi(strings.TrimPrefix(s, "#"))
	switch _, errFile := os.Stat(s); {
	case err == nil && n > 0 && !slipID.MatchString(s):
		return pending.Target{Number: n}, nil
	case errFile == nil:
		return pending.Target{File: s}, nil
	case slipID.MatchString(s):
		return pending.Target{ID: strings.ToLower(s)}, nil
	}
	return pending.Target{}, hint.With(fmt.Errorf("%.200q is not the number of a pull request or an issue, a slip's id, or a file", s), "`gitcoin status` lists the open ones")
}

// completeName offers the registered names for a first argument, with no network.
func (f *flags) completeName(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	names, _ := accountNames(cmd.Context(), f.Dir) // outside a ledger there is nothing to offer
	return names, cobra.ShellCompDirectiveNoFileComp
}

// accountNames lists a clone's holders and funds. It opens no wallet, since
// that would give its warnings to a shell that does not show them.
func accountNames(ctx context.Context, dir string) ([]string, error) {
	c, err := clone.Open(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	tip, err := c.LedgerTip(ctx)
	if err != nil {
		return nil, err
	}
	history, err := chain.At(c.Repo, tip)
	if err != nil {
		return nil, err
	}
	state, err := history.State()
	if err != nil {
		return nil, err
	}
	var names []string
	for name := range state.Keys.All() {
		names = append(names, name)
	}
	for _, fund := range state.Policy.Funds {
		names = append(names, fund.Account())
	}
	return names, nil
}
