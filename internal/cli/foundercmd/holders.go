package foundercmd

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// readHolders reads the shares of --holders, and says what it has left out of the file.
func (f *initFlags) readHolders(cmd *cobra.Command, p genesis.Plan) ([]ledger.Holding, error) {
	if f.holdersFile == "" {
		return nil, hint.With(errors.New("--holders needs the name of a file"), "write it as --holders members.csv")
	}
	content, err := textfile.Read(f.holdersFile, payout.MaxSize)
	if err != nil {
		return nil, fmt.Errorf("--holders: %w", err)
	}
	policy := ledger.DefaultPolicy().On(p.Forge)
	policy.Symbol = p.Symbol
	list, err := payout.ParseFor(policy, content, payout.Picks{})
	if open, isOpen := errors.AsType[*payout.ColumnError](err); isOpen {
		return nil, hint.With(fmt.Errorf("%s: %w", f.holdersFile, err),
			"have a header call one column alone %q, or delete the others", open.Role)
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("%s: %w", f.holdersFile, err),
			"write each row as login,amount, such as bob,5000; list up to %d holders, and pay any others later",
			txbody.MaxPayments)
	}
	for _, remark := range list.Remarks {
		fmt.Fprintln(cmd.ErrOrStderr(), text.Line(f.holdersFile+": "+remark))
	}
	shares := make([]ledger.Holding, len(list.Payments))
	for i, row := range list.Payments {
		shares[i] = ledger.Holding{Owner: row.To, Amount: row.Amount}
	}
	return shares, nil
}

// chooseSupply returns the supply for a plan that has all else. Without --supply,
// a list that leaves nobody to get the rest is the whole supply. Otherwise a
// person is asked, and a script gets the default.
func (f *initFlags) chooseSupply(cmd *cobra.Command, p genesis.Plan) (utxo.Amount, error) {
	if cmd.Flags().Changed("supply") {
		return p.Supply, nil
	}
	shared, err := p.Shared()
	if err != nil {
		return 0, err
	}
	if f.holdersFile != "" && p.NamesRest() {
		return shared, nil
	}
	if !f.mayAsk(cmd) {
		return p.Supply, nil
	}

	fmt.Fprintf(cmd.ErrOrStderr(), "\nHow much will ever exist? No vote can add to it later, and amounts are whole.\n\n")
	supply := max(p.Supply, shared)
	question := fmt.Sprintf("Supply [%s]:", text.Number(supply))
	err = newPrompt(cmd, f.yes).Until(cmd.Context(), question, func(answer string) error {
		if answer == "" {
			return nil
		}
		typed, err := payout.Symbol(p.Symbol).ParseAmount(answer)
		if err != nil {
			return err
		}
		if typed < shared {
			return fmt.Errorf("the first holders alone get %s", text.Number(shared))
		}
		supply = typed
		return nil
	})
	return supply, err
}
