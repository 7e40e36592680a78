package wallet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Rotate has the user's key sign for the one in a file, which it makes if need be.
//
// No file is moved, replaced or removed. The ledger says which key is in force
// and the wallet finds that one, so a failure at any point loses neither.
func (w *Wallet) Rotate(ctx context.Context, path string) (*Receipt, error) {
	if err := w.FindKey(ctx); err != nil {
		return nil, err
	}
	name, key, err := w.successor(ctx, path, "Replace the key of ")
	if err != nil {
		return nil, err
	}
	old, err := w.unlock(ctx)
	if err != nil {
		return nil, err
	}
	d, err := draft.Rotate(w.State, w.Chain.Tip(), name, key, old)
	if err != nil {
		return nil, err
	}
	r, err := w.Submit(ctx, d)
	if err != nil {
		return nil, err
	}
	w.say("The old key stays in %s, and is in force until this lands.", w.signer.key.Source)
	return r, w.approveOwn(ctx, r)
}

// Recover asks the validators to replace a lost key by the one in a file, which
// it makes if need be.
func (w *Wallet) Recover(ctx context.Context, path string) (*Receipt, error) {
	if w.FindKey(ctx) == nil {
		w.Warn("the registered key is in %s; if you can unlock it, `gitcoin rotate-key` needs no vote", w.signer.key.Source)
	} else if name, err := w.Name(ctx); err == nil && w.isVoter(name) && vote.NeedsEveryKey(&w.State.Registers) {
		w.Warn("this cannot pass unless the lost key is found: every voter must sign a recovery here, and %s is one", name)
	}
	name, key, err := w.successor(ctx, path, "Ask the validators to replace the lost key of ")
	if err != nil {
		return nil, err
	}
	d, err := draft.Recover(w.State, name, key)
	if err != nil {
		return nil, err
	}
	return w.Submit(ctx, d)
}

// successor returns the key that is to replace the user's. Its default file is
// named after the old key, so that a second run proposes the same one.
func (w *Wallet) successor(ctx context.Context, path, action string) (name string, key txbody.PublicKey, err error) {
	name, old, err := w.registered(ctx)
	if err != nil {
		return "", key, err
	}
	if path == "" {
		if path, err = keyfile.DefaultPath(); err != nil {
			return "", key, err
		}
		path += fmt.Sprintf("-after-%x", old[:4])
	}
	key, err = w.nextKey(ctx, path, action+name)
	return name, key, err
}

// nextKey confirms an action, and returns the key in a file that it makes if
// there is none. The user must be able to sign with it: a key that is
// registered in error takes a vote to replace.
func (w *Wallet) nextKey(ctx context.Context, path, action string) (public txbody.PublicKey, err error) {
	obtain := w.adoptKey
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		obtain = w.createKey
	}
	key, err := obtain(ctx, path, action)
	if err != nil {
		return public, err
	}
	return key.Public, w.rememberKey(ctx, key)
}

func (w *Wallet) createKey(ctx context.Context, path, action string) (*keyfile.Key, error) {
	if err := keyfile.CheckNew(path); err != nil {
		return nil, err
	}
	if err := w.Prompt.Confirm(ctx, fmt.Sprintf("%s with a new key, kept in %s?", action, path)); err != nil {
		return nil, err
	}
	return NewKey(ctx, path, w.Prompt, w.Log)
}

// NewKey offers a passphrase, makes a key, and says where it is.
func NewKey(ctx context.Context, path string, p *terminal.Prompt, log io.Writer) (*keyfile.Key, error) {
	passphrase, err := p.NewPassphrase(ctx)
	if err != nil {
		return nil, err
	}
	key, err := keyfile.Create(path, passphrase)
	if err == nil {
		fmt.Fprintf(log, "Wrote %s. Back it up, and show it to nobody.\n", path)
	}
	return key, err
}

func (w *Wallet) adoptKey(ctx context.Context, path, action string) (*keyfile.Key, error) {
	key, err := keyfile.Load(path)
	if err != nil {
		return nil, err
	}
	if owner, taken := w.State.Keys.NameOf(key.Public); taken {
		return nil, ledger.Refuse(ledger.RuleKeyTaken, "the key in %s is already that of %s", path, owner)
	}
	w.warnIfExposed(ctx, key)
	if err := w.Prompt.Confirm(ctx, fmt.Sprintf("%s with the key in %s?", action, path)); err != nil {
		return nil, err
	}
	_, err = key.Signer(w.Prompt.Asker(ctx))
	return key, err
}
