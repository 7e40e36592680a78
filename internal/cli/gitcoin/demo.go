package gitcoin

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/auditcmd"
	"github.com/gitcoin/gitcoin/internal/sandbox/demo"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

type demoFlags struct {
	dir                  string
	senders              int
	slips, noServe, json bool
}

func demoCommand() *cobra.Command {
	var f demoFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run a whole ledger on this machine",
		Long: `Founds a ledger on a forge inside this process, and runs the real workflow steps
on a bounty with three backers and two winners, a forgery, an expiry, payments
and an overdraft. It then audits a clone. It needs no token and no network.

After that it keeps running, for you to join, pay and win a bounty: in a browser,
through pages that stand in for GitHub's, or with these commands.

With --slips, every payment is signed lines in an issue, and none a pull request.`,
		Example: "  gitcoin demo\n  gitcoin demo --slips\n  gitcoin demo --senders 50 --no-serve --json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.dir, "dir", "", "leave a clone in `DIR`/ledger (default: a temporary folder, removed at the end)")
	flags.IntVar(&f.senders, "senders", 0, "instead of the story, have `N` accounts pay at once")
	flags.BoolVar(&f.slips, "slips", false, "pay with slips, instead of pull requests")
	flags.BoolVar(&f.noServe, "no-serve", false, "end after the audit")
	flags.BoolVar(&f.json, "json", false, "print the figures as JSON, and the story on standard error")
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command) (err error) {
	most := demo.MaxSenders
	if f.slips {
		most = demo.MaxSlipSenders
	}
	if f.senders < 0 || f.senders > most {
		return hint.With(fmt.Errorf("--senders takes a number from 1 to %d, which is what an hour's API requests allow", most),
			"name up to %d, or up to %d with --slips", demo.MaxSenders, demo.MaxSlipSenders)
	}
	if f.dir == "" {
		if f.dir, err = os.MkdirTemp("", "gitcoin-demo-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(f.dir)) }()
	}
	out := cmd.OutOrStdout()
	o := demo.Options{Clone: filepath.Join(f.dir, "ledger"), Senders: f.senders, Slips: f.slips, Log: out}
	if _, err := os.Lstat(o.Clone); !errors.Is(err, fs.ErrNotExist) {
		return hint.With(cmp.Or(err, fmt.Errorf("%s exists already", o.Clone)), "name another folder with --dir")
	}
	if f.json {
		o.Log = cmd.ErrOrStderr()
	}
	result, err := demo.Run(cmd.Context(), o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, result.Close()) }()
	fmt.Fprintf(o.Log, "\n%s\n", terminal.PaletteFor(o.Log).Bold("anyone audits a fresh clone"))
	err = auditcmd.Print(o.Log, result.Audit)
	fmt.Fprintf(o.Log, "\n%d landed in %s, %d refused and %d expired, with %s: %d by the steps and %d to deploy the site\n",
		result.Landed, text.Count(result.Blocks, "block"), result.Refused, result.Expired,
		text.Count(result.Requests+result.Deploys, "API request"), result.Requests, result.Deploys)
	if f.slips && f.senders > 0 {
		fmt.Fprintf(o.Log, "%d of those wrote and %d made new content; the last receipt came after %s of the forge's time\n", result.Writes, result.Content, result.Elapsed)
	}
	if err == nil && f.json {
		err = cli.JSON(out, result.Result)
	}
	switch {
	case err == nil && !result.Audit.Valid:
		return cli.Exit(cli.ExitRefused)
	case err != nil || f.noServe:
		return err
	}
	log := cmd.ErrOrStderr()
	return result.Play(cmd.Context(), log, func(p demo.Playground) { invite(log, p) })
}

func invite(w io.Writer, p demo.Playground) {
	bold := terminal.PaletteFor(w).Bold
	fmt.Fprintf(w, `
%s
  In a browser, sign in under any name at %s
  and alice tips you. Her receipt leads to the wallet, where you join and pay.
  Then win her bounty, at %s

  Or use the commands, in another terminal. The last one wins the bounty:

    %s

  Alice then signs the award, and a moment later it is in your balance.

The explorer is at %s. Press Ctrl-C to stop.
`, bold("your turn"), bold(p.Forge), p.Bounty, strings.Join(p.Commands, "\n    "), p.Explorer)
}
