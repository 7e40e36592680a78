package holder

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/hint"
	"github.com/gitcoin/gitcoin/internal/payout"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/textfile"
)

// listFlags say where a list of payments is, and how to read it.
type listFlags struct {
	csv string
}

func (l *listFlags) bind(cmd *cobra.Command) {
	cmd.Flags().StringVar(&l.csv, "csv", "", "a `file` of rows of recipient, amount and memo; - for standard input")
}

func (t *transfer) readList(cmd *cobra.Command) (err error) {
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
	list, err := payout.Parse(content)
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
	for _, note := range list.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), text.Line(name+": "+note))
	}
	return nil
}
