package foundercmd

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/founder/doctor"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
)

type doctorFlags struct {
	doctor.Options
	live, yes, json bool
	timeout         time.Duration
}

func doctorCommand() *cobra.Command {
	var f doctorFlags
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the ledger, its settings and your own set-up",
		Long: `Checks your clone, token and key, the ledger and its workflows, and the settings
that gitcoin setup makes. Each finding comes with its fix. It exits with 1 if
any check fails.

With --live, if none fails, it then sends 1 GTC from you to you and follows that
to its block. This shows that the forge does all that the ledger counts on.`,
		Example: "  gitcoin doctor\n  gitcoin doctor --live",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.Dir, "repo", ".", repoUsage)
	flags.StringVar(&f.KeyFile, "key-file", "", "the `file` of your key, if it is not in a usual place")
	flags.BoolVar(&f.live, "live", false, "also try a real transfer to yourself")
	flags.DurationVar(&f.timeout, "timeout", 10*time.Minute, "with --live, how long to wait for each workflow")
	flags.BoolVarP(&f.yes, "yes", "y", false, "with --live, do not ask before signing")
	flags.BoolVar(&f.json, "json", false, "print the checks as JSON")
	return cmd
}

func (f *doctorFlags) run(cmd *cobra.Command) error {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	var checks []doctor.Check
	report := func(c doctor.Check) {
		if checks = append(checks, c); !f.json {
			printCheck(out, c)
		}
	}
	healthy := func() bool {
		return !slices.ContainsFunc(checks, func(c doctor.Check) bool { return c.Status == doctor.Failure })
	}
	err := doctor.Examine(ctx, f.Options, report)
	if err == nil && f.live && healthy() {
		err = f.tryLive(cmd, report)
	} else if err == nil && f.live {
		report(doctor.Check{Subject: "transfer", Status: doctor.Skipped, Detail: "none is tried until the failures are mended"})
	}
	if err == nil && f.json {
		err = cli.JSON(out, struct {
			Healthy bool           `json:"healthy"`
			Checks  []doctor.Check `json:"checks"`
		}{healthy(), checks})
	}
	if err == nil && !healthy() {
		return cli.Exit(cli.ExitRefused)
	}
	return err
}

func (f *doctorFlags) tryLive(cmd *cobra.Command, report doctor.Report) error {
	w, err := wallet.Open(cmd.Context(), wallet.Options{
		Dir: f.Dir, KeyFile: f.KeyFile, PullRequest: true, Prompt: newPrompt(cmd, f.yes), Log: cmd.ErrOrStderr(),
	})
	if err != nil {
		return err
	}
	defer w.Close()
	if !w.Ledger.State.Policy.HasForge() {
		report(doctor.Check{Subject: "transfer", Status: doctor.Skipped, Detail: "there is no forge to try"})
		return nil
	}
	return doctor.Live(cmd.Context(), w, f.timeout, report)
}

func printCheck(w io.Writer, c doctor.Check) {
	p := terminal.PaletteFor(w)
	mark := map[doctor.Status]string{
		doctor.OK: p.Good("ok  "), doctor.Warning: p.Warn("warn"), doctor.Failure: p.Bad("FAIL"), doctor.Skipped: p.Dim("skip"),
	}[c.Status]
	fmt.Fprint(w, mark)
	row(w, c.Subject, "%s", c.Detail)
	if c.Fix != "" {
		fmt.Fprintf(w, "%18sfix: %s\n", "", text.Line(c.Fix))
	}
}
