package sitecmd

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

func serve() *cobra.Command {
	var s site.Server
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Show a clone of the ledger in the explorer",
		Long: `Audit a clone of the ledger, and show it in the explorer.

It listens on 127.0.0.1 alone, uses no network and writes no file. After a
pull, reload the page to see the new blocks.`,
		Example: "  gitcoin serve\n  gitcoin serve --repo ../ledger --port 0",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			log := cmd.ErrOrStderr()
			if s.Repository == "" {
				if s.Repository, err = remoteAddress(cmd.Context(), s.Dir); err != nil {
					return err
				}
			}
			s.Progress = terminal.Progress(log, "auditing blocks")
			s.Built = func(r *site.Result) {
				printNotes(log, r)
				fmt.Fprintln(log, describe(r.Report))
				if err := verdict(r.Report); err != nil {
					fmt.Fprintln(log, terminal.PaletteFor(log).Bad(err.Error()))
				}
			}
			s.Ready = func(url string) {
				fmt.Fprintln(cmd.OutOrStdout(), url)
				fmt.Fprintln(log, "Open that address in a browser. Ctrl-C stops the explorer.")
			}
			return site.Serve(cmd.Context(), s)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&s.Dir, "repo", ".", "the `folder` of a clone of the ledger")
	flags.StringVar(&s.Rev, "rev", "", "the `commit` to show (default: the ledger's default branch)")
	flags.IntVar(&s.Port, "port", 8420, "the `port` on 127.0.0.1, or 0 for any that is free")
	flags.StringVar(&s.Repository, "repository-url", "", repositoryUsage+" (default: from the clone's remote)")
	return cmd
}

// remoteAddress returns the web address of a clone's first remote, or "".
func remoteAddress(ctx context.Context, dir string) (string, error) {
	c, err := clone.Open(ctx, dir)
	if err != nil {
		return "", err
	}
	defer c.Close()
	remotes, err := c.Remotes(ctx)
	if err != nil || len(remotes) == 0 {
		return "", err
	}
	return session.WebAddress(ctx, c, remotes[0].Expanded)
}
