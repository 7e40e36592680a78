package foundercmd

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/step/operator"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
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

A slip that lacks votes, or an earlier slip, waits. One that has landed before is
refused if you name its file, and passed over in a folder or the inbox. It exits
with 1 if any is refused. It asks nothing, and is safe under cron.

A file may have ` + text.Number(operator.MaxFileSize) + ` bytes, and a folder ` + text.Number(operator.MaxFiles) + ` files.`,
		Example: "  gitcoin settle join.slip pay.slip\n  gitcoin settle --repo ledger slips/\n  gitcoin settle --push",
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Sources, o.Stdin, o.Log = args, cmd.InOrStdin(), cmd.ErrOrStderr()
			report, err := operator.Settle(cmd.Context(), o)
			if err != nil {
				return err
			}
			if asJSON {
				err = cli.JSON(cmd.OutOrStdout(), report)
			} else {
				printSettled(cmd.OutOrStdout(), report)
			}
			if err == nil && report.Refused > 0 {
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
	marks := map[operator.Status]string{operator.Landed: p.Good("landed "), operator.Refused: p.Bad("refused"), operator.Waiting: p.Warn("waiting")}
	below := func(label, words string) {
		if words != "" {
			fmt.Fprintf(w, "%9s%s%s\n", "", label, text.Line(words))
		}
	}
	if !r.Repair.IsZero() {
		fmt.Fprintf(w, "%s  the repair %s\n", marks[operator.Landed], r.Repair.Short())
	}
	for _, row := range r.Slips {
		name := strings.Join(row.Sources, ", ")
		if row.Title != "" {
			name = row.Title + " (" + name + ")"
		}
		fmt.Fprintf(w, "%s  %s\n", marks[row.Status], text.Line(name))
		if row.Rule != "" {
			row.Message = string(row.Rule) + ": " + row.Message
		}
		below("", row.Message)
		below("hint: ", row.Hint)
	}
	fmt.Fprintf(w, "%d landed, %d refused, %d waiting; %s is at %s.\n", r.Landed, r.Refused, r.Waiting, text.Line(r.Branch), r.Tip.Short())
}
