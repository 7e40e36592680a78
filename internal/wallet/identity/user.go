package wallet

import (
	"cmp"
	"context"
	"crypto"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// ErrNoLogin means that nothing says who the user is.
var ErrNoLogin = hint.With(errors.New("cannot tell who you are"), "name your login with --from; or on GitHub run `gh auth login`, and on Gitea set GITEA_SERVER_URL and GITEA_TOKEN")

// Name returns the user's name on the ledger, which outlives a change of login.
func (w *Wallet) Name(ctx context.Context) (string, error) {
	if w.claimed != "" {
		return w.claimed, nil
	} else if w.account.Login == "" {
		account, err := w.findAccount(ctx)
		if err != nil {
			return "", err
		}
		w.account = account
	}
	return w.State.Identify(w.account)
}

func (w *Wallet) findAccount(ctx context.Context) (ledger.Account, error) {
	if !w.hasToken() {
		login := w.Login
		if login == "" {
			login = w.ownerOfKey()
		}
		if login == "" {
			return ledger.Account{}, ErrNoLogin
		}
		return ledger.Account{Login: login}, nil
	}
	me, err := w.Session.Me(ctx)
	if err != nil {
		return ledger.Account{}, err
	}
	if name, _ := w.State.Accounts.NameOf(me.ID); w.Login != "" && !ledger.SameName(w.Login, me.Login) && !ledger.SameName(w.Login, name) {
		if _, err := w.State.Identify(ledger.Account{Login: w.Login, ID: me.ID}); isUnbound(err) {
			return ledger.Account{}, err
		}
		return ledger.Account{}, hint.With(fmt.Errorf("the token from %s is that of %s, and the proposal must come from %s",
			w.Session.Token.Source, me.Login, w.Login), "use a token of %s", w.Login)
	}
	return ledger.Account(me), nil
}

// ownerOfKey returns who has registered the named key or the default one, or
// else the one holder whose key is kept beside that, as after a rotation.
func (w *Wallet) ownerOfKey() string {
	path := w.KeyFile
	if path == "" {
		path, _ = keyfile.DefaultPath() // without one, no key is loaded
	}
	if key, err := keyfile.Load(path); err == nil {
		if name, ok := w.State.Keys.NameOf(key.Public); ok {
			return name
		}
	}
	var owner string
	for _, key := range keyfile.Stored() {
		if name, ok := w.State.Keys.NameOf(key.Public); ok && (w.KeyFile != "" || owner != "" && owner != name) {
			return ""
		} else if ok {
			owner = name
		}
	}
	return owner
}

// A signer is the user's registered key, found and unlocked at most once.
type signer struct {
	key      *keyfile.Key
	unlocked crypto.Signer
}

// registered returns the user's name, and the key that the ledger has for it.
func (w *Wallet) registered(ctx context.Context) (string, txbody.PublicKey, error) {
	name, err := w.Name(ctx)
	key, ok := w.State.Keys.Get(name)
	if err == nil && !ok {
		err = cmp.Or(w.checkNotWaiting(name), error(ledger.Refuse(ledger.RuleNoKey, "%s has no key on this ledger yet", name)))
	} else if w.claimed == "" && w.State.Policy.HasForge() && w.State.Unbound(name) {
		w.Caution(name + " is bound to no account since the move, and no post counts for that name before `gitcoin bind` has landed")
	}
	return name, key, err
}

// FindKey finds the user's registered key, and leaves it locked.
func (w *Wallet) FindKey(ctx context.Context) error {
	name, want, err := w.registered(ctx)
	if err != nil || w.signer.key != nil && w.signer.key.Public == want {
		return err
	}
	key, err := w.locate(ctx, want)
	switch {
	case errors.Is(err, keyfile.ErrNotFound):
		return hint.With(fmt.Errorf("cannot find the key of %s, %s", name, want),
			"name its file with --key-file, or load it with `ssh-add`; if it is lost, use `gitcoin recover-key`")
	case err != nil:
		return err
	case key.Public != want:
		return hint.Refused(hint.With(fmt.Errorf("%s is not the key registered for %s: it is %s, and the ledger has %s", key.Source, name, key.Public, want),
			"name the registered key's private half with --key-file; if it is lost, use `gitcoin recover-key`"))
	}
	w.signer = signer{key: key}
	w.warnIfExposed(ctx, key)
	return nil
}

func (w *Wallet) locate(ctx context.Context, want txbody.PublicKey) (*keyfile.Key, error) {
	if w.KeyFile != "" {
		return keyfile.Load(w.KeyFile)
	}
	if key, err := keyfile.Load(w.Clone.Config(ctx, keySetting(want))); err == nil && key.Public == want {
		return key, nil
	}
	return keyfile.Find(want)
}

// keySetting names the git setting that holds the path of a key's file.
func keySetting(key txbody.PublicKey) string { return "gitcoin." + key.String() + ".file" }

// rememberKey spares later commands their --key-file.
func (w *Wallet) rememberKey(ctx context.Context, key *keyfile.Key) error {
	path, err := filepath.Abs(key.Source)
	if err != nil {
		return err
	}
	return w.Clone.SetConfig(ctx, keySetting(key.Public), path)
}

func (w *Wallet) warnIfExposed(ctx context.Context, key *keyfile.Key) {
	if key.Exposed {
		w.Warn("others on this machine can read %s; run `chmod 600` on it", key.Source)
	}
	w.warnIfCommittable(ctx, key.Source)
}

// unlock returns the user's registered key, ready to sign.
func (w *Wallet) unlock(ctx context.Context) (_ crypto.Signer, err error) {
	if err := w.checkTrust(); err != nil {
		return nil, err
	}
	if err = w.FindKey(ctx); err == nil && w.signer.unlocked == nil {
		w.signer.unlocked, err = w.signer.key.Signer(w.Prompt.Asker(ctx))
	}
	return w.signer.unlocked, err
}

// agree asks a question, and after a yes returns the user's key, ready to sign.
func (w *Wallet) agree(ctx context.Context, question string) (crypto.Signer, error) {
	if err := w.Prompt.Confirm(ctx, question); err != nil {
		return nil, err
	}
	return w.unlock(ctx)
}
