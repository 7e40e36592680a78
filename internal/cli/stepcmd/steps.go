// Package stepcmd holds the command lines of the workflow steps.
package stepcmd

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/actions"
	"github.com/gitcoin/gitcoin/internal/step/settle"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const asStep = `
It runs as a workflow step, and reads GITHUB_TOKEN and the rest of the Actions
environment. It exits with 0 once it has done its work, whatever the verdicts,
and with 2 if it could not.`

// A work is a step's job. Pull is the pull request that the event concerns, or 0.
type work func(ctx context.Context, s *step.Step, pull int) error

// Consensus returns the command consensus-check.
func Consensus() *cobra.Command {
	return command("consensus-check", `Judges a pull request again, counts its votes, sets consensus-check/passed, and
starts settle once it is approved.`,
		func(ctx context.Context, s *step.Step, pull int) error { return s.Consensus(ctx, pull) })
}

// Settle returns the command settle.
func Settle() *cobra.Command {
	cmd := command("settle", `Sweeps all open pull requests and slips, lands the valid and approved ones in
blocks, starts the Pages workflow, and answers the slips. If it leaves work over,
it starts the next sweep. If the history fails the audit, it lands nothing but a
repair, and opens one issue.

On Gitea or Forgejo it is the only step, and takes the bot's token from
GITEA_TOKEN. There it also runs with no runner, as from cron: give it --repo, and
GITEA_SERVER_URL. Two runs at once are safe.`,
		func(ctx context.Context, s *step.Step, _ int) error { return settle.Run(ctx, s) })
	cmd.Example += "\n  GITEA_SERVER_URL=https://codeberg.org GITEA_TOKEN=… settle --repo ledger"
	cmd.Flags().String("repo", "", "with no runner, the `folder` of a clone of a ledger on Gitea or Forgejo")
	return cmd
}

// Expire returns the command expire-tx.
func Expire() *cobra.Command {
	return command("expire-tx", `Labels, explains and closes the transfers that have not landed in time: 48
hours, unless the policy says otherwise. It closes expired slips too.`,
		func(ctx context.Context, s *step.Step, _ int) error { return settle.Expire(ctx, s) })
}

func command(name, about string, do work) *cobra.Command {
	cmd := &cobra.Command{
		Use:     name,
		Long:    about + "\n" + asStep,
		Example: "  " + name + "\n  " + name + " --dry-run",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return runStep(cmd, do) },
	}
	cmd.Flags().Bool("dry-run", false, "as a step, say what would be written, and write nothing")
	return cmd
}

func loadEnv(cmd *cobra.Command) (*actions.Env, error) {
	if repo := cmd.Flags().Lookup("repo"); repo != nil && repo.Changed {
		return actions.FromClone(cmd.Context(), repo.Value.String(), os.Getenv)
	}
	env, err := actions.Load(os.Getenv)
	if errors.Is(err, actions.ErrNotInActions) {
		return nil, hint.With(err, "this is a workflow step; see `%s --help`", cmd.CommandPath())
	}
	return env, err
}

func runStep(cmd *cobra.Command, do work) error {
	dryRun, err := cmd.Flags().GetBool("dry-run")
	if err != nil {
		return err
	}
	env, err := loadEnv(cmd)
	if err != nil {
		return err
	}
	s, err := env.Open(cmd.Context(), cmd.OutOrStdout())
	if err != nil {
		return err
	}
	if dryRun {
		s.DryRun()
	}
	return errors.Join(do(cmd.Context(), s, env.Pull), s.Repo.Close())
}
