package foundercmd

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

type setupFlags struct {
	repo        string
	yes, dryRun bool
}

func setupCommand() *cobra.Command {
	var f setupFlags
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Give a ledger's repository the settings that it needs",
		Long: `Gives a ledger's repository on its forge the settings that it needs. It shows its
plan and asks first, changes only what differs, and is safe to run again. It
protects the default branch only once it knows that the workflows can run.

It needs an administrator's token. Where the forge refuses, it names the step to
take by hand, and exits with 1.

On Gitea and Forgejo, a workflow's own token cannot push to a protected branch.
So setup makes a bot account the only one that may, and stores its token on the
server as a secret. It asks for that token, or reads ` + workflow.BotSecret + `.
With Actions off it stores nothing, and settle runs from cron.`,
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
	prompt := newPrompt(cmd, f.yes)
	items, err := showPlan(ctx, out, c, prompt)
	if err != nil {
		return err
	}
	changes := slices.ContainsFunc(items, func(i setup.Item) bool { return i.Apply != nil })
	if changes && !f.dryRun {
		if err := prompt.Confirm(ctx, "Make these changes?"); err != nil {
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

func showPlan(ctx context.Context, out io.Writer, c *clone.Clone, prompt *terminal.Prompt) ([]setup.Item, error) {
	s, err := session.Open(ctx, c)
	if err != nil {
		return nil, err
	}
	if _, err := s.Me(ctx); err != nil {
		return nil, err
	}
	l, err := setup.Read(ctx, s)
	if err != nil {
		return nil, err
	}
	items, err := inspect(ctx, l, prompt)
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

// inspect asks for the bot's token only if that would help. It is never an
// argument, which other users of the machine could read.
func inspect(ctx context.Context, l *setup.Ledger, prompt *terminal.Prompt) (_ []setup.Item, err error) {
	if value := os.Getenv(workflow.BotSecret); l.Gitea != nil && strings.TrimSpace(value) != "" {
		if l.BotToken, err = token.Parse(textfile.Text{Content: value}, workflow.BotSecret); err != nil {
			return nil, err
		}
	}
	items, err := l.Inspect(ctx)
	if prompt.Yes || !prompt.Interactive() || !slices.ContainsFunc(items, func(i setup.Item) bool { return i.NeedsToken }) {
		return items, err
	}
	typed, err := prompt.Secret(ctx, "The bot account's token, with the scopes "+setup.BotScopes+" (or nothing, to go on without):")
	if err != nil || len(typed) == 0 {
		return items, err
	}
	if l.BotToken, err = token.Parse(textfile.Text{Content: string(typed)}, "what was typed"); err != nil {
		return nil, err
	}
	return l.Inspect(ctx)
}
