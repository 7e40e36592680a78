// Package roundcmd holds the command gitcoin round. It reads flags and prints
// results; package round works the list out.
package roundcmd

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/round"
	"github.com/gitcoin/gitcoin/internal/wallet/round/source"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

type flags struct {
	dir     string
	file    string
	out     string
	details bool
	example bool
}

// Command returns gitcoin round.
func Command() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "round PERIOD",
		Short: "List a month's stipends, merged work and thanks",
		Long: `Round prints a month's payment list, with a reason on each row, and the send
line that pays it once. It pays nothing itself.

The file round.yml in the ledger's repository says what goes in. Every signer
who runs this gets the same list. The list goes to standard output, and what is
not paid, with the reason, to standard error.`,
		Example: `  gitcoin round --example > round.yml
  gitcoin round 2027-03 --file round.yml
  gitcoin round 2027-03 --out march.csv`,
		Args:              f.checkArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.example {
				_, err := io.WriteString(cmd.OutOrStdout(), round.Example)
				return err
			}
			period, err := round.ParsePeriod(args[0])
			if err != nil {
				return err
			}
			return f.open(cmd, period)
		},
	}
	set := cmd.Flags()
	set.StringVar(&f.dir, "repo", ".", "a `folder` in a clone of the ledger")
	set.StringVar(&f.file, "file", "", "try this `file` in place of the ledger's "+round.Path)
	set.StringVar(&f.out, "out", "", "write the list to this `file`, and any further parts beside it")
	set.BoolVar(&f.details, "details", false, "show all that each row is for, and all that did not count")
	set.BoolVar(&f.example, "example", false, "print a commented "+round.Path+" to start from")
	cmd.MarkFlagsMutuallyExclusive("example", "out")
	cmd.MarkFlagsMutuallyExclusive("example", "file")
	_ = cmd.MarkFlagDirname("repo") // fails only for an unknown flag
	return cmd
}

func (f *flags) checkArgs(cmd *cobra.Command, args []string) error {
	switch {
	case f.example:
		return cobra.NoArgs(cmd, args)
	case len(args) != 1:
		return errors.New("name one period, such as 2027-03")
	case cmd.Flags().Changed("out") && (f.out == "" || f.out == "-"):
		return errors.New("--out needs the name of a file")
	case cmd.Flags().Changed("file") && f.file == "":
		return errors.New("--file needs the name of a file")
	}
	return nil
}

// A run is one run of the command, on a ledger that can be trusted.
type run struct {
	flags
	ledger  *view.View
	console *console.Console
	stdout  io.Writer
	round   round.Round
}

func (f *flags) open(cmd *cobra.Command, period round.Period) error {
	r := &run{flags: *f, console: &console.Console{Log: cmd.ErrOrStderr()}, stdout: cmd.OutOrStdout()}
	var err error
	r.ledger, err = view.Open(cmd.Context(), view.Options{Dir: f.dir}, r.console)
	if err != nil {
		return err
	}
	err = r.list(cmd.Context(), period)
	return errors.Join(err, r.ledger.Close())
}

func (r *run) list(ctx context.Context, period round.Period) error {
	if err := r.ledger.Load(ctx, func() string { return "" }); err != nil {
		return err
	}
	if err := r.ledger.CheckTrust(); err != nil {
		return err
	}
	plan, err := r.readPlan()
	if err != nil {
		return err
	}
	r.round = round.Round{Plan: plan, Period: period, Ledger: &r.ledger.State.Registers}
	listings, err := r.round.Gather(ctx, source.Source{Ledger: r.ledger, Progress: r.progress})
	if err != nil {
		return err
	}
	list := r.round.List(listings)
	parts, err := r.round.Parts(list)
	if err != nil {
		return err
	}
	paid, errPaid := r.round.Paid(r.ledger.State, parts)
	if errPaid != nil && !errors.Is(errPaid, round.ErrPaidOtherwise) {
		return errPaid
	}

	// The files of a round that has been paid are its record, and its other parts may still be due.
	if r.out == "" || errPaid == nil {
		if err := r.write(list, parts); err != nil {
			return err
		}
	}
	r.report(list, parts)
	if errPaid != nil {
		return hint.Refused(hint.With(errPaid, "no file was written; pay any other part from the files of that time, "+
			"and a difference under an --id of its own. `gitcoin history %s` shows what was paid", plan.Payer))
	}
	return r.sayHowToPay(ctx, parts, paid)
}

func (r *run) progress(list string) func(read int) {
	return terminal.Counter(r.console.Log, list+" read")
}
