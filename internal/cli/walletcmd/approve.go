package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
)

// An approval is the command line of approve.
type approval struct {
	flags
	id     string
	cancel bool
}

func approveCommand() *cobra.Command {
	a := new(approval)
	cmd := &cobra.Command{
		Use:   "approve {NUMBER | FILE | ID}...",
		Short: "Read proposals, and sign your vote for each",
		Long: `Approve judges a proposal on your machine and shows what it would do. Once you
agree, it posts a vote that is signed for exactly that: any later change voids it.

With no forge, the vote is a line that it adds to the slip's file, with no
network, or to its branch in the inbox. So it is for a move from a forge that is gone.

Of several proposals, it shows and asks about each in turn. One that is refused,
or that you decline, does not stop the rest. --json then prints a list.`,
		Example: `  gitcoin approve 12
  gitcoin approve 12 14 15
  gitcoin approve 12 --id 5b0c6f1e9a7d --yes
  gitcoin approve 12 --cancel
  gitcoin approve join.slip`,
		Args: cobra.MinimumNArgs(1),
		RunE: a.run,
	}
	a.acts(cmd)
	a.signs(cmd)
	cmd.Flags().StringVar(&a.id, "id", "", "approve only if the proposal's id begins with these `digits`")
	cmd.Flags().BoolVar(&a.cancel, "cancel", false, "withdraw your approval")
	return cmd
}

func (a *approval) run(cmd *cobra.Command, args []string) error {
	targets, err := a.parse(cmd, args)
	if err != nil {
		return err
	}
	onlyFiles := !slices.ContainsFunc(targets, func(t pending.Target) bool { return t.File == "" })
	a.Offline = onlyFiles && !a.wait
	a.Mends = a.cancel
	if len(targets) == 1 {
		return a.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
			return a.vote(ctx, w, targets[0])
		})
	}
	return a.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
		b := &batch{approval: a, wallet: w, print: printer{cmd.OutOrStdout(), a.Log, w}}
		return b.run(ctx, args, targets)
	})
}

// parse reads every argument before anything is signed.
func (a *approval) parse(cmd *cobra.Command, args []string) ([]pending.Target, error) {
	var targets []pending.Target
	for _, arg := range args {
		target, err := parseTarget(arg)
		if err != nil {
			return nil, err
		}
		if a.cancel && target.Number == 0 {
			return nil, hint.With(
				errors.New("--cancel needs a number: a vote in a slip is a signature, which cannot be taken back"),
				"delete its VOTE line from every copy")
		}
		targets = append(targets, target)
	}
	switch {
	case !cmd.Flags().Changed("id"):
	case len(a.id) < vote.MinPrefix:
		return nil, fmt.Errorf("--id needs the first %d digits of the proposal's id, or more", vote.MinPrefix)
	case len(targets) > 1:
		return nil, hint.With(errors.New("--id names one proposal, and there are several"), "approve each by itself")
	}
	return targets, nil
}

func (a *approval) vote(ctx context.Context, w *wallet.Wallet, t pending.Target) (*outbox.Result, error) {
	if a.cancel {
		return w.Withdraw(ctx, t.Number)
	}
	return w.Approve(ctx, t, a.id)
}

// A batch is one run of approve on several proposals.
type batch struct {
	*approval
	wallet *wallet.Wallet
	print  printer

	// failed has the arguments that met an error.
	failed []string
	// unjudged says that one of those errors was no refusal.
	unjudged bool
}

// run votes on all before it waits for any, since one may land only after another.
func (b *batch) run(ctx context.Context, args []string, targets []pending.Target) error {
	results := make([]*outbox.Result, len(targets))
	for i, target := range targets {
		r, err := b.vote(ctx, b.wallet, target)
		if err != nil {
			b.fail(args[i], err)
			if ctx.Err() != nil || errors.Is(err, terminal.ErrNoAnswer) {
				b.failed = append(b.failed, args[i+1:]...)
				break
			}
			continue
		}
		results[i] = r
	}

	receipts := []*Receipt{}
	for i, r := range results {
		if r == nil {
			continue
		}
		if err := b.finish(ctx, r); err != nil {
			b.fail(args[i], err)
		}
		receipts = append(receipts, receiptOf(r))
	}
	if b.json {
		if err := cli.JSON(b.print.out, receipts); err != nil {
			return err
		}
	}
	if b.failed == nil {
		return nil
	}
	err := fmt.Errorf("%d of %d did not go through: %s", len(b.failed), len(args), strings.Join(b.failed, ", "))
	if b.unjudged {
		return err
	}
	return hint.Refused(err)
}

// finish follows one proposal if asked to, and says where it stands.
func (b *batch) finish(ctx context.Context, r *outbox.Result) error {
	if !b.json {
		b.print.opened(r)
	}
	if b.wait {
		if err := b.follow(ctx, b.wallet, r); err != nil {
			return err
		}
	}
	if !b.json {
		if err := b.print.outcome(r); err != nil {
			return err
		}
	}
	return b.wallet.Follower.Done(r)
}

// fail reports what went wrong with one proposal.
func (b *batch) fail(arg string, err error) {
	b.failed = append(b.failed, arg)
	b.unjudged = b.unjudged || !cli.IsRefusal(err)
	b.wallet.Console.Warn("%s: %v", arg, err)
	if step := hint.Of(err); step != "" {
		fmt.Fprintln(b.Log, "hint:", text.Line(step))
	}
}
