package walletcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A transfer is the command line that send and create-tx share.
type transfer struct {
	flags
	order            pay.Order
	to, amount, memo string
	list             listFlags
}

func sendCommand() *cobra.Command {
	t := new(transfer)
	cmd := &cobra.Command{
		Use:   "send {LOGIN AMOUNT | URL AMOUNT | --csv FILE}",
		Short: "Pay someone, or everyone on a list",
		Long: `Send shows a payment, and once you agree signs it and posts it: as a slip where
the ledger takes those, and else as a pull request with your approval.
In place of a login, name a fund as fund/NAME, or give the address of a pull
request or an issue to pay its author.

After a failure, run it again: it finishes what it began, and does not pay
twice. If it cannot tell a rerun from a new payment, it asks. A script gives
each payment an --id, which pays once for ever.

Under rules 2, --replace corrects a payment that has not landed. The old and the
new share an id, so only one of them can land.`,
		Example: `  gitcoin send bob 50 -m thanks
  gitcoin send bob 50 --out pay.slip
  gitcoin send bob 50 --fund treasury
  gitcoin send bob 5 --replace 12
  gitcoin send https://github.com/acme/app/pull/12 50
  gitcoin send --csv payouts.csv --id bounties-2026-03 --yes --wait`,
		Args:              cobra.MaximumNArgs(2),
		ValidArgsFunction: t.completeName,
		RunE: func(cmd *cobra.Command, args []string) error {
			args = append(args, "", "")
			t.to, t.amount = args[0], args[1]
			return t.run(cmd, false)
		},
	}
	t.bind(cmd)
	cmd.Flags().StringVar(&t.Fund, "fund", "", "pay from the fund of this `name`, as one of its signers")
	bindReplace(cmd)
	return cmd
}

// CreateTx returns the whole of the command create-tx.
func CreateTx() *cobra.Command {
	t := new(transfer)
	var approve bool
	cmd := &cobra.Command{
		Use:   "create-tx [--to LOGIN --amount N | --csv FILE]",
		Short: "Build a signed transfer",
		Long: `Create-tx fetches the ledger, picks coins, signs and proves a transfer, checks it
by the ledger's rules, commits it to a new branch, pushes that to your fork and
opens the pull request. With no token, it prints the link that opens one.

It asks for what the flags leave out, and otherwise asks nothing.`,
		Example: `  create-tx
  create-tx --to bob --amount 50 --memo thanks --approve
  create-tx --from alice --to bob --amount 50 --key-file ~/alice.key --branch pay-bob --no-push`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			t.order.LeaveUnapproved, t.PullRequest = !approve, true
			return t.run(cmd, true)
		},
	}
	t.bind(cmd)
	cmd.Flags().StringVar(&t.to, "to", "", "the recipient's `login`")
	cmd.Flags().StringVar(&t.amount, "amount", "", "the `number` to pay")
	cmd.Flags().BoolVar(&approve, "approve", false, "also post your approval, so that it lands")
	cmd.Flags().Lookup("out").Hidden, cmd.Flags().Lookup("pr").Hidden = true, true
	return cmd
}

func (t *transfer) bind(cmd *cobra.Command) {
	t.proposes(cmd)
	t.signs(cmd)
	set := cmd.Flags()
	set.StringVarP(&t.memo, "memo", "m", "", "one line of public `text`; with --csv, for rows that have none")
	t.list.bind(cmd)
	set.StringSliceVar(&t.order.Inputs, "inputs", nil, "the `txids` of the coins to spend (default: picked for you)")
	set.IntVar(&t.order.Version, "tx-version", 0, "the pull request's `version` (default: 1 for one payment, 2 for --csv)")
	set.BoolVar(&t.order.Again, "again", false, "pay even though an earlier run made the same payment")
	set.BoolVar(&t.order.Resume, "resume", false, "go on with the same payment of an earlier run, and make no new one")
	set.StringVar(&t.order.ID, "id", "", "a `text` that names this payment: one id pays once, however often it is run")
	set.BoolVar(&t.Stage, "stage", false, "only stage the files, and write .git/GITCOIN_TX_MSG")
	set.BoolVar(&t.order.DryRun, "dry-run", false, "check and show the transfer, and sign nothing")
	cmd.MarkFlagsMutuallyExclusive("stage", "branch")
	cmd.MarkFlagsMutuallyExclusive("stage", "out")
	cmd.MarkFlagsMutuallyExclusive("id", "stage")
	cmd.MarkFlagsMutuallyExclusive("stage", "wait", "dry-run")
}

// run builds the transfer. If flagsDecide, a whole command line needs no confirmation.
func (t *transfer) run(cmd *cobra.Command, flagsDecide bool) error {
	if err := t.readOrder(cmd); err != nil {
		return err
	}
	t.PullRequest = t.PullRequest || t.Stage || t.order.Version == 1
	if t.PullRequest && t.Out != "" {
		return hint.With(errors.New("--out writes a slip, and this makes a pull request"), "use `gitcoin send`, without --tx-version")
	}
	whole := t.list.csv != "" || t.to != "" && t.amount != ""
	t.yes = t.yes || whole && flagsDecide
	return t.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
		var err error
		t.order.Replace, err = readReplaced(ctx, cmd, w)
		if err != nil {
			return nil, err
		}
		switch {
		case t.list.csv != "":
			err = t.readList(cmd, w.Ledger.State.Policy)
		case whole:
			err = t.readPayment(ctx, w)
		default:
			err = t.interview(ctx, w)
		}
		if err != nil {
			return nil, err
		}
		return w.Send(ctx, t.order)
	})
}

// bindReplace adds --replace to a command that has --again.
func bindReplace(cmd *cobra.Command) {
	cmd.Flags().String("replace", "", "correct the pending `payment` with this number, file or id")
	cmd.MarkFlagsMutuallyExclusive("replace", "again")
}

// readReplaced returns the payment that --replace names, or nil if it is not given.
func readReplaced(ctx context.Context, cmd *cobra.Command, w *wallet.Wallet) (*pending.Slip, error) {
	if !cmd.Flags().Changed("replace") {
		return nil, nil
	}
	target, err := parseTarget(cmd.Flags().Lookup("replace").Value.String())
	if err != nil {
		return nil, fmt.Errorf("--replace: %w", err)
	}
	replaced, err := w.FindPayment(ctx, target)
	if err != nil {
		return nil, fmt.Errorf("--replace: %w", err)
	}
	return replaced, nil
}

// readOrder checks all that needs no ledger. Amounts may have its symbol.
func (t *transfer) readOrder(cmd *cobra.Command) error {
	var err error
	if t.memo, err = readMemo(t.memo); err != nil {
		return err
	}
	if t.order.ID, err = readID(cmd, t.order.ID); err != nil {
		return err
	}
	switch version := t.order.Version; {
	case version < 0 || version > 2:
		return hint.With(fmt.Errorf("there is no transfer of version %d", version), "use 1 or 2")
	case cmd.Flags().Changed("inputs") && len(t.order.Inputs) == 0:
		return hint.With(errors.New("--inputs names no coin"), "leave it out to have coins picked")
	case t.list.csv != "" && t.to+t.amount != "":
		return hint.With(errors.New("there is both a list and a single payment"), "give a recipient and an amount, or --csv")
	}
	return nil
}

func readMemo(memo string) (string, error) {
	memo = textfile.Trim(memo)
	return memo, txbody.Payment{To: "anyone", Amount: 1, Memo: memo}.Check()
}

// readID returns the text of --id, or "" if the command line has no such flag.
func readID(cmd *cobra.Command, id string) (string, error) {
	id = textfile.Trim(id)
	if cmd.Flags().Changed("id") && !isID(id) {
		return "", hint.With(fmt.Errorf("an --id is one line of text, of 1 to %d bytes", maxID),
			"name what the payment is for, as in --id rent-2026-03")
	}
	return id, nil
}

const maxID = 256

// isID is false for the empty text that a script's unset variable gives.
func isID(s string) bool {
	return s != "" && len(s) <= maxID && utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

func symbolOf(w *wallet.Wallet) payout.Symbol { return payout.Symbol(w.Ledger.State.Policy.Symbol) }

func (t *transfer) readPayment(ctx context.Context, w *wallet.Wallet) error {
	amount, errAmount := symbolOf(w).ParseAmount(t.amount)
	if _, err := symbolOf(w).ParseAmount(t.to); err == nil && errAmount != nil {
		return hint.With(errAmount, "the recipient comes first, and then the amount")
	}
	to, errTo := t.readRecipient(ctx, w, t.to)
	t.order.Payments = []txbody.Payment{{To: to, Amount: amount, Memo: t.memo}}
	return errors.Join(errTo, errAmount)
}

// readRecipient takes a thread for its author, and its address for the memo if there is none.
func (t *transfer) readRecipient(ctx context.Context, w *wallet.Wallet, to string) (string, error) {
	if !session.IsThread(to) {
		return payout.ParseOwner(to)
	}
	name, address, err := w.Payees.AuthorOf(ctx, to)
	t.memo, t.order.Resolved = cmp.Or(t.memo, address), err == nil
	return name, err
}

func consolidateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "consolidate",
		Short: "Join your coins into one",
		Long: `Consolidate pays your smallest coins to yourself, as many as fit in one
transfer. A transfer has room for only so many coins, so someone with very many
small ones cannot pay much at once.

Under rules 2 it is seldom needed, since each payment joins some. There it pays
your whole balance to yourself.`,
		Example: `  gitcoin consolidate --wait
  gitcoin consolidate --fund treasury`,
	}
	f := proposing(cmd, (*wallet.Wallet).Consolidate)
	f.signs(cmd)
	cmd.Flags().StringVar(&f.Fund, "fund", "", "join the coins of the fund of this `name`, as one of its signers")
	return cmd
}
