// Package foundercmd holds the commands of gitcoin that a founder types.
package foundercmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/workflow"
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
