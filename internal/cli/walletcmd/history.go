package walletcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type history struct {
	report
	limit uint
}

func historyCommand() *cobra.Command {
	h := new(history)
	cmd := &cobra.Command{
		Use:   "history [LOGIN | fund/NAME]",
		Short: "List your payments, or anyone's",
		Long: `History audits the ledger, and lists the payments from or to an account, newest
first. If a block fails the audit, the list ends before it and the exit code is 1.`,
		Example: `  gitcoin history -n 10
  gitcoin history --all --csv > payments.csv`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return h.run(cmd, args, func(ctx context.Context, w *wallet.Wallet, name string) error {
				return h.show(ctx, cmd.OutOrStdout(), w, name)
			})
		},
	}
	h.bind(cmd)
	cmd.Flags().UintVarP(&h.limit, "limit", "n", 0, "list only the newest `count`")
	return cmd
}

func (h *history) show(ctx context.Context, out io.Writer, w *wallet.Wallet, name string) error {
	// A partial clone would make one request for each coin that there ever was.
	w.Ledger.Clone.FetchMissing = false
	s, _, err := snapshot.Take(ctx, w.Ledger.Clone.Repo, audit.Options{Tip: w.Ledger.Chain.Tip(), Progress: terminal.Progress(w.Console.Log, "blocks audited")})
	if err != nil {
		return err
	}
	payments := slices.DeleteFunc(s.Transactions, func(t snapshot.Transaction) bool {
		return name != "" && !ledger.SameName(t.From, name) && !ledger.SameName(t.To, name)
	})
	if h.limit > 0 {
		payments = payments[:min(uint(len(payments)), h.limit)]
	}
	switch {
	case h.json:
		err = cli.JSON(out, append([]snapshot.Transaction{}, payments...))
	case len(payments) == 0 && !h.csv:
		fmt.Fprintln(w.Console.Log, "There are no payments to list.")
	default:
		err = h.print(out, h.table(payments))
	}
	if err == nil && (!s.Valid || w.Ledger.Trust.Failure != nil) {
		return hint.Refused(hint.With(errors.New("the ledger fails its audit, and this list ends at the last block that passed"), "`gitcoin audit` says why"))
	}
	return err
}

func (h *history) table(payments []snapshot.Transaction) *table {
	t := &table{header: []string{"date", "from", "to", "amount", "pull", "memo"}}
	if h.csv {
		t.header = append(t.header, "txid", "block")
	}
	for _, p := range payments {
		pull := ""
		if n := cmp.Or(p.Pull, p.Issue); n != 0 {
			pull = strconv.Itoa(n)
		}
		if h.csv {
			t.add(p.Landed, p.From, p.To, p.Amount, pull, p.Memo, p.TxID, p.Block)
		} else {
			t.add(p.Landed[:min(len(p.Landed), len(time.DateOnly))], p.From, p.To, p.Amount, pull, noteOf(p))
		}
	}
	return t
}

// noteOf returns a payment's memo, or for one that has none, why it has left an escrow.
func noteOf(p snapshot.Transaction) string {
	switch {
	case p.Memo != "" || !p.Refund:
		return p.Memo
	case utxo.IsBounty(p.From):
		return "(pledge returned)"
	default:
		return "(unclaimed, and returned)"
	}
}
