package cli

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Companion makes cmd run another program with the arguments that follow, so
// that this one need not link its libraries. The cure is for when it is missing.
func Companion(cmd *cobra.Command, program, cure string) *cobra.Command {
	cmd.DisableFlagParsing = true
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path, err := findCompanion(program)
		if err != nil && len(args) == 1 && (args[0] == "--help" || args[0] == "-h") {
			return cmd.Help()
		} else if err != nil {
			return hint.With(errors.New(program+" is not installed"), "%s", cure)
		}
		// No context: an interrupt reaches the child too, and it may be sending funds.
		child := exec.Command(path, args...)
		child.Stdin, child.Stdout, child.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
		err = child.Run()
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() > 0 {
			return Exit(exit.ExitCode())
		}
		return err
	}
	return cmd
}

// findCompanion looks beside this program first, where an unpacked archive has it.
func findCompanion(program string) (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), program)); err == nil {
			return path, nil
		}
	}
	return exec.LookPath(program)
}
