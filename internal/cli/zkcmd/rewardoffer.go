package zkcmd

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/walletcmd"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/internal/zk/local"
	"github.com/gitcoin/gitcoin/internal/zk/reward"
)

type offering struct {
	desk                           *walletcmd.Desk
	history                        historyFlags
	terms                          reward.Terms
	keyring, amount, deadline, out string
}

func offerCommand() *cobra.Command {
	var o offering
	cmd := &cobra.Command{
		Use:   "offer",
		Short: "Write a reward's terms, as its sponsor",
		Long: `Writes the terms, for you to publish. Their hash is the scope of every claim, so
they cannot be changed afterwards. It signs nothing, and sets no coins aside.`,
		Example: `  gitcoin-zk reward offer --project ../app --head v2.0 --min 5 --amount 100 --claims 20 \
      --deadline 2027-03-31 --fund treasury --out terms.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.read(cmd); err != nil {
				return err
			}
			return o.desk.Open(cmd, func(ctx context.Context, w *wallet.Wallet) error { return o.write(ctx, cmd, w) })
		},
	}
	o.desk = walletcmd.Reading(cmd)
	projectFlag(cmd, &o.history.repos)
	keyringFlag(cmd, &o.keyring)
	set := cmd.Flags()
	set.StringArrayVar(&o.history.heads, "head", nil, "the project's published commit, as an `id`, branch or tag; repeat it for \"one of these\"")
	set.StringVar(&o.history.before, "before", "", "go back from each head to its last commit before this `date`")
	set.IntVar(&o.terms.Min, "min", 0, "the least `number` of commits")
	set.IntVar(&o.terms.MinRing, "min-ring", smallestRing, "promise that at least this `number` of keys can claim")
	set.StringVar(&o.amount, "amount", "", "the `number` that each claim gets")
	set.IntVar(&o.terms.Claims, "claims", 0, "the greatest `number` of claims that are paid")
	set.StringVar(&o.deadline, "deadline", "", "the last `date` for claims, to its end in UTC, or a time such as 2027-03-31T12:00:00+01:00")
	set.String("fund", "", "offer the coins of the fund of this `name`, as one of its signers")
	set.StringVar(&o.out, "out", "", "the `file` to write")
	require(cmd, "min", "amount", "claims", "deadline", "out")
	cmd.MarkFlagsOneRequired("head", "before")
	return cmd
}

// read fills in all that needs no ledger.
func (o *offering) read(cmd *cobra.Command) (err error) {
	if err := checkNew(o.out); err != nil {
		return err
	}
	if o.terms.Deadline, err = parseDate(o.deadline); err != nil {
		return err
	} else if len(o.deadline) == len(time.DateOnly) {
		o.terms.Deadline = o.terms.Deadline.Add(24*time.Hour - time.Second)
	}
	if o.terms.Deadline.Before(time.Now()) {
		return hint.With(fmt.Errorf("the deadline %s has passed", o.deadline), "name a later one")
	}
	keyring, err := local.ReadKeyring(o.keyring)
	if err != nil {
		return err
	}
	source, err := o.history.open(cmd)
	if err != nil {
		return hint.With(err, "name with --project a whole clone of the project, and check --head and --before")
	}
	o.terms.Heads, o.terms.Keyring = source.Heads, keyring.Entries()
	return nil
}

func (o *offering) write(ctx context.Context, cmd *cobra.Command, w *wallet.Wallet) (err error) {
	if o.terms.Amount, err = payout.Symbol(w.Ledger.State.Policy.Symbol).ParseAmount(o.amount); err != nil {
		return err
	}
	file, err := o.terms.Offer(ctx, w)
	if err != nil {
		return err
	}
	r, err := o.terms.Open(ctx, o.history.repos, progress(cmd))
	if err != nil {
		return err
	}
	if err := writeNew(o.out, file); err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if o.desk.JSON() {
		return cli.JSON(out, r.Terms)
	}
	fmt.Fprintf(out, "Wrote %s.\n", text.Line(o.out))
	printTerms(out, r, w.Ledger.Amount(r.Amount))
	fmt.Fprintln(w.Console.Log, "Publish it where it is seen to be yours, and say where claims can be sent without a name.")
	return nil
}
