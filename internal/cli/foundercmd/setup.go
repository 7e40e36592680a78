package foundercmd

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/git/clone"
)

type setupFlags struct {
	repo        string
	yes, dryRun bool
}

func setupCommand() *cobra.Command {
	var f setupFlags
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Set the labels, Pages, event policy and branch protection",
		Long: `Gives a ledger's repository on GitHub the settings that it needs. It shows its
plan and asks first, changes only what differs, and is safe to run again. It
protects the default branch only once it knows that the workflows can run.

It needs an administrator's token. Where GitHub refuses, it names the step to
take by hand, and exits with 1.`,
		Example: "  gitcoin setup\n  gitcoin setup --dry-run",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().StringVar(&f.repo, "repo", ".", repoUsage)
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask before changing anything")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "show the plan, and change nothing")
	return cmd
}

func (f *setupFlags) run(cmd *cobra.Command) error {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	c, err := clone.Open(ctx, f.repo)
	if err != nil {
		return err
	}
	defer c.Close()
	if setup.Forgeless(ctx, c) != nil {
		fmt.Fprintln(out, "This ledger has no forge, so there is nothing to set up. `gitcoin settle` lands its slips.\n"+
			"If you share it, have its remote refuse force pushes to the default branch.")
		return nil
	}
	items, err := showPlan(ctx, out, c)
	if err != nil {
		return err
	}
	changes := slices.ContainsFunc(items, func(i setup.Item) bool { return i.Apply != nil })
	if changes && !f.dryRun {
		if err := newPrompt(cmd, f.yes).Confirm(ctx, "Make these changes?"); err != nil {
			return err
		}
		fmt.Fprintln(out)
		if err := setup.Apply(ctx, items, func(subject, outcome string) { row(out, subject, "%s", outcome) }); err != nil {
			return err
		}
	}
	left := slices.DeleteFunc(items, func(i setup.Item) bool { return !i.Left() })
	switch {
	case len(left) > 0:
		fmt.Fprintln(out, "\nLeft to do by hand:")
		for _, item := range left {
			row(out, item.Subject, "%s", item.Manual)
		}
		return cli.Exit(cli.ExitRefused)
	case !changes:
		fmt.Fprintln(out, "\nThere is nothing to change.")
	case !f.dryRun:
		fmt.Fprintln(out, "\nThe ledger is set up. `gitcoin doctor --live` tries a transfer on it.")
	}
	return nil
}

func showPlan(ctx context.Context, out io.Writer, c *clone.Clone) ([]setup.Item, error) {
	s, err := session.Open(ctx, c)
	if err != nil {
		return nil, err
	}
	if _, err := s.Me(ctx); err != nil {
		return nil, err
	}
	l, err := setup.Read(s)
	if err != nil {
		return nil, err
	}
	items, err := l.Inspect(ctx)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(out, "Plan for %s:\n", l.Repository.FullName)
	for _, item := range items {
		switch {
		case item.Right() && item.Advice != "":
			row(out, item.Subject, "note: %s; %s", item.Found, item.Advice)
		case item.Right():
			row(out, item.Subject, "keep: %s", item.Found)
		case item.Apply != nil:
			row(out, item.Subject, "change: %s", item.Change)
		default:
			row(out, item.Subject, "by hand: %s", item.Found)
		}
	}
	return items, nil
}
