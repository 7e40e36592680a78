// Package auditcmd holds the commands of gitcoin that check a ledger.
package auditcmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// Commands returns them.
func Commands() []*cobra.Command {
	return []*cobra.Command{auditCommand(), repairCommand(), anchorCommand()}
}

type auditFlags struct {
	repo, rev            string
	since, stretch, join string
	snapshot, checkpoint string
	plan                 int
	strict, resume, json bool
}

func auditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Check every coin back to genesis",
		Long: `Replays the ledger from git alone, and checks every block against the rules.
It exits with 0 if the history is valid, 1 if it is not, and 2 if it could not
be read whole. Only a --snapshot URL touches the network.`,
		Example: `  gitcoin audit
  gitcoin audit --strict --snapshot https://alice.github.io/ledger/ledger.json
  git pull && gitcoin audit --resume`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.repo, "repo", ".", "the `folder` of a clone")
	flags.StringVar(&f.rev, "rev", "HEAD", "the `revision` to audit up to")
	flags.BoolVar(&f.strict, "strict", false, "fail on warnings too, such as an old transfer with no signature")
	flags.StringVar(&f.snapshot, "snapshot", "", "also compare a published ledger.json, a `file or URL`")
	flags.StringVar(&f.since, "since", "", "trust the state at this `commit`, and check that the history goes on from it")
	flags.BoolVar(&f.resume, "resume", false, "go on from this clone's checkpoint, and move it if all is valid")
	flags.StringVar(&f.checkpoint, "checkpoint", "", "like --resume, with the checkpoint in this `file`")
	flags.StringVar(&f.stretch, "range", "", "audit the stretch `A..B` against the state at A; with no A, from genesis")
	flags.IntVar(&f.plan, "plan", 0, "print the history as at most `N` ranges, in JSON")
	flags.StringVar(&f.join, "join", "", "check that the JSON reports of ranges in this `folder` join up")
	flags.BoolVar(&f.json, "json", false, "print the report as JSON")
	cmd.MarkFlagsMutuallyExclusive("since", "resume", "checkpoint", "range", "plan", "join")
	cmd.MarkFlagsMutuallyExclusive("rev", "range")
	cmd.MarkFlagsMutuallyExclusive("strict", "plan", "join")
	cmd.MarkFlagsMutuallyExclusive("snapshot", "plan")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command) error {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	c, err := clone.Open(ctx, f.repo)
	if err != nil {
		return err
	}
	defer c.Close()
	repo := c.Repo
	o, err := f.options(ctx, repo)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("plan") {
		return printPlan(out, repo, o.Tip, f.plan)
	}
	o.Progress = terminal.Progress(cmd.ErrOrStderr(), "blocks audited")
	report, err := f.report(ctx, repo, o)
	if err != nil {
		return err
	}
	if f.stretch == "" {
		if err := noteNewerTip(ctx, c, report); err != nil {
			return err
		}
	}
	if f.json {
		err = cli.JSON(out, report)
	} else {
		err = Print(out, report)
	}
	if err == nil && !report.Valid {
		fmt.Fprintln(cmd.ErrOrStderr(), "hint: `gitcoin repair` mends a block that fails; docs/auditing.md, under Recovery, has the other cures")
		return cli.Exit(cli.ExitRefused)
	}
	return err
}

func (f *auditFlags) options(ctx context.Context, repo *gitdb.Repo) (o audit.Options, err error) {
	if f.stretch != "" {
		var ok bool
		if f.since, f.rev, ok = strings.Cut(f.stretch, ".."); !ok || f.rev == "" || f.rev[0] == '.' {
			return o, hint.With(fmt.Errorf("%.100q is not a range", f.stretch), "write A..B, or ..B to begin with the genesis")
		}
	}
	if o.Tip, err = repo.Resolve(ctx, f.rev); err != nil {
		return o, err
	}
	// A whole id is taken as it is: that this clone lacks it is the finding.
	if o.Since, err = object.ParseID(f.since); err != nil && f.since != "" {
		if o.Since, err = repo.Resolve(ctx, f.since); err != nil {
			return o, err
		}
	}
	if f.stretch != "" && !o.Since.IsZero() && o.Since != o.Tip {
		if line, err := chain.Line(repo, o.Since, o.Tip); err == nil && line[0] == o.Tip {
			return o, hint.With(errors.New("the range runs backwards"), "name the older commit first")
		}
	}
	if f.resume {
		f.checkpoint = filepath.Join(repo.CommonDir, "gitcoin", "checkpoint.json")
	}
	if o.Strict, err = f.strict, nil; f.checkpoint != "" {
		o.Resume, err = audit.LoadCheckpoint(f.checkpoint)
	}
	return o, err
}

func (f *auditFlags) report(ctx context.Context, repo *gitdb.Repo, o audit.Options) (report *audit.Report, err error) {
	if f.join != "" {
		report, err = join(f.join, o.Tip)
	} else {
		report, err = audit.Run(ctx, repo, o)
	}
	if err == nil && f.checkpoint != "" {
		err = report.SaveCheckpoint(repo, f.checkpoint)
	}
	if err == nil && f.stretch == "" {
		err = report.CheckDate(repo, time.Now(), f.strict)
	}
	if err != nil || f.snapshot == "" {
		return report, err
	}
	findings, err := snapshot.CheckPublished(ctx, repo, o.Tip, f.snapshot)
	report.Fail(findings...)
	return report, err
}

// noteNewerTip adds a notice if the clone has commits of the ledger that the
// audit did not reach. A wallet fetches them without moving HEAD.
func noteNewerTip(ctx context.Context, c *clone.Clone, report *audit.Report) error {
	local, fetched, err := defaultBranch(ctx, c)
	if err != nil {
		return err
	}
	newest := fetched
	if fetched.IsZero() || c.Outdates(ctx, local, fetched) {
		newest = local
	}
	if newest.IsZero() || newest == report.Tip || c.Descends(ctx, report.Tip, newest) {
		return nil
	}
	what := "a newer tip of the ledger"
	if !c.Descends(ctx, newest, report.Tip) {
		what = "another tip of the ledger"
	}
	report.Findings = append(report.Findings, audit.Finding{
		Severity: audit.Notice,
		Rule:     audit.RuleNewerTip,
		Commit:   newest,
		Message: fmt.Sprintf("this clone knows %s, which was not checked; run `gitcoin audit --rev %s`",
			what, newest.Short()),
	})
	return nil
}

func printPlan(out io.Writer, repo *gitdb.Repo, tip object.ID, n int) error {
	const maxJobs = 256 // in a matrix of GitHub Actions
	if n < 1 || n > maxJobs {
		return fmt.Errorf("--plan takes a number from 1 to %d", maxJobs)
	}
	stretches, err := audit.Plan(repo, tip, n)
	if err == nil {
		// On one line, as a step output must be.
		_, err = fmt.Fprintf(out, "[\"%s\"]\n", strings.Join(stretches, `","`))
	}
	return err
}

func join(dir string, tip object.ID) (*audit.Report, error) {
	const next = "save the output of each `gitcoin audit --range A..B --json` there, as NAME.json"
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, hint.With(err, next)
	}
	var reports []*audit.Report
	for _, e := range entries {
		if filepath.Ext(e.Name()) != ".json" {
			continue
		}
		report, err := audit.LoadReport(filepath.Join(dir, e.Name()))
		if err != nil {
			return nil, hint.With(fmt.Errorf("%s is not the report of an audit: %w", e.Name(), err), next)
		}
		reports = append(reports, report)
	}
	if reports == nil {
		return nil, hint.With(errors.New("that folder holds no report"), next)
	}
	return audit.Join(reports, tip), nil
}
