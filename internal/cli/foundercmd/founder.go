// Package foundercmd holds the commands of gitcoin that a founder types.
package foundercmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

// Commands returns them.
func Commands() []*cobra.Command {
	return []*cobra.Command{initCommand(), setupCommand(), doctorCommand(), workflowsCommand(), settleCommand()}
}

const (
	repoUsage  = "the `folder` of a clone"
	toolsUsage = "where the workflows get their commands, as `OWNER/NAME@COMMIT` (default: the ledger's own source, or else this build's)"
)

// namedTools reads the flag --tools, and returns nil if it was not given.
func namedTools(cmd *cobra.Command, value string) (*workflow.Tools, error) {
	if !cmd.Flags().Changed("tools") {
		return nil, nil
	}
	tools, err := workflow.ParseTools(value)
	return &tools, err
}

func newPrompt(cmd *cobra.Command, yes bool) *terminal.Prompt {
	p := terminal.NewPrompt(cmd.InOrStdin(), cmd.ErrOrStderr())
	p.Yes = yes
	return p
}

// row prints one line of a table of subjects.
func row(w io.Writer, subject, format string, args ...any) {
	fmt.Fprintf(w, "  %-11s %s\n", subject, text.Line(fmt.Sprintf(format, args...)))
}

// word quotes a path for a command line that the user may paste.
func word(path string) string {
	if strings.ContainsAny(path, " \t'\"$&;|<>()*?`#") {
		path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return text.Line(path)
}

func workflowsCommand() *cobra.Command {
	var repo, tools, tips string
	cmd := &cobra.Command{
		Use:   "workflows",
		Short: "Write a ledger's workflow files, or move them to other tools",
		Long: `Writes the ledger's workflows into the work tree, for you to commit. It replaces
only files that are earlier versions of them, with no uncommitted change.

On a protected ledger they go in by a pull request, which the validators approve
and a maintainer merges.

With --tips, in a clone of any other repository, it writes only the workflow that
answers "/tip @bob 50" there with a link that pays from that ledger.`,
		Example: "  gitcoin workflows --tools OWNER/gitcoin@COMMIT\n  gitcoin workflows --tips OWNER/ledger",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			named, err := namedTools(cmd, tools)
			if err != nil {
				return err
			}
			var written workflow.Tools
			wrote := ".github/workflows, which run"
			if cmd.Flags().Changed("tips") {
				wrote = workflow.Path(step.WorkflowTip) + ", which runs"
				written, err = genesis.WriteTipWorkflow(cmd.Context(), repo, named, tips)
			} else {
				written, err = genesis.WriteWorkflows(cmd.Context(), repo, named)
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s the tools of %s.\n", wrote, written)
			fmt.Fprintln(cmd.ErrOrStderr(), "Next: git add .github && git commit -m 'Set the workflows'")
			return nil
		},
	}
	cmd.Flags().StringVar(&repo, "repo", ".", repoUsage)
	cmd.Flags().StringVar(&tools, "tools", "", toolsUsage)
	cmd.Flags().StringVar(&tips, "tips", "", "write only the workflow that answers /tip, for the ledger `OWNER/NAME`")
	return cmd
}
