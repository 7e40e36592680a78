package walletcmd

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
)

type keygen struct {
	path                     string
	noPassphrase, show, json bool
}

func keygenCommand() *cobra.Command {
	k := new(keygen)
	cmd := &cobra.Command{
		Use:   "keygen [FILE]",
		Short: "Make a key",
		Long: `Keygen writes a new Ed25519 key in OpenSSH's format, readable by you alone, and
prints its public half as a ledger lists it. In a terminal it offers to lock the
key with a passphrase. It never overwrites a file, or writes inside a repository.`,
		Example: `  gitcoin keygen
  gitcoin keygen --show --key-file ~/.ssh/id_ed25519`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 && k.path != "" {
				return errors.New("the file is named twice")
			} else if len(args) == 1 {
				k.path = args[0]
			}
			return k.run(cmd)
		},
	}
	cmd.Flags().StringVar(&k.path, "key-file", "", "the key's `file` (default: gitcoin/id_ed25519 in your configuration folder)")
	cmd.Flags().BoolVar(&k.noPassphrase, "no-passphrase", false, "do not ask for a passphrase")
	cmd.Flags().BoolVar(&k.show, "show", false, "make nothing, and print the public half of a key that exists")
	cmd.Flags().BoolVar(&k.json, "json", false, "print the result as JSON")
	return cmd
}

func (k *keygen) run(cmd *cobra.Command) (err error) {
	if k.path == "" {
		if k.path, err = keyfile.DefaultPath(); err != nil {
			return err
		}
	}
	var key *keyfile.Key
	if k.show {
		key, err = k.inspect(cmd)
	} else {
		key, err = k.create(cmd)
	}
	switch {
	case err != nil:
		return err
	case k.json:
		return cli.JSON(cmd.OutOrStdout(), map[string]string{"public_key": key.Public.String(), "key_file": k.path})
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), key.Public)
	return err
}

func (k *keygen) inspect(cmd *cobra.Command) (*keyfile.Key, error) {
	key, err := keyfile.Inspect(k.path)
	if locked, ok := errors.AsType[*keyfile.LockedError](err); ok {
		return locked.Unlock(terminal.NewPrompt(cmd.InOrStdin(), cmd.ErrOrStderr()).Asker(cmd.Context()))
	}
	return key, err
}

func (k *keygen) create(cmd *cobra.Command) (*keyfile.Key, error) {
	if err := keyfile.CheckNew(k.path); err != nil {
		return nil, err
	}
	p := terminal.NewPrompt(cmd.InOrStdin(), cmd.ErrOrStderr())
	p.Yes = k.noPassphrase
	return identity.CreateKey(cmd.Context(), k.path, p, cmd.ErrOrStderr())
}

func registerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "register",
		Short: "Add your key to the ledger",
		Long: `Register proposes your public key for the ledger, and makes a key if you have
none. Once it lands you can spend your coins, and vote unless the ledger has a
council.

It needs the voters' approval. Where the policy has paid_registration, as that of
a community ledger does, it needs none once you have been paid.`,
		Example: `  gitcoin register
  gitcoin register --key-file ~/.ssh/id_ed25519`,
	}
	proposing(cmd, (*wallet.Wallet).Register).signs(cmd)
	return cmd
}

func rotateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rotate-key",
		Short: "Replace your key, with the old one's signature",
		Long: `Rotate-key has your key sign for a new one, and needs nobody's vote but yours.
Both files stay where they are, and the wallet uses whichever the ledger names.
Transfers that the old key signed cannot land after it.`,
		Example: "  gitcoin rotate-key --wait",
	}
	replacesKey(cmd, (*wallet.Wallet).Rotate).signs(cmd)
	return cmd
}

func recoverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "recover-key",
		Short: "Ask the validators to replace a key that you have lost",
		Long: `Recover-key proposes a new key with no signature of the old one. It needs the
high quorum of validators, two thirds by default, and a policy may forbid it.`,
		Example: "  gitcoin recover-key",
	}
	replacesKey(cmd, (*wallet.Wallet).Recover)
	return cmd
}

func replacesKey(cmd *cobra.Command, replace func(*wallet.Wallet, context.Context, string) (*outbox.Result, error)) *flags {
	path := cmd.Flags().String("new-key-file", "", "the `file` of the new key, made if it does not exist (default: beside your first)")
	return proposing(cmd, func(w *wallet.Wallet, ctx context.Context) (*outbox.Result, error) { return replace(w, ctx, *path) })
}
