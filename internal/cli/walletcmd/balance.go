package walletcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type balance struct {
	report
	coins bool
}

func balanceCommand() *cobra.Command {
	b := new(balance)
	cmd := &cobra.Command{
		Use:   "balance [LOGIN | fund/NAME]",
		Short: "Show what you hold, or anyone does",
		Long: `Balance fetches the ledger, audits the blocks that are new to this clone, and
adds up the coins in the last block that passed.`,
		Example: `  gitcoin balance
  gitcoin balance bob --coins
  gitcoin balance --all --csv > balances.csv`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return b.run(cmd, args, func(ctx context.Context, w *wallet.Wallet, name string) error {
				index, err := w.Ledger.Index(ctx)
				switch {
				case err != nil:
					return err
				case name != "":
					defer showPromised(ctx, w, name)
					return b.showOne(cmd.OutOrStdout(), w, name, index.Coins(name))
				case b.coins:
					return hint.With(identity.ErrNoLogin, "name whose coins to list")
				}
				return b.showAll(cmd.OutOrStdout(), w, index)
			})
		},
	}
	b.bind(cmd)
	cmd.Flags().BoolVar(&b.coins, "coins", false, "list each coin")
	cmd.MarkFlagsMutuallyExclusive("coins", "all")
	return cmd
}

// showPromised adds to a balance, which stands without it.
func showPromised(ctx context.Context, w *wallet.Wallet, name string) {
	if sum, count, err := w.Pending.Promised(ctx, name); err != nil {
		w.Console.Warn("the open slips were not checked: %v", err)
	} else if sum > 0 {
		fmt.Fprintf(w.Console.Log, "Of that, %s will leave with %s; `gitcoin status` shows what for.\n", w.Ledger.Amount(sum), text.Count(count, "open slip"))
	}
}

func (b *balance) showAll(out io.Writer, w *wallet.Wallet, index *coinindex.Index) error {
	balances, err := index.Balances(w.Ledger.State.Keys)
	if err != nil {
		return err
	}
	if b.json {
		return cli.JSON(out, struct {
			Block    object.ID           `json:"block"`
			Balances []coinindex.Balance `json:"balances"`
		}{w.Ledger.Chain.Tip(), balances})
	}
	if b.csv || !w.Ledger.State.Policy.PaysByID() {
		return b.print(out, balanceTable(balances...))
	}
	t := &table{header: []string{"login", "balance"}}
	for _, held := range balances {
		t.add(held.Owner, held.Amount)
	}
	return t.print(out)
}

func balanceTable(balances ...coinindex.Balance) *table {
	t := &table{header: []string{"login", "balance", "coins"}}
	for _, b := range balances {
		t.add(b.Owner, b.Amount, b.Coins)
	}
	return t
}

func (b *balance) showOne(out io.Writer, w *wallet.Wallet, name string, coins []utxo.Coin) error {
	type coin struct {
		ID     utxo.Hash   `json:"txid"`
		Amount utxo.Amount `json:"amount"`
	}
	held := coinindex.Balance{Owner: name, Amount: ledger.Sum(coins), Coins: len(coins)}
	each, t := []coin{}, &table{header: []string{"txid", "amount"}}
	for _, c := range coins {
		each = append(each, coin{c.ID, c.Amount})
		t.add(c.ID, c.Amount)
	}
	stakes, err := w.Stakes(name)
	if err != nil {
		return err
	}
	switch {
	case b.json:
		return cli.JSON(out, struct {
			Block object.ID `json:"block"`
			coinindex.Balance
			Registered bool   `json:"registered"`
			Each       []coin `json:"utxos"`
			bounty.Stakes
		}{w.Ledger.Chain.Tip(), held, w.Ledger.State.CanSpend(name), each, stakes})
	case b.coins:
		return b.print(out, t)
	case b.csv:
		return b.print(out, balanceTable(held))
	}
	if w.Ledger.State.AwaitsKey(name) {
		fmt.Fprintf(w.Console.Log, "%s has no key on this ledger yet%s\n", name, cmp.Or(w.Ledger.Suggest(name), "."))
	}
	holds := terminal.PaletteFor(out).Bold(w.Ledger.Amount(held.Amount))
	if !w.Ledger.State.Policy.PaysByID() {
		holds += " in " + text.Count(len(coins), "coin")
	}
	if _, err := fmt.Fprintf(out, "%s holds %s%s.\n", name, holds, w.Ledger.OnLedger()); err != nil {
		return err
	}
	printStakes(out, w, stakes)
	return printJoinBy(out, w, name)
}
