package foundercmd

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/operator"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func settleCommand() *cobra.Command {
	o := operator.Options{Now: time.Now}
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "settle [FILE | FOLDER | BRANCH | -]...",
		Short: "Land slips on a ledger with no forge",
		Long: `Lands the slips that are valid and approved on the default branch, in whatever
order they come. With no argument it reads the branches below gitcoin/inbox/,
here and on the remote. A work tree follows the branch, and keeps its edits.

Under rules 2 it first returns what is due: the pledges of bounties past their
deadline, and payments that nobody has claimed. It needs no slip for that.

A slip that lacks votes, or an earlier slip, waits. One that has landed before is
refused if you name its file, and passed over in a folder or the inbox. It exits
with 1 if any is refused, or if a file that you name was replaced or cancelled.
It asks nothing, and is safe under cron.

A file may have ` + text.Number(operator.MaxFileSize) + ` bytes, and a folder ` + text.Number(operator.MaxFiles) + ` files.`,
		Example: "  gitcoin settle join.slip pay.slip\n  gitcoin settle --repo ledger slips/\n  gitcoin settle --push",
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Sources = args
			o.Stdin = cmd.InOrStdin()
			o.Log = cmd.ErrOrStderr()
			report, err := operator.Settle(cmd.Context(), o)
			if err != nil {
				return err
			}
			if asJSON {
				err = cli.JSON(cmd.OutOrStdout(), report)
			} else {
				printSettled(cmd.OutOrStdout(), report)
			}
			if err == nil && report.Failed {
				return cli.Exit(cli.ExitRefused)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&o.Dir, "repo", ".", "the `folder` of a clone, or of a bare repository")
	cmd.Flags().BoolVar(&o.Publish, "push", false, "fetch first, land on the remote, and delete its finished inbox branches")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func printSettled(w io.Writer, r *operator.Report) {
	p := terminal.PaletteFor(w)
	below := func(label, words string) {
		if words != "" {
			fmt.Fprintf(w, "%9s%s%s\n", "", label, text.Line(words))
		}
	}
	if !r.Repair.IsZero() {
		fmt.Fprintf(w, "%s  the repair %s\n", p.Good("landed "), r.Repair.Short())
	}
	for _, made := range r.Returns {
		fmt.Fprintf(w, "%s %s\n", p.Good("returned"), text.Line(describeReturn(made)))
		for _, refund := range made.Refunds {
			below("", fmt.Sprintf("%s %s to %s", text.Number(refund.Amount), r.Unit, refund.To))
		}
	}
	for _, row := range r.Slips {
		name := strings.Join(row.Sources, ", ")
		if row.Title != "" {
			name = row.Title + " (" + name + ")"
		}
		fmt.Fprintf(w, "%s %s\n", settledMark(p, row), text.Line(name))
		if row.Rule != "" {
			row.Message = string(row.Rule) + ": " + row.Message
		}
		below("", row.Message)
		below("hint: ", row.Hint)
	}
	fmt.Fprintf(w, "%s; %s is at %s.\n", countSettled(r), text.Line(r.Branch), r.Tip.Short())
}

func describeReturn(made operator.Return) string {
	if utxo.IsBounty(made.Account) {
		return fmt.Sprintf("%s, whose deadline has passed: %s", utxo.ShortOwner(made.Account), made.Subject)
	}
	return fmt.Sprintf("what %s has not claimed in time", made.Account)
}

// settledMark returns the word that begins a slip's line, padded to eight columns.
func settledMark(p terminal.Palette, row operator.Row) string {
	switch {
	case row.Payment == proposal.PaymentReplaced, row.Payment == proposal.PaymentCancelled:
		return p.Warn(string(row.Payment))
	case row.Status == operator.Landed:
		return p.Good("landed ") + " "
	case row.Status == operator.Waiting:
		return p.Warn("waiting") + " "
	default:
		return p.Bad("refused") + " "
	}
}

// countSettled gives the counts that only rules 2 has unless they are 0.
func countSettled(r *operator.Report) string {
	counts := fmt.Sprintf("%d landed, %d refused, %d waiting", r.Landed, r.Refused-r.Replaced-r.Cancelled, r.Waiting)
	if r.Replaced > 0 {
		counts += fmt.Sprintf(", %d replaced", r.Replaced)
	}
	if r.Cancelled > 0 {
		counts += fmt.Sprintf(", %d cancelled", r.Cancelled)
	}
	if len(r.Returns) > 0 {
		counts += ", " + text.Count(len(r.Returns), "return")
	}
	return counts
}
