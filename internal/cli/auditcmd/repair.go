package auditcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

type repairFlags struct {
	repo, branch string
	noPush, yes  bool
}

func repairCommand() *cobra.Command {
	var f repairFlags
	cmd := &cobra.Command{
		Use:   "repair",
		Short: "Mend a history that fails its audit",
		Long: `Proposes a commit that puts the ledger files back exactly as they were at the
last good block, and keeps all other files. What landed after that block is
undone, and must be sent again. A slip that is undone can land once more until
it expires, so send in that very slip. Nothing is rewritten: every later audit
passes, and warns of the failure and of what was undone.

Anyone may run it. A repair needs no vote, and settle lands it.`,
		Example: `  gitcoin repair
  gitcoin repair --no-push --branch mend && gitcoin audit --rev mend`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.repo, "repo", ".", "the `folder` of a clone")
	flags.StringVar(&f.branch, "branch", "", "the `name` of the new branch")
	flags.BoolVar(&f.noPush, "no-push", false, "only make the branch, with no network")
	flags.BoolVarP(&f.yes, "yes", "y", false, "ask no question")
	return cmd
}

func (f *repairFlags) run(cmd *cobra.Command) error {
	ctx, out, log := cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr()
	c, err := clone.Open(ctx, f.repo)
	if err != nil {
		return err
	}
	defer c.Close()
	s, tip, err := f.find(ctx, c)
	if err != nil {
		return err
	}
	r, err := audit.NewRepair(ctx, c.Repo, audit.Options{Tip: tip, Progress: terminal.Progress(log, "blocks audited")}, c.Author(ctx, "gitcoin"))
	if errors.Is(err, audit.ErrSound) {
		return hint.Refused(hint.With(err, "this is about the default branch at %s; a payment that has landed is taken back only by a payment", tip.Short()))
	} else if err != nil {
		return err
	}
	branch := cmp.Or(f.branch, "repair-"+tip.Short())
	made, err := checkBranch(ctx, c, branch, r.Commit)
	if err != nil {
		return err
	}
	fmt.Fprintf(log, "The ledger files go back to %s, the last good block.\n\n", r.Good.Short())
	for _, finding := range r.Findings {
		fmt.Fprintf(log, "  %s: %s\n", place(finding), text.Line(finding.Message))
	}
	fmt.Fprintln(log)
	ask := terminal.NewPrompt(cmd.InOrStdin(), log)
	ask.Yes = f.yes
	if err := ask.Confirm(ctx, "Make this repair?"); err != nil {
		return err
	}
	if made.IsZero() {
		if made, err = r.Commit, c.CreateBranch(ctx, branch, r.Commit); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "The repair is %s, on the branch %s.\n", made.Short(), branch)
	if s == nil {
		next := "Next: push that branch and open its pull request, or fast-forward the default branch to it. Do not squash or rebase it."
		if !r.HasForge {
			next = "Next: `gitcoin settle` lands it."
		}
		fmt.Fprintln(log, next)
		return nil
	}
	if err := proposeRepair(ctx, out, s, branch, made, r.HasForge); err != nil {
		return hint.With(err, "%s", strings.TrimPrefix(hint.Of(err)+"; run the same command again: it goes on from here", "; "))
	}
	return nil
}

// find returns the default branch's tip, and no session if there is to be no push.
func (f *repairFlags) find(ctx context.Context, c *clone.Clone) (*session.Session, object.ID, error) {
	if !f.noPush {
		if s, err := session.Open(ctx, c); err == nil && !s.Tip.IsZero() {
			return s, s.Tip, nil
		} else if err != nil && !errors.Is(err, session.ErrNoRemote) {
			return nil, object.ID{}, err
		}
	}
	tip, err := c.LedgerTip(ctx)
	if err != nil {
		return nil, tip, err
	}
	// A wallet passes over a local commit that moves no coin. That may be the failure.
	name, _ := c.Git(ctx, "symbolic-ref", "--quiet", "--short", "HEAD") // fails on no branch
	remote, _ := c.Git(ctx, "symbolic-ref", "--quiet", "--short", "refs/remotes/origin/HEAD")
	if name == cmp.Or(strings.TrimPrefix(remote, "origin/"), "main") {
		if local, err := c.Branch(ctx, name); err != nil || !local.IsZero() && c.Descends(ctx, local, tip) {
			return nil, local, err
		}
	}
	return nil, tip, nil
}

// checkBranch returns the same repair, if an earlier run left it on the branch.
func checkBranch(ctx context.Context, c *clone.Clone, branch string, repair object.ID) (object.ID, error) {
	if err := c.CheckBranchName(ctx, branch); err != nil {
		return object.ID{}, err
	}
	at, err := c.Branch(ctx, branch)
	if err != nil || at.IsZero() {
		return at, err
	}
	if same, err := chain.SameRepair(c.Repo, at, repair); err != nil || same {
		return at, err
	}
	return at, hint.With(fmt.Errorf("the branch %s exists already, and is left as it is", branch), "name another with --branch")
}

func proposeRepair(ctx context.Context, out io.Writer, s *session.Session, branch string, repair object.ID, hasForge bool) error {
	fork, err := s.Fork(ctx)
	if err != nil {
		return err
	}
	if at, err := s.Clone.RemoteBranch(ctx, fork.Remote, branch); err != nil {
		return err
	} else if at != repair {
		if err := s.Clone.Push(ctx, fork.Remote, branch, repair); err != nil {
			return err
		}
	}
	switch {
	case !hasForge:
		fmt.Fprintln(out, "Pushed it. `gitcoin settle --push` lands it.")
		return nil
	case s.Client == nil:
		fmt.Fprintln(out, "Pushed it. Fast-forward the default branch to it.")
		return nil
	case !s.Token.Found():
		fmt.Fprintf(out, "Pushed it. Open its pull request, and comment /approve: %s\n", s.CompareURL(fork, branch))
		return nil
	}
	pull, err := openRepair(ctx, s, fork, branch)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Opened #%d: %s\nIt needs no vote, and settle lands it.\n", pull.Number, text.Line(pull.URL))
	// No vote counts here, but this is the comment that wakes settle.
	return s.Client.Comment(ctx, pull.Number, "/approve")
}

func openRepair(ctx context.Context, s *session.Session, fork session.Fork, branch string) (forge.Pull, error) {
	pulls, err := s.Client.PullsFrom(ctx, fork.Owner, branch)
	if err != nil {
		return forge.Pull{}, err
	}
	for _, pull := range pulls {
		if pull.Open {
			return pull, nil
		}
	}
	return s.Client.OpenPull(ctx, forge.NewPull{
		Title: "Repair the ledger", HeadOwner: fork.Owner, HeadBranch: branch, BaseBranch: s.Upstream.DefaultBranch,
		Body: "The history fails its audit, and this puts the ledger files back as they were at the last good block. " +
			"`gitcoin audit --rev` on this head lists what it undoes.\n\nIf you merge it yourself, use a merge commit: a squash or a rebase mends nothing.",
	})
}
