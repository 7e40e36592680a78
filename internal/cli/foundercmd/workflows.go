package foundercmd

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
)

func workflowsCommand() *cobra.Command {
	var repo, tools, tips string
	var gitLab bool
	cmd := &cobra.Command{
		Use:   "workflows",
		Short: "Write a ledger's workflow files, or move them to other tools",
		Long: `Writes the workflows for the ledger's forge into the work tree, for you to commit.
After a move, it removes those for the old one. It replaces and removes only
files that these tools wrote, with no uncommitted change.

On a protected ledger they go in by a pull request, which the validators approve
and a maintainer merges.

With --gitlab, on a ledger with no forge, it writes the .gitlab-ci.yml that
settles the inbox and publishes the explorer.

With --tips, in a clone of any other repository, it writes only the workflow that
answers "/tip @bob 50" there with a link that pays from that ledger.`,
		Example: "  gitcoin workflows --tools OWNER/gitcoin@COMMIT\n  gitcoin workflows --gitlab\n  gitcoin workflows --tips OWNER/ledger",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			named, err := namedTools(cmd, tools)
			if err != nil {
				return err
			}
			var u *genesis.Update
			if cmd.Flags().Changed("tips") {
				u, err = genesis.WriteTipWorkflow(cmd.Context(), repo, named, tips)
			} else {
				u, err = genesis.WriteWorkflows(cmd.Context(), repo, named, gitLab)
			}
			if err == nil {
				printUpdate(cmd.OutOrStdout(), cmd.ErrOrStderr(), u)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&repo, "repo", ".", repoUsage)
	cmd.Flags().StringVar(&tools, "tools", "", toolsUsage)
	cmd.Flags().StringVar(&tips, "tips", "", "write only the workflow that answers /tip, for the ledger `OWNER/NAME`")
	cmd.Flags().BoolVar(&gitLab, "gitlab", false, "write the pipeline that runs a ledger with no forge on GitLab")
	cmd.MarkFlagsMutuallyExclusive("tips", "gitlab")
	return cmd
}

func printUpdate(out, log io.Writer, u *genesis.Update) {
	if len(u.Written) == 1 {
		fmt.Fprintf(out, "Wrote %s, which runs the tools of %s.\n", u.Written[0].Path, u.Tools)
	} else if len(u.Written) > 1 {
		fmt.Fprintf(out, "Wrote %s, which run the tools of %s.\n", strings.Join(places(u.Written, shortly), " and "), u.Tools)
	}
	if len(u.Removed) > 0 {
		fmt.Fprintf(out, "Removed %s of an earlier home, from %s.\n", text.Count(len(u.Removed), "file"), strings.Join(places(u.Removed, top), " and "))
	}
	fmt.Fprintf(log, "Next: git add %s && git commit -m 'Set the workflows'\n", strings.Join(places(slices.Concat(u.Written, u.Removed), top), " "))
	if len(u.Written) > 0 && u.Written[0].Path == workflow.GitLabPath {
		fmt.Fprintln(log, "Then, on GitLab: under Settings > CI/CD > Job token permissions, allow Git push requests,\n"+
			"and as a maintainer add a pipeline schedule for the default branch.")
	}
}

// places names files in fewer words.
func places(files []object.Edit, name func(string) string) (names []string) {
	for _, f := range files {
		names = append(names, name(f.Path))
	}
	return slices.Compact(names)
}

func top(file string) string { return strings.Split(file, "/")[0] }

func shortly(file string) string {
	if dir := path.Dir(file); path.Base(dir) == "workflows" {
		return dir
	}
	return file
}
