package sitecmd

import (
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/step/actions"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

type update struct {
	repo, rev, out, repository string
	branch                     string
	dryRun                     bool
}

// UpdateLedger returns the whole of the program update-ledger.
func UpdateLedger() *cobra.Command {
	var u update
	cmd := &cobra.Command{
		Use:   "update-ledger",
		Short: "Audit a ledger, and write ledger.json and the explorer",
		Long: `Audit a ledger, and write ledger.json and the explorer.

The same commit gives the same bytes. The folder gets the whole site or stays
as it was, and one that holds anything but an earlier site is refused. If the
audit fails, the site names the failing block, and the exit code is 1.

With --push, it fetches the remote's default branch, and puts its site on another
branch there, as one commit in place of the last. That is safe under cron.

Without --repo this is a workflow step: it reads the checkout, links to the
workflow's repository, and sets the output "site" to say whether there is one.
With GITHUB_TOKEN, it starts its workflow again if the checkout is not the tip.`,
		Example: "  update-ledger --repo . --out _site --repository-url https://github.com/acme/ledger\n  update-ledger --repo . --push pages",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("push") {
				return u.push(cmd)
			} else if !cmd.Flags().Changed("repo") {
				return u.step(cmd)
			}
			result, err := u.publish(cmd)
			if err != nil {
				return err
			}
			return verdict(result.Report)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&u.repo, "repo", "", "the `folder` of a clone of the ledger")
	flags.StringVar(&u.rev, "rev", "HEAD", "the `commit` to publish")
	flags.StringVar(&u.out, "out", "_site", "the `folder` to write")
	flags.StringVar(&u.repository, "repository-url", "", repositoryUsage)
	flags.BoolVar(&u.dryRun, "dry-run", false, "audit and make the site, and write nothing")
	flags.StringVar(&u.branch, "push", "", "the remote's `branch` that gets the site, in place of a folder")
	cmd.MarkFlagsMutuallyExclusive("push", "out")
	cmd.MarkFlagsMutuallyExclusive("push", "rev")
	return cmd
}

func (u update) step(cmd *cobra.Command) error {
	env, err := actions.Load(os.Getenv)
	if errors.Is(err, actions.ErrNotInActions) {
		return hint.With(err, "name a clone of the ledger with --repo, such as `--repo .`")
	} else if err != nil {
		return err
	}
	if u.repo = env.Workspace; u.repository == "" {
		u.repository = env.ServerURL + "/" + env.Repository
	}
	result, err := u.publish(cmd)
	if errors.Is(err, chain.ErrNoLedger) {
		const news = "This repository holds no coin yet, so there is nothing to publish. Found a ledger with `gitcoin init`."
		fmt.Fprintln(cmd.OutOrStdout(), news)
		return u.answer(env, false, news)
	} else if err != nil {
		return err
	}
	if err := u.catchUp(cmd, env, result.Report.Tip); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "The site may stay behind:", text.Line(err.Error()))
	}
	summary, refusal := "The audit passed, up to "+describe(result.Report)+".", verdict(result.Report)
	if refusal != nil {
		summary = "**The audit failed**, and the site says so: " + text.Code(refusal.Error())
	}
	if err := u.answer(env, true, summary); err != nil {
		return err
	}
	return refusal
}

// catchUp has a site that is behind the ledger built again, if the workflow
// gives this step a token.
func (u update) catchUp(cmd *cobra.Command, env *actions.Env, built object.ID) error {
	if env.Token == "" || u.dryRun || cmd.Flags().Changed("rev") {
		return nil
	}
	s, err := env.Open(cmd.Context(), cmd.OutOrStdout())
	if err != nil {
		return err
	}
	return errors.Join(s.Republish(cmd.Context(), built), s.Repo.Close())
}

func (u update) answer(env *actions.Env, written bool, summary string) error {
	if u.dryRun {
		return nil
	}
	return errors.Join(env.SetOutput("site", strconv.FormatBool(written)), env.Summary(summary))
}

func (u update) publish(cmd *cobra.Command) (*site.Result, error) {
	ctx := cmd.Context()
	repo, err := gitdb.Open(ctx, u.repo)
	if err != nil {
		return nil, err
	}
	defer repo.Close()
	o := site.Options{Repository: u.repository, Progress: terminal.Progress(cmd.ErrOrStderr(), "auditing blocks")}
	if o.Tip, err = repo.Resolve(ctx, u.rev); errors.Is(err, gitdb.ErrNoRevision) && u.rev == "HEAD" {
		return nil, chain.ErrNoLedger // not even a commit
	} else if err != nil {
		return nil, err
	}
	build, verb := site.Build, "wrote"
	if u.dryRun {
		build, verb = site.Rehearse, "would write"
	}
	result, err := build(ctx, repo, o, u.out)
	if err != nil {
		return nil, err
	}
	printNotes(cmd.ErrOrStderr(), result)
	fmt.Fprintf(cmd.OutOrStdout(), "%s %s to %s\n%s\n", verb, text.Count(result.Files, "file"), text.Line(u.out), describe(result.Report))
	return result, nil
}
