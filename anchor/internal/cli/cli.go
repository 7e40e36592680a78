// Package cli is the command line of gitcoin-anchor.
package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const (
	exitYes      = 0
	exitRefused  = 1
	exitNoAnswer = 2
)

// app is what every command shares.
type app struct {
	console
	repoDir string
}

// Run runs a command line and returns its exit code.
func Run(ctx context.Context, version string, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{console: console{in: stdin, out: stdout, errOut: stderr}}
	root := a.rootCommand(version)
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitYes
	}
	a.notef("gitcoin-anchor: %v", err)
	if hint := fault.Hint(err); hint != "" {
		a.notef("hint: %s", hint)
	} else if !cmd.SilenceUsage || cmd == root {
		a.notef("hint: see %s --help", cmd.CommandPath())
	}
	if fault.IsRefusal(err) {
		return exitRefused
	}
	return exitNoAnswer
}

func (a *app) rootCommand(version string) *cobra.Command {
	root := group(&cobra.Command{
		Use:   "gitcoin-anchor",
		Short: "Anchor a git history to Bitcoin or Ethereum",
		Long: `Anchor a git history to Bitcoin or Ethereum, so that a rewrite shows.

Exit status: 0 yes, 1 judged and refused, 2 could not judge.`,
		Example: "  gitcoin-anchor bitcoin verify --offline .well-known/txo/txo.json",
	}, a.bitcoinCommand(), a.ethereumCommand())
	root.SilenceErrors, root.SilenceUsage = true, true
	root.CompletionOptions.HiddenDefaultCmd = true
	root.PersistentFlags().StringVar(&a.repoDir, "repo", ".", "a `folder` in the git repository")
	root.SetVersionTemplate("gitcoin-anchor {{.Version}}\n")
	setVersion(root, cmp.Or(version, moduleVersion()))
	return root
}

// group makes a command that only holds others. Cobra would answer a mistyped
// one with help and exit 0, which a script would take for "valid".
func group(cmd *cobra.Command, children ...*cobra.Command) *cobra.Command {
	cmd.AddCommand(children...)
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return fault.Errorf("a command is missing").Hintf("see %s --help", cmd.CommandPath())
	}
	return cmd
}

func setVersion(cmd *cobra.Command, version string) {
	cmd.Version = version
	for _, child := range cmd.Commands() {
		setVersion(child, version)
	}
}

func moduleVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// action adapts a command's body to cobra. Errors before it are about usage.
func action(run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := checkNoneEmpty(cmd.Flags()); err != nil {
			return err
		}
		cmd.SilenceUsage = true
		return run(cmd.Context(), args)
	}
}

// checkNoneEmpty keeps a script's unset variable from switching a check off, as
// in --start "$START".
func checkNoneEmpty(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(flag *pflag.Flag) {
		if flag.Value.String() == "" {
			err = fmt.Errorf("--%s is empty", flag.Name)
		}
	})
	return err
}

// requiredString adds a flag that has no default.
func requiredString(cmd *cobra.Command, value *string, name, usage string) {
	cmd.Flags().StringVar(value, name, "", usage)
	require(cmd, name)
}

func require(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
		cmd.Flag(name).Usage += " (required)"
	}
}

func firstOr(args []string, fallback string) string {
	if len(args) == 0 {
		return fallback
	}
	return args[0]
}

// withJournal runs a command that may spend, alone in its repository.
func (a *app) withJournal(ctx context.Context, run func(*git.Repo, *disk.Journal) error) error {
	repo, err := git.Open(ctx, a.repoDir)
	if err != nil {
		return err
	}
	journal, err := disk.OpenJournal(repo.GitDir)
	if err != nil {
		return err
	}
	defer journal.Close()
	return run(repo, journal)
}
