package identity

import (
	"context"
	"crypto"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Registered returns the user's name, and the key that the ledger has for it.
func (u *User) Registered(ctx context.Context) (string, txbody.PublicKey, error) {
	name, err := u.Name(ctx)
	if err != nil {
		return "", txbody.PublicKey{}, err
	}
	key, registered := u.Ledger.State.Keys.Get(name)
	if !registered {
		if err := u.CheckNoOldName(name); err != nil {
			return "", key, err
		}
		return "", key, ledger.Refuse(ledger.RuleNoKey, "%s has no key on this ledger yet", name)
	}
	if u.claimed == "" && u.waitsForBinding(name) {
		u.Console.WarnOnce(name + " is bound to no account since the move, " +
			"and no post counts for that name before `gitcoin bind` has landed")
	}
	return name, key, nil
}

// FindKey finds the user's registered key, and leaves it locked if its file shows the public half.
func (u *User) FindKey(ctx context.Context) error {
	name, want, err := u.Registered(ctx)
	if err != nil {
		return err
	}
	if u.key != nil && u.key.Public == want {
		return nil
	}
	key, err := u.Locate(ctx, want)
	if errors.Is(err, keyfile.ErrNotFound) {
		return hint.With(fmt.Errorf("cannot find the key of %s, %s", name, want),
			"name its file with --key-file, or load it with `ssh-add`; if it is lost, use `gitcoin recover-key`")
	}
	if err != nil {
		return err
	}
	if key.Public != want {
		err := fmt.Errorf("%s is not the key registered for %s: it is %s, and the ledger has %s",
			key.Source, name, key.Public, want)
		return console.Refuse(err,
			"name the registered key's private half with --key-file; if it is lost, use `gitcoin recover-key`")
	}
	u.key = key
	u.unlocked = nil
	u.warnIfExposed(ctx, key)
	return nil
}

// KeySource says where [User.FindKey] has found the key.
func (u *User) KeySource() string { return u.key.Source }

// Locate returns the key that the user named, whichever it is, or else looks for a certain key.
// Files that hide their public halves come last, since each costs the user a passphrase.
func (u *User) Locate(ctx context.Context, want txbody.PublicKey) (*keyfile.Key, error) {
	if u.KeyFile != "" {
		return u.OpenKey(ctx, u.KeyFile)
	}
	remembered := u.Ledger.Clone.Config(ctx, keySetting(want))
	key, err := keyfile.Load(remembered)
	if err == nil && key.Public == want {
		return key, nil
	}
	var locked []string
	if keyfile.IsLocked(err) {
		locked = append(locked, remembered)
	}

	key, err = keyfile.Find(want)
	if !errors.Is(err, keyfile.ErrNotFound) {
		return key, err
	}
	for _, path := range append(locked, keyfile.StoredLocked()...) {
		key, err := u.OpenKey(ctx, path)
		if err != nil || key.Public == want {
			return key, err
		}
	}
	return nil, keyfile.ErrNotFound
}

// RevealKey unlocks the file that the user has named, if it hides whose key it is.
func (u *User) RevealKey(ctx context.Context) error {
	if _, err := keyfile.Load(u.KeyFile); !keyfile.IsLocked(err) {
		return nil
	}
	_, err := u.OpenKey(ctx, u.KeyFile)
	return err
}

// OpenKey is [keyfile.Open], and asks for a file's passphrase only the first time.
func (u *User) OpenKey(ctx context.Context, path string) (*keyfile.Key, error) {
	if key := u.opened[path]; key != nil {
		return key, nil
	}
	key, err := keyfile.Open(path, u.Console.Prompt.Asker(ctx))
	if err != nil {
		return nil, err
	}
	if u.opened == nil {
		u.opened = map[string]*keyfile.Key{}
	}
	u.opened[path] = key
	return key, nil
}

// keySetting names the git setting that holds the path of a key's file.
func keySetting(key txbody.PublicKey) string { return "gitcoin." + key.String() + ".file" }

// Remember spares later commands their --key-file.
func (u *User) Remember(ctx context.Context, key *keyfile.Key) error {
	path, err := filepath.Abs(key.Source)
	if err != nil {
		return err
	}
	return u.Ledger.Clone.SetConfig(ctx, keySetting(key.Public), path)
}

func (u *User) warnIfExposed(ctx context.Context, key *keyfile.Key) {
	if key.Exposed {
		u.Console.Warn("others on this machine can read %s; run `chmod 600` on it", key.Source)
	}
	u.Ledger.WarnIfCommittable(ctx, key.Source)
}

// Unlock returns the user's registered key, ready to sign. It asks for a
// passphrase at most once, and refuses while the history cannot be trusted.
func (u *User) Unlock(ctx context.Context) (crypto.Signer, error) {
	if err := u.Ledger.CheckTrust(); err != nil {
		return nil, err
	}
	if err := u.FindKey(ctx); err != nil {
		return nil, err
	}
	if u.unlocked == nil {
		signer, err := u.key.Signer(u.Console.Prompt.Asker(ctx))
		if err != nil {
			return nil, err
		}
		u.unlocked = signer
	}
	return u.unlocked, nil
}

// Agree asks a question, and after a yes returns the user's key, ready to sign.
func (u *User) Agree(ctx context.Context, question string) (crypto.Signer, error) {
	if err := u.Console.Confirm(ctx, question); err != nil {
		return nil, err
	}
	return u.Unlock(ctx)
}
