package sitecmd

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// push publishes on a branch of the clone's remote.
func (u update) push(cmd *cobra.Command) error {
	ctx := cmd.Context()
	c, err := clone.Open(ctx, cmp.Or(u.repo, "."))
	if err != nil {
		return err
	}
	defer c.Close()
	remotes, err := c.Remotes(ctx)
	if err != nil {
		return err
	} else if len(remotes) == 0 {
		return hint.With(errors.New("this repository has no remote to push to"), "write a folder with --out, or add a remote with `git remote add origin URL`")
	}
	branch := site.Branch{Clone: c, Remote: remotes[0].Name, Name: u.branch, DryRun: u.dryRun}
	result, err := branch.Publish(ctx, site.Options{Repository: u.repository, Progress: terminal.Progress(cmd.ErrOrStderr(), "auditing blocks")})
	if err != nil {
		return err
	}
	verb := "has"
	if u.dryRun {
		verb = "would get"
	}
	printNotes(cmd.ErrOrStderr(), result)
	fmt.Fprintf(cmd.OutOrStdout(), "%s %s %s\n%s\n", text.Line(branch.Remote+"/"+branch.Name), verb, text.Count(result.Files, "file"), describe(result.Report))
	return verdict(result.Report)
}
