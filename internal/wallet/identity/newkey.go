package identity

import (
	"context"
	"crypto"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A NewKey is a key that the user asks the ledger for, unlocked.
type NewKey struct {
	Public txbody.PublicKey
	Signer crypto.Signer
}

// NewKey confirms an action, and returns the key in a file that it makes if
// there is none. The user must be able to sign with it: a key that is
// registered in error takes a vote to replace.
func (u *User) NewKey(ctx context.Context, path, action string) (NewKey, error) {
	obtain := u.adoptKey
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		obtain = u.createKey
	}
	key, err := obtain(ctx, path, action)
	if err != nil {
		return NewKey{}, err
	}
	signer, err := key.Signer(u.Console.Prompt.Asker(ctx))
	if err != nil {
		return NewKey{}, err
	}
	return NewKey{Public: key.Public, Signer: signer}, u.Remember(ctx, key)
}

// Successor returns the user's name, and the key that is to replace theirs. Its default
// file is named after the old key, so that a second run proposes the same one.
func (u *User) Successor(ctx context.Context, path, action string) (string, NewKey, error) {
	name, old, err := u.Registered(ctx)
	if err != nil {
		return "", NewKey{}, err
	}
	if path == "" {
		first, err := keyfile.DefaultPath()
		if err != nil {
			return "", NewKey{}, err
		}
		path = fmt.Sprintf("%s-after-%x", first, old[:4])
	}
	key, err := u.NewKey(ctx, path, action+name)
	return name, key, err
}

func (u *User) createKey(ctx context.Context, path, action string) (*keyfile.Key, error) {
	if err := keyfile.CheckNew(path); err != nil {
		return nil, err
	}
	if err := u.Console.Confirm(ctx, fmt.Sprintf("%s with a new key, kept in %s?", action, path)); err != nil {
		return nil, err
	}
	return CreateKey(ctx, path, u.Console.Prompt, u.Console.Log)
}

func (u *User) adoptKey(ctx context.Context, path, action string) (*keyfile.Key, error) {
	key, err := u.OpenKey(ctx, path)
	if err != nil {
		return nil, err
	}
	if owner, taken := u.Ledger.State.Keys.NameOf(key.Public); taken {
		return nil, ledger.Refuse(ledger.RuleKeyTaken, "the key in %s is already that of %s", path, owner)
	}
	u.warnIfExposed(ctx, key)
	return key, u.Console.Confirm(ctx, fmt.Sprintf("%s with the key in %s?", action, path))
}

// CreateKey offers a passphrase, makes a key, and says where it is. It needs no ledger.
func CreateKey(ctx context.Context, path string, p *terminal.Prompt, log io.Writer) (*keyfile.Key, error) {
	passphrase, err := p.NewPassphrase(ctx)
	if err != nil {
		return nil, err
	}
	key, err := keyfile.Create(path, passphrase)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(log, "Wrote %s. Back it up, and show it to nobody.\n", path)
	return key, nil
}
