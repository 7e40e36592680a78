package wallet

import (
	"context"
	"crypto"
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
	if err := w.CheckRoad(); err != nil {
		return nil, err
	}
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
	r, err := w.submitKey(ctx, txbody.Slip{Kind: txbody.SlipRotate, From: name, Key: key.Public}, old, func() (draft.Draft, error) {
		return draft.Rotate(w.State, w.Chain.Tip(), name, key.Public, old)
	})
	if err != nil {
		return nil, err
	}
	w.say("The old key stays in %s, and is in force until this lands.", w.signer.key.Source)
	return r, w.approveOwn(ctx, r)
}

// Recover asks the validators to replace a lost key by the one in a file, which
// it makes if need be.
func (w *Wallet) Recover(ctx context.Context, path string) (*Receipt, error) {
	if err := w.CheckRoad(); err != nil {
		return nil, err
	}
	if w.claim(ctx, true); w.FindKey(ctx) == nil {
		w.Warn("the registered key is in %s; if you can unlock it, `gitcoin rotate-key` needs no vote", w.signer.key.Source)
	} else if name, err := w.Name(ctx); err == nil && w.isVoter(name) && vote.NeedsEveryKey(&w.State.Registers) {
		w.Warn("this cannot pass unless the lost key is found: every voter must sign a recovery here, and %s is one", name)
	}
	name, key, err := w.successor(ctx, path, "Ask the validators to replace the lost key of ")
	if err != nil {
		return nil, err
	}
	return w.submitKey(ctx, txbody.Slip{Kind: txbody.SlipRecover, From: name, Key: key.Public}, key.signer, func() (draft.Draft, error) {
		return draft.Recover(w.State, name, key.Public)
	})
}

// submitKey proposes a key as a slip with a signer, or else as the pull request that it drafts.
func (w *Wallet) submitKey(ctx context.Context, content txbody.Slip, signer crypto.Signer, pull func() (draft.Draft, error)) (*Receipt, error) {
	if w.writesSlips() {
		return w.submitSlip(ctx, content, func(*ledger.Verdict) (crypto.Signer, error) { return signer, nil })
	}
	d, err := pull()
	if err != nil {
		return nil, err
	}
	return w.Submit(ctx, d)
}

// successor returns the key that is to replace the user's. Its default file is
// named after the old key, so that a second run proposes the same one.
func (w *Wallet) successor(ctx context.Context, path, action string) (name string, key newKey, err error) {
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

// A newKey is one that the user asks for, unlocked.
type newKey struct {
	Public txbody.PublicKey
	signer crypto.Signer
}

// nextKey confirms an action, and returns the key in a file that it makes if
// there is none. The user must be able to sign with it: a key that is
// registered in error takes a vote to replace.
func (w *Wallet) nextKey(ctx context.Context, path, action string) (newKey, error) {
	obtain := w.adoptKey
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		obtain = w.createKey
	}
	key, err := obtain(ctx, path, action)
	if err != nil {
		return newKey{}, err
	}
	signer, err := key.Signer(w.Prompt.Asker(ctx))
	if err != nil {
		return newKey{}, err
	}
	return newKey{key.Public, signer}, w.rememberKey(ctx, key)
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
	return key, w.Prompt.Confirm(ctx, fmt.Sprintf("%s with the key in %s?", action, path))
}
