// Package cli gives every command the same manners. Results go to standard
// output, and progress and hints to standard error. The exit code is 0 for yes,
// 1 for judged and refused, and 2 for could not judge.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Exit codes.
const (
	ExitYes     = 0
	ExitRefused = 1
	ExitUnknown = 2
)

// An Exit ends a command that has said all that there is to say.
type Exit int

func (e Exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// Main runs a command as the whole program.
func Main(root *cobra.Command) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one kills.
	context.AfterFunc(ctx, stop)
	os.Exit(Run(ctx, root))
}

// Run runs a command, prints its error and hint, and returns the exit code.
func Run(ctx context.Context, root *cobra.Command) int {
	root.Version = Version()
	root.SetVersionTemplate("{{.Root.Name}} {{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	started := false
	markStart(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return ExitYes
	}
	if code, ok := errors.AsType[Exit](err); ok {
		return int(code)
	}
	step := hint.Of(err)
	if !started {
		step = fmt.Sprintf("see `%s --help`", cmd.CommandPath())
	}
	w := root.ErrOrStderr()
	fmt.Fprintf(w, "%s: %s\n", root.Name(), indent(err.Error()))
	if step != "" {
		fmt.Fprintf(w, "hint: %s\n", indent(step))
	}
	if IsRefusal(err) {
		return ExitRefused
	}
	return ExitUnknown
}

// IsRefusal reports whether an error is a verdict, which ends a command with [ExitRefused].
func IsRefusal(err error) bool { return hint.IsRefused(err) || ledger.AsRefusal(err) != nil }

// markStart tells the errors of a command's work from those of its command line.
func markStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return run(c, args)
		}
	}
	for _, sub := range cmd.Commands() {
		sub.Version = cmd.Version
		markStart(sub, started)
	}
}

// indent escapes each line of a message, and sets the later ones in.
func indent(message string) string {
	var lines []string
	for line := range strings.SplitSeq(message, "\n") {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, text.Line(line))
		}
	}
	return strings.Join(lines, "\n  ")
}

// version is set by the linker in a release.
var version string

// Version returns the version of these tools.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}

// JSON prints a result for programs. In a terminal or a workflow's log, a
// stranger's text in it is as inert as [text.Line] makes it.
func JSON(w io.Writer, v any) error {
	data, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(w, text.JSON(string(data)))
	return err
}
