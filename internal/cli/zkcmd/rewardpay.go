package zkcmd

import (
	"context"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/walletcmd"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/zk/reward"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A judging is the command line that pay and check share.
type judging struct {
	desk           *walletcmd.Desk
	clones         []string
	inTime, dryRun bool

	cmd    *cobra.Command
	reward *reward.Reward
	claims []*reward.Claim
}

// bind has a command verify the claims before it opens the ledger, whose tip is then fresh.
func (j *judging) bind(cmd *cobra.Command, desk *walletcmd.Desk, do func(context.Context, *wallet.Wallet) error) {
	j.cmd, j.desk, cmd.Args = cmd, desk, cobra.MinimumNArgs(2)
	cmd.ValidArgsFunction = nil // files
	projectFlag(cmd, &j.clones)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if j.reward, j.claims, err = readClaims(cmd, args, j.clones); err != nil {
			return err
		}
		return desk.Open(cmd, do)
	}
}

func payCommand() *cobra.Command {
	var j judging
	cmd := &cobra.Command{
		Use:   "pay TERMS {CLAIM | FOLDER}...",
		Short: "Check claims, and pay the good ones",
		Long: `Checks every claim, and pays the good ones. No tag is paid twice, however often and
wherever this is run. If fewer are left than claimed, the lowest tags get them.

Under rules 1, one transfer pays them as a list. Under rules 2, each claim is a slip of
its own: with --out, one goes to that file, and the others to files beside it. Two runs
that cannot see each other's slips keep to the number of claims only if they are given
the same claims.

The exit code is 1 if any claim is refused. The others are paid even so.`,
		Example: `  gitcoin-zk reward pay terms.json claims/ --project ../app --dry-run
  gitcoin-zk reward pay terms.json claims/ --project ../app --fund treasury --out pay.slip`,
	}
	j.bind(cmd, walletcmd.Paying(cmd), j.pay)
	cmd.Flags().String("fund", "", "pay from the fund of this `name`, which is the sponsor, as one of its signers")
	cmd.Flags().BoolVar(&j.inTime, "in-time", false, "pay after the deadline: these claims reached you before it")
	cmd.Flags().BoolVar(&j.dryRun, "dry-run", false, "check and show the payments, and sign nothing")
	cmd.MarkFlagsMutuallyExclusive("dry-run", "wait")
	return cmd
}

// A payReport is what pay prints with --json. Programs rely on its fields.
type payReport struct {
	Reward utxo.Hash       `json:"reward"`
	Claims []*reward.Claim `json:"claims"`
	Left   int             `json:"left"`
	// Receipt is the first of Receipts. Under rules 1 there is no other.
	Receipt  *walletcmd.Receipt   `json:"receipt,omitempty"`
	Receipts []*walletcmd.Receipt `json:"receipts,omitempty"`
}

func (j *judging) pay(ctx context.Context, w *wallet.Wallet) error {
	left, results, err := j.send(ctx, w)
	if err != nil {
		return err
	}
	asJSON := func(receipts []*walletcmd.Receipt) any {
		report := payReport{Reward: j.reward.ID, Claims: j.claims, Left: left, Receipts: receipts}
		if len(receipts) > 0 {
			report.Receipt = receipts[0]
		}
		return report
	}
	out := j.cmd.OutOrStdout()
	switch {
	case len(results) > 0:
		err = j.desk.Conclude(j.cmd, w, results, asJSON)
	case j.desk.JSON():
		err = cli.JSON(out, asJSON(nil))
	default:
		fmt.Fprintf(out, "There is nothing to pay. The reward has %s left.\n", text.Count(left, "claim"))
	}
	refused := slices.DeleteFunc(slices.Clone(j.claims), func(c *reward.Claim) bool { return !c.State.Refused() })
	if err != nil || len(refused) == 0 {
		return err
	}
	err = fmt.Errorf("refused %d of %s", len(refused), text.Count(len(j.claims), "claim"))
	return hint.Refused(hint.With(err, "each is listed with its reason, and holds up no other"))
}

// send lists the claims and pays those that are due. It returns how many more the reward can pay.
func (j *judging) send(ctx context.Context, w *wallet.Wallet) (left int, results []*outbox.Result, err error) {
	plan, err := j.reward.Plan(ctx, w, j.claims, j.dryRun)
	if err != nil {
		return 0, nil, err
	}
	defer plan.Close()
	printTerms(w.Console.Log, j.reward, w.Ledger.Amount(j.reward.Amount))
	if !j.desk.JSON() {
		if err := printClaims(j.cmd.OutOrStdout(), j.claims); err != nil {
			return 0, nil, err
		}
	}
	results, err = j.reward.Pay(ctx, w, plan, j.inTime)
	return plan.Left, results, err
}

func checkCommand() *cobra.Command {
	var j judging
	cmd := &cobra.Command{
		Use:   "check TERMS {CLAIM | FOLDER}...",
		Short: "Check that each payment of a reward had a proof",
		Long: `Audits the ledger, and matches each of the sponsor's payments for the reward with a
claim. Anyone can run it, with the claims that the sponsor has published.

The exit code is 1 if a payment has no claim, repeats a tag, has another amount, or is
past the number of claims. A claim that was not paid is shown, and is no failure.`,
		Example: "  gitcoin-zk reward check terms.json claims/ --project ../app",
	}
	j.bind(cmd, walletcmd.Reading(cmd), j.check)
	cmd.Flags().Lookup("from").Hidden = true
	return cmd
}

func (j *judging) check(ctx context.Context, w *wallet.Wallet) error {
	payments, err := j.reward.Check(ctx, w, j.claims)
	if err != nil {
		return err
	}
	faulty := slices.DeleteFunc(slices.Clone(payments), func(p *reward.Payment) bool { return p.Fault == "" })
	if out := j.cmd.OutOrStdout(); j.desk.JSON() {
		err = cli.JSON(out, struct {
			Reward   utxo.Hash         `json:"reward"`
			Valid    bool              `json:"valid"`
			Payments []*reward.Payment `json:"payments"`
			Claims   []*reward.Claim   `json:"claims"`
		}{j.reward.ID, len(faulty) == 0, append([]*reward.Payment{}, payments...), j.claims})
	} else {
		printTerms(out, j.reward, w.Ledger.Amount(j.reward.Amount))
		if err = printClaims(out, j.claims); err == nil {
			err = j.printPayments(out, w, payments, faulty)
		}
	}
	if err == nil && len(faulty) > 0 {
		return hint.Refused(hint.With(fmt.Errorf("the terms and claims do not account for %d of %s", len(faulty), text.Count(len(payments), "payment")),
			"ask the sponsor for any claim that is missing"))
	}
	return err
}

func (j *judging) printPayments(out io.Writer, w *wallet.Wallet, payments, faulty []*reward.Payment) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, p := range faulty {
		fmt.Fprintf(table, "block %s\t%s to %s\ttag %.12s: %s\n", p.Block.Short(), w.Ledger.Amount(p.Amount), p.To, p.Tag, p.Fault)
	}
	if len(faulty) == 0 {
		fmt.Fprintf(table, "%s has made %s for this reward, and none without a proof.\n", j.reward.Sponsor, text.Count(len(payments), "payment"))
	}
	if i := slices.IndexFunc(payments, func(p *reward.Payment) bool { return p.Landed.After(j.reward.Deadline) }); i >= 0 {
		fmt.Fprintf(table, "%d landed after the deadline, from %s on. When a claim came is the sponsor's word.\n", len(payments)-i, payments[i].Landed.Format(time.DateOnly))
	}
	return table.Flush()
}
