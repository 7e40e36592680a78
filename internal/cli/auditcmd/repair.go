package auditcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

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

If this clone's default branch has commits that are not pushed, and they fail,
it mends that branch, and pushes nothing.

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
	at, err := f.find(ctx, c)
	if err != nil {
		return err
	}
	r, err := at.newRepair(ctx, c, log)
	if err != nil {
		return err
	}
	branch := cmp.Or(f.branch, "repair-"+r.Failed.Short())
	made, err := checkBranch(ctx, c, branch, r.Commit)
	if err != nil {
		return err
	}
	fmt.Fprintf(log, "The ledger files go back to %s, the last good block.\n\n", r.Good.Short())
	for _, finding := range r.Findings {
		fmt.Fprintf(log, "  %s: %s\n", place(finding), text.Line(finding.Message))
	}
	fmt.Fprintln(log)
	unpushed := r.Failed == at.unpushed
	if unpushed {
		fmt.Fprintf(log, "This mends the branch of this clone, which has commits that are not pushed. "+
			"To drop all of those instead, run `git reset --keep %s` on that branch.\n\n", at.tip.Short())
	}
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
	if at.session == nil || unpushed {
		next := "Next: push that branch and open its pull request, or fast-forward the default branch to it. Do not squash or rebase it."
		if !r.HasForge {
			next = "Next: `gitcoin settle` lands it."
		}
		fmt.Fprintln(log, next)
		return nil
	}
	if err := proposeRepair(ctx, out, at.session, branch, made, r.HasForge); err != nil {
		return hint.With(err, "%s", strings.TrimPrefix(hint.Of(err)+"; run the same command again: it goes on from here", "; "))
	}
	return nil
}

// A target is the default branch, on the remote and in the clone.
type target struct {
	// session is nil if there is to be no push.
	session *session.Session
	// tip is where the remote has the branch, or last had it. With no remote
	// it is where the clone has it.
	tip object.ID
	// unpushed is where the clone has the branch, if that goes on from tip.
	unpushed object.ID
}

// find fetches the default branch, unless there is to be no push.
func (f *repairFlags) find(ctx context.Context, c *clone.Clone) (*target, error) {
	at := new(target)
	if !f.noPush {
		s, err := session.Open(ctx, c)
		if err != nil && !errors.Is(err, session.ErrNoRemote) {
			return nil, err
		}
		if err == nil && !s.Tip.IsZero() {
			at.session = s
			at.tip = s.Tip
		}
	}
	local, fetched, err := defaultBranch(ctx, c)
	if err != nil {
		return nil, err
	}
	if at.session == nil {
		if at.tip, err = c.LedgerTip(ctx); err != nil {
			return nil, err
		}
		if !fetched.IsZero() && at.tip == local && c.Descends(ctx, local, fetched) {
			at.tip = fetched
		}
	}
	if !local.IsZero() && local != at.tip && c.Descends(ctx, local, at.tip) {
		at.unpushed = local
	}
	return at, nil
}

// newRepair returns the repair of the commit that the next block would follow.
// With no forge that is the clone's, since `gitcoin settle` builds on it. On a
// forge the remote's failure comes first, since that one stops everybody.
func (at *target) newRepair(ctx context.Context, c *clone.Clone, log io.Writer) (*audit.Repair, error) {
	repair := func(tip object.ID) (*audit.Repair, error) {
		o := audit.Options{Tip: tip, Progress: terminal.Progress(log, "blocks audited")}
		return audit.NewRepair(ctx, c.Repo, o, c.Author(ctx, "gitcoin"))
	}
	last := cmp.Or(at.unpushed, at.tip)
	r, err := repair(last)
	if errors.Is(err, audit.ErrSound) {
		return nil, explainSound(c, last)
	}
	if err != nil || last == at.tip || !r.HasForge || at.session == nil {
		return r, err
	}
	remote, err := repair(at.tip)
	if errors.Is(err, audit.ErrSound) {
		return r, nil
	}
	return remote, err
}

// explainSound returns the refusal to repair a history that passes its audit.
func explainSound(c *clone.Clone, tip object.ID) error {
	main, err := chain.At(c.Repo, tip)
	if err != nil {
		return err
	}
	err = main.CheckDate(time.Now())
	if errors.Is(err, chain.ErrDatedAhead) {
		return hint.Refused(fmt.Errorf("%w; but %w", audit.ErrSound, err))
	}
	if err != nil {
		return err
	}
	return hint.Refused(hint.With(audit.ErrSound,
		"this is about the default branch at %s; a payment that has landed is taken back only by a payment", tip.Short()))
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
