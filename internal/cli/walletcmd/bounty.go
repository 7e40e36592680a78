package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func bountyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bounty",
		Short: "Open, back, award and list bounties",
		Long: `A bounty holds pledges for a piece of work, until its arbiter awards it or
cancels it. Whatever is not awarded by its deadline goes back to its backers.
Name one by its subject, or by the first 8 digits or more of its id.`,
		Example: `  gitcoin bounty open https://github.com/acme/app/issues/7 100
  gitcoin bounty add https://github.com/acme/app/issues/7 50
  gitcoin bounty award https://github.com/acme/app/issues/7 dave=100 erin=30`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(
		openBountyCommand(), pledgeCommand(), awardCommand(), cancelBountyCommand(),
		listBountiesCommand(), showBountyCommand(),
	)
	return cmd
}

// pledgeFlags is the command line that open and add share.
type pledgeFlags struct {
	flags
	order pay.Order
	memo  string
}

func (f *pledgeFlags) bind(cmd *cobra.Command) {
	cmd.Args = cobra.ExactArgs(2)
	f.signsSlip(cmd)
	set := cmd.Flags()
	set.StringVar(&f.Fund, "fund", "", "pledge from the fund of this `name`, as one of its signers")
	set.StringVarP(&f.memo, "memo", "m", "", "one line of public `text`")
	set.StringVar(&f.order.ID, "id", "", "a `text` that names this pledge: one id pays once, however often it is run")
	set.BoolVar(&f.order.Again, "again", false, "pledge even though an earlier run made the same pledge")
	set.BoolVar(&f.order.Resume, "resume", false, "go on with the same pledge of an earlier run, and make no new one")
	set.BoolVar(&f.order.DryRun, "dry-run", false, "check and show the pledge, and sign nothing")
	bindReplace(cmd)
}

// run reads the amount, and has pledge sign the order, whose one payment has no recipient yet.
func (f *pledgeFlags) run(
	cmd *cobra.Command, amount string, pledge func(context.Context, *wallet.Wallet, pay.Order) (*outbox.Result, error),
) error {
	memo, err := readMemo(f.memo)
	if err != nil {
		return err
	}
	if f.order.ID, err = readID(cmd, f.order.ID); err != nil {
		return err
	}
	return f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
		parsed, err := symbolOf(w).ParseAmount(amount)
		if err != nil {
			return nil, hint.With(err, "the subject comes first, in quotes if it has spaces, and then the amount")
		}
		f.order.Replace, err = readReplaced(ctx, cmd, w)
		if err != nil {
			return nil, err
		}
		f.order.Payments = []txbody.Payment{{Amount: parsed, Memo: memo}}
		return pledge(ctx, w, f.order)
	})
}

func openBountyCommand() *cobra.Command {
	f := new(pledgeFlags)
	var arbiter, until string
	cmd := &cobra.Command{
		Use:   "open SUBJECT AMOUNT",
		Short: "Open a bounty with its first pledge",
		Long: `Open starts a bounty for a subject: an issue's address, or a line of text. Its
subject, arbiter and deadline never change, and a pledge cannot be taken back.
The arbiter can award it to anyone, so backers must trust the arbiter.`,
		Example: `  gitcoin bounty open https://github.com/acme/app/issues/7 100
  gitcoin bounty open "Translate the manual" 200 --fund treasury --until 2027-06-30`,
		RunE: func(cmd *cobra.Command, args []string) error {
			terms, err := readTerms(cmd, args[0], arbiter, until)
			if err != nil {
				return err
			}
			return f.run(cmd, args[1], func(ctx context.Context, w *wallet.Wallet, o pay.Order) (*outbox.Result, error) {
				return w.OpenBounty(ctx, terms, o)
			})
		},
	}
	f.bind(cmd)
	cmd.Flags().StringVar(&arbiter, "arbiter", "", "the `name` of who awards it, or fund/NAME (default: whoever pays this pledge)")
	cmd.Flags().StringVar(&until, "until", "", "its last `day` in UTC, as 2027-06-30, or a time, as 2027-06-30T12:00:00Z (default: in 180 days)")
	return cmd
}

// readTerms leaves out what has no flag. An empty flag, as from a script's unset variable, is an error.
func readTerms(cmd *cobra.Command, subject, arbiter, until string) (terms txbody.BountyTerms, err error) {
	terms.Subject = textfile.Trim(subject)
	if terms.Subject == "" || strings.ContainsAny(terms.Subject, "\r\n") {
		return terms, hint.With(errors.New("a subject is one line of text"), "give the address of an issue, or say what the bounty is for")
	}
	if cmd.Flags().Changed("arbiter") {
		if terms.Arbiter, err = payout.ParseOwner(arbiter); err != nil {
			return terms, fmt.Errorf("--arbiter: %w", err)
		}
	}
	if cmd.Flags().Changed("until") {
		terms.Deadline, err = parseDeadline(textfile.Trim(until))
	}
	return terms, err
}

// parseDeadline reads a time with its zone, or a day, which lasts to its last second in UTC.
func parseDeadline(s string) (time.Time, error) {
	if day, err := time.Parse(time.DateOnly, s); err == nil {
		return day.AddDate(0, 0, 1).Add(-time.Second), nil
	}
	deadline, err := time.Parse(time.RFC3339, s)
	if err != nil {
		return time.Time{}, hint.With(fmt.Errorf("--until: %.40q is neither a day nor a time with its zone", s),
			"write it as 2027-06-30, or as 2027-06-30T12:00:00Z")
	}
	return deadline.UTC().Truncate(time.Second), nil
}

func pledgeCommand() *cobra.Command {
	f := new(pledgeFlags)
	cmd := &cobra.Command{
		Use:     "add SUBJECT|ID AMOUNT",
		Short:   "Add a pledge to a bounty",
		Long:    "Add shows the bounty's arbiter and deadline, and pledges. A pledge cannot be taken back.",
		Example: "  gitcoin bounty add https://github.com/acme/app/issues/7 50",
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.run(cmd, args[1], func(ctx context.Context, w *wallet.Wallet, o pay.Order) (*outbox.Result, error) {
				return w.Pledge(ctx, args[0], o)
			})
		},
	}
	f.bind(cmd)
	return cmd
}

const arbiterFundUsage = "the `name` of the fund that is the arbiter (default: found for you)"

func awardCommand() *cobra.Command {
	f := new(flags)
	var memo string
	cmd := &cobra.Command{
		Use:   "award SUBJECT|ID {NAME | NAME=AMOUNT...}",
		Short: "Pay a bounty out, as its arbiter",
		Long: `Award pays from the oldest pledges, gives the rest back to its backers, and
closes the bounty. One name with no amount gets all that is pledged now. Where a
fund is the arbiter, one signer runs this and the others approve it.`,
		Example: `  gitcoin bounty award https://github.com/acme/app/issues/7 dave
  gitcoin bounty award 9f2c41d0 dave=100 erin=30 -m "the fix, and its review"`,
		Args: cobra.MinimumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			memo, err := readMemo(memo)
			if err != nil {
				return err
			}
			return f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
				awards, err := parseAwards(args[1:], symbolOf(w), memo)
				if err != nil {
					return nil, err
				}
				return w.AwardBounty(ctx, args[0], awards)
			})
		},
	}
	f.signsSlip(cmd)
	cmd.Flags().StringVarP(&memo, "memo", "m", "", "one line of public `text`, for each winner")
	cmd.Flags().StringVar(&f.Fund, "fund", "", arbiterFundUsage)
	return cmd
}

// parseAwards reads NAME=AMOUNT for each winner. A lone NAME gives the amount 0.
func parseAwards(args []string, symbol payout.Symbol, memo string) ([]txbody.Payment, error) {
	const usage = "write each winner as NAME=AMOUNT, or give one NAME alone for all of it"
	var awards []txbody.Payment
	for _, arg := range args {
		name, amount, hasAmount := strings.Cut(arg, "=")
		if !hasAmount && len(args) > 1 {
			return nil, hint.With(fmt.Errorf("%.60q has no amount", arg), usage)
		}
		if _, err := symbol.ParseAmount(name); err == nil && !hasAmount {
			return nil, hint.With(fmt.Errorf("%.60q could be an amount, and names no winner", arg), "%s; a login of digits needs an @ in front", usage)
		}
		to, err := payout.ParseOwner(name)
		if err != nil {
			return nil, hint.With(err, usage)
		}
		award := txbody.Payment{To: to, Memo: memo}
		if hasAmount {
			if award.Amount, err = symbol.ParseAmount(amount); err != nil {
				return nil, hint.With(fmt.Errorf("the amount for %s: %w", to, err), usage)
			}
		}
		awards = append(awards, award)
	}
	return awards, nil
}

func cancelBountyCommand() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:     "cancel SUBJECT|ID",
		Short:   "Close a bounty as its arbiter, and give every pledge back",
		Example: "  gitcoin bounty cancel https://github.com/acme/app/issues/7",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
				return w.CancelBounty(ctx, args[0])
			})
		},
	}
	f.signsSlip(cmd)
	cmd.Flags().StringVar(&f.Fund, "fund", "", arbiterFundUsage)
	return cmd
}
