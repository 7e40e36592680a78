package cli

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/ethereum"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

func (a *app) hookCommand() *cobra.Command {
	var f publishFlags
	cmd := &cobra.Command{
		Use:   "hook",
		Short: "Install a pre-push hook that checkpoints the commit of each pushed tag",
		Long: `Install a pre-push hook that checkpoints the commit of each pushed tag, with
these flags. A hook that is already there is kept, and runs first.`,
		Example: `  gitcoin-anchor ethereum hook --network sepolia --rpc URL \
      --key-file ~/anchor.key --contract ADDRESS`,
		Args: cobra.NoArgs,
		RunE: action(func(ctx context.Context, _ []string) error {
			return a.withPublisher(ctx, &f, func(p *ethereum.Publisher) error { return a.installHook(ctx, p, &f) })
		}),
	}
	a.publishFlags(cmd, &f)
	f.contractFlag(cmd)
	return cmd
}

func (a *app) installHook(ctx context.Context, p *ethereum.Publisher, f *publishFlags) error {
	if path, err := p.Repo.HooksPath(ctx); err != nil {
		return err
	} else if path != "" {
		// Such a folder is shared between repositories, or is a hook manager's.
		return fault.Errorf("core.hooksPath puts this repository's hooks in %s", path).
			Hintf("have the pre-push hook there pass its input to `gitcoin-anchor ethereum pre-push`, with these flags")
	}
	command, err := a.hookLine(ctx, p, f)
	if err != nil {
		return err
	}
	kept, err := writeHook(p.Repo.GitDir, command)
	if err != nil {
		return err
	}
	if kept {
		a.notef("The earlier hook is now %s, and runs first.", filepath.Base(keptHookPath))
	}
	a.notef("Installed. Pushing a tag now checkpoints its commit on %s.", p.Chain.Network.Name)
	return a.result(nil, filepath.Join(p.Repo.GitDir, hookPath))
}

// hookLine returns the command for the hook to run. It names the contract, so
// that no later change to the work tree can point the hook elsewhere.
func (a *app) hookLine(ctx context.Context, p *ethereum.Publisher, f *publishFlags) ([]string, error) {
	address, err := f.contractOf(p)
	if err != nil {
		return nil, err
	}
	if _, err := contract.At(ctx, p.Chain.Client, address); err != nil {
		return nil, err
	}
	self, errSelf := os.Executable()
	keyFile, errKey := filepath.Abs(f.keyFile)
	command := []string{self, "ethereum", "pre-push", "--network=" + f.network, "--contract=" + address.Hex(),
		"--key-file=" + keyFile, "--max-fee=" + f.maxFee, "--wait=" + f.wait.String()}
	if f.rpc != "" {
		command = append(command, "--rpc="+f.rpc)
	}
	if a.yes {
		command = append(command, "--yes")
	}
	return command, errors.Join(errSelf, errKey)
}

func (a *app) prePushCommand() *cobra.Command {
	var f publishFlags
	cmd := &cobra.Command{
		Use:     "pre-push",
		Short:   "Checkpoint the tags in a pre-push hook's input; this is what the hook runs",
		Example: "  gitcoin-anchor ethereum pre-push --network sepolia --rpc URL --key-file ~/anchor.key",
		Hidden:  true,
		Args:    cobra.NoArgs,
		RunE:    action(func(ctx context.Context, _ []string) error { return a.prePush(ctx, &f) }),
	}
	a.publishFlags(cmd, &f)
	f.contractFlag(cmd)
	return cmd
}

func (a *app) prePush(ctx context.Context, f *publishFlags) error {
	tags, err := pushedTags(a.in)
	if len(tags) == 0 || err != nil {
		return err // a push of branches needs neither the key nor the node
	}
	// Standard input was git's, so questions go to the terminal, if there is one.
	if tty, err := os.Open("/dev/tty"); err == nil {
		defer tty.Close()
		a.in = tty
	}
	err = a.withPublisher(ctx, f, func(p *ethereum.Publisher) error {
		p.Announce = a.noteOutcome
		for _, tag := range tags {
			if err := a.checkpointTag(ctx, p, f, tag); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		names := make([]string, len(tags))
		for i, tag := range tags {
			names[i] = tag.Name
		}
		a.notef("Stopping the push of %s; `git push --no-verify` skips all hooks.", strings.Join(names, ", "))
	}
	return err
}

func (a *app) checkpointTag(ctx context.Context, p *ethereum.Publisher, f *publishFlags, tag pushedTag) error {
	address, err := f.contractOf(p)
	if err != nil {
		return err
	}
	commit, err := p.Repo.Resolve(ctx, tag.Object.String())
	if err == nil {
		err = p.Checkpoint(ctx, address, commit)
	}
	switch {
	case errors.Is(err, git.ErrNoCommit):
		a.notef("Tag %s is not of a commit, so it gets no checkpoint.", tag.Name)
	case errors.Is(err, contract.ErrRepeated):
		a.notef("Tag %s already has its checkpoint.", tag.Name)
	default:
		return err
	}
	return nil
}
