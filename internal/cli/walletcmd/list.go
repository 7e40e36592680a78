package walletcmd

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

// listFlags say where a list of payments is, and how to read it.
type listFlags struct {
	csv   string
	picks payout.Picks
}

func (l *listFlags) bind(cmd *cobra.Command) {
	cmd.Flags().StringVar(&l.csv, "csv", "", "a `file` of rows of recipient, amount and memo; - for standard input")
	for role, name := range columnFlags {
		usage := fmt.Sprintf("the `column` of --csv that holds the %s, by name or number", payout.Role(role))
		if payout.Role(role) == payout.Memo {
			usage += ", or " + payout.NoMemo
		}
		cmd.Flags().StringVar(&l.picks[role], name, "", usage)
	}
}

// columnFlags has the flag that picks the column of each role.
var columnFlags = [...]string{payout.Recipient: "to-column", payout.Amount: "amount-column", payout.Memo: "memo-column"}

// parseList reads a list, and on a terminal asks for the columns that it leaves open.
func (t *transfer) parseList(cmd *cobra.Command, policy ledger.Policy, content textfile.Text) (*payout.List, error) {
	ask := terminal.NewPrompt(cmd.InOrStdin(), cmd.ErrOrStderr())
	for picks := t.list.picks; ; {
		list, err := payout.ParseFor(policy, content, picks)
		open, ok := errors.AsType[*payout.ColumnError](err)
		if !ok {
			return list, err
		}
		if t.yes || t.list.csv == "-" || !ask.Interactive() {
			return nil, hint.With(err, "pick one by its name or number with --%s, or have a header call it alone %q", columnFlags[open.Role], open.Role)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), strings.ReplaceAll(open.Error(), "\n", "\n  "))
		if picks[open.Role], err = ask.Line(cmd.Context(), fmt.Sprintf("Which column holds the %s?", open.Role)); err != nil {
			return nil, err
		}
	}
}

func (t *transfer) readList(cmd *cobra.Command, policy ledger.Policy) (err error) {
	var content textfile.Text
	name := t.list.csv
	if name == "-" {
		name = "standard input"
		content, err = textfile.ReadFrom(cmd.InOrStdin(), name, payout.MaxSize)
	} else {
		content, err = textfile.Read(name, payout.MaxSize)
	}
	if err != nil {
		return err
	}
	list, err := t.parseList(cmd, policy, content)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for i, p := range list.Payments {
		if p.Memo == "" {
			list.Payments[i].Memo = t.memo
		}
	}
	switch {
	case t.order.Version == 0:
		t.order.Version = 2
	case t.order.Version == 1 && len(list.Payments) > 1:
		return hint.With(errors.New("a transfer of version 1 makes one payment"), "leave out --tx-version")
	}
	t.order.Payments, t.order.Lines = list.Payments, list.Lines
	for _, remark := range list.Remarks {
		fmt.Fprintln(cmd.ErrOrStderr(), text.Line(name+": "+remark))
	}
	return nil
}
