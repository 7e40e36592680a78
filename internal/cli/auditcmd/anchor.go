package auditcmd

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const anchorProgram = "gitcoin-anchor"

func anchorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "anchor",
		Short: "Anchor the history on Bitcoin or Ethereum, with " + anchorProgram,
		Long: `Runs gitcoin-anchor with the arguments that follow. It is a program of its own,
so that nothing else here depends on the libraries of those chains.`,
		Example:            "  gitcoin anchor bitcoin verify --offline .well-known/txo/txo.json",
		DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			path, err := findAnchor()
			if err != nil && len(args) == 1 && (args[0] == "--help" || args[0] == "-h") {
				return cmd.Help()
			} else if err != nil {
				return hint.With(errors.New(anchorProgram+" is not installed"), "in a checkout of these tools, run `go install -C anchor ./cmd/gitcoin-anchor`")
			}
			// No context: an interrupt reaches the child too, and it may be sending funds.
			child := exec.Command(path, args...)
			child.Stdin, child.Stdout, child.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			err = child.Run()
			if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() > 0 {
				return cli.Exit(exit.ExitCode())
			}
			return err
		},
	}
}

// findAnchor looks beside this program first, where an unpacked archive has it.
func findAnchor() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), anchorProgram)); err == nil {
			return path, nil
		}
	}
	return exec.LookPath(anchorProgram)
}
