// Package bookscmd holds the command `gitcoin statement`. It reads flags and opens
// the clone; package books does the sums and writes them.
package bookscmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/audit/books"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type flags struct {
	dir     string
	since   string
	until   string
	format  string
	totals  string
	offline bool
}

// Statement returns the command.
func Statement() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:   "statement [LOGIN | fund/NAME | bounty/ID]",
		Short: "Write the books: opening balances, movements and closing balances",
		Long: `Statement audits the ledger, and writes the books of one account or of all: the
opening balances, every movement, the closing balances, and totals by person and
by month. Genesis shares, pledges, awards, refunds and returns are all in it, so
opening plus movements always equals closing.

Dates are in UTC, and both ends of the period are included. A month or a year
stands for its first day in --since, and for its last day in --until.

It fetches the ledger first. If it cannot, it warns, and uses what the clone has.
If a block fails the audit, the books end before it and the exit code is 1.`,
		Example: `  gitcoin statement fund/treasury --since 2027-03 --until 2027-03
  gitcoin statement --since 2027 --totals person
  gitcoin statement --format csv > books.csv
  gitcoin statement --format hledger | hledger -f - balance`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              f.run,
	}
	formats := books.Formats()
	set := cmd.Flags()
	set.StringVar(&f.since, "since", "", "the first `date`, as 2027-03-15, 2027-03 or 2027 (default: the genesis)")
	set.StringVar(&f.until, "until", "", "the last `date`, which is included (default: the last block)")
	set.StringVar(&f.format, "format", formats[0], "the `name` of a format: "+strings.Join(formats, ", "))
	set.StringVar(&f.totals, "totals", "", "write only the totals by `person` or by month, as a table or CSV")
	set.StringVar(&f.dir, "repo", ".", "a `folder` in a clone of the ledger")
	set.BoolVar(&f.offline, "offline", false, "do not fetch the ledger first")
	// These fail only for an unknown flag.
	_ = cmd.MarkFlagDirname("repo")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (f *flags) run(cmd *cobra.Command, args []string) error {
	layout, err := books.NewLayout(f.format, books.Grouping(f.totals))
	if err != nil {
		return err
	}
	period, err := f.period(cmd)
	if err != nil {
		return err
	}
	account, err := parseAccount(args)
	if err != nil {
		return err
	}

	b, sound, err := f.read(cmd.Context(), cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if account != "" {
		account, err = b.Find(account)
		if err != nil {
			return err
		}
	}
	if err := layout.Write(cmd.OutOrStdout(), b.Statement(account, period)); err != nil {
		return err
	}
	if !sound {
		return hint.Refused(hint.With(errors.New("the ledger fails its audit, and these books end at the last block that passed"),
			"`gitcoin audit` says why"))
	}
	return nil
}

// period refuses a flag that is given empty: an unset variable in a script must not widen the period.
func (f *flags) period(cmd *cobra.Command) (p books.Period, err error) {
	if cmd.Flags().Changed("since") {
		p.Since, err = books.ParseSince(f.since)
		if err != nil {
			return p, fmt.Errorf("--since: %w", err)
		}
	}
	if cmd.Flags().Changed("until") {
		p.Until, err = books.ParseUntil(f.until)
		if err != nil {
			return p, fmt.Errorf("--until: %w", err)
		}
	}
	return p, p.Check()
}

// parseAccount returns the account that the arguments name, or "" for all.
func parseAccount(args []string) (string, error) {
	if len(args) == 0 {
		return "", nil
	}
	if utxo.IsBounty(ledger.Fold(args[0])) {
		return args[0], nil
	}
	account, err := payout.ParseOwner(args[0])
	return account, hint.With(err, "name a login, fund/NAME or bounty/ID, or nothing for all accounts")
}

// read returns the books up to the block that the clone trusts, and whether no block after it fails the audit.
func (f *flags) read(ctx context.Context, log io.Writer) (b *books.Books, sound bool, err error) {
	out := &console.Console{Log: log}
	v, err := open(ctx, view.Options{Dir: f.dir, Offline: f.offline}, out)
	if errors.Is(err, session.ErrFetch) && ctx.Err() == nil {
		out.Warn("these books may be out of date, since they end where the clone was last fetched: %v", err)
		v, err = open(ctx, view.Options{Dir: f.dir, Offline: true}, out)
	}
	if err != nil {
		return nil, false, err
	}
	defer v.Close()

	// A partial clone would make one request for each coin that there ever was.
	v.Clone.FetchMissing = false
	recorder := books.NewRecorder()
	report, err := audit.Run(ctx, v.Clone.Repo, audit.Options{
		Tip:      v.Chain.Tip(),
		Visit:    recorder.Add,
		Progress: terminal.Progress(log, "blocks audited"),
	})
	if err != nil {
		return nil, false, err
	}
	b, err = recorder.Books()
	return b, report.Valid && v.Trust.Failure == nil, err
}

func open(ctx context.Context, o view.Options, out *console.Console) (*view.View, error) {
	v, err := view.Open(ctx, o, out)
	if err != nil {
		return nil, err
	}
	everyone := func() string { return "" }
	if err := v.Load(ctx, everyone); err != nil {
		return nil, errors.Join(err, v.Close())
	}
	return v, nil
}
