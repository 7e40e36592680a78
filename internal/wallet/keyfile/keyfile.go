// Package keyfile makes, reads and finds a holder's Ed25519 keys.
//
// It writes OpenSSH's format, and also reads PKCS #8, locked or not, and the
// base64url seed of the Python tools. An OpenSSH public key stands for the private
// one that ssh-agent holds. No error of this package quotes a file's content.
package keyfile

import (
	"cmp"
	"crypto"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// maxSize is room for any RSA key in UTF-32, so that its owner is told what it is.
const maxSize = 64 << 10

// A Key is a key that may still be locked. Its public half is known without a
// passphrase, so the wrong key is caught before anyone types one.
type Key struct {
	Public txbody.PublicKey
	// Source is the key's file, or "ssh-agent".
	Source string
	// Exposed says that other users of this machine can read the private key.
	Exposed bool
	// Private unlocks the key itself, for work that ssh-agent cannot do. It is
	// nil if the file holds only the public half.
	Private func(Ask) (ed25519.PrivateKey, error)

	// open is a function so that printing a Key cannot show what it holds.
	open func(Ask) (crypto.Signer, error)
	// mistaken is set for a seed, which has the length and the spelling of a
	// public key. It reports whether the seed is in truth the one given.
	mistaken func(txbody.PublicKey) bool
	// agentOnly says why no passphrase would unlock the file here, if none would.
	agentOnly error
}

// A KindError says that a key is sound, but is no plain Ed25519 key.
type KindError struct {
	// Kind is a phrase, such as "a key of the kind ssh-rsa".
	Kind string
	why  string
}

func (e *KindError) Error() string { return "it is " + e.Kind + ", " + e.why }

// An Ask gets a passphrase from the user.
type Ask func(question string) ([]byte, error)

// Signer unlocks the key. It asks for a passphrase only if ssh-agent cannot
// sign in the key's place.
func (k *Key) Signer(ask Ask) (crypto.Signer, error) { return k.open(ask) }

// Open is like [Load], but unlocks a file that hides its public half.
func Open(path string, ask Ask) (*Key, error) {
	k, err := Load(path)
	if locked, ok := errors.AsType[*LockedError](err); ok {
		return locked.Unlock(ask)
	}
	return k, err
}

// Load reads a key file, and asks nothing. It refuses one whose lock it could not
// open later, so that nobody registers a key and finds out at their first payment.
// The error wraps a [LockedError] if only a passphrase would show the public half.
func Load(path string) (*Key, error) {
	k, err := Inspect(path)
	if err == nil && k.agentOnly != nil && !agentHolds(k.Public) {
		return nil, k.agentOnly
	}
	return k, err
}

// Inspect is [Load] for a caller who wants only the public half.
func Inspect(path string) (*Key, error) {
	k, err := load(path)
	if err != nil || k.mistaken == nil {
		return k, err
	}
	if filepath.Ext(path) == ".pub" || slices.ContainsFunc(Stored(), func(other *Key) bool { return k.mistaken(other.Public) }) {
		return nil, hint.With(fmt.Errorf("%s holds a public key, which is no secret", path), "name the private key's file")
	}
	return k, nil
}

func load(path string) (*Key, error) {
	t, err := textfile.Read(path, maxSize)
	if errors.Is(err, fs.ErrNotExist) {
		// The name is left out, since it may be a key that was given in its place.
		if _, notKey := txbody.ParsePublicKey(path); notKey == nil {
			return nil, hint.With(errors.New("the name of the key file looks like a key itself"), "save the key in a file, and name that")
		}
		return nil, hint.With(err, "check the path, or make a key with `gitcoin keygen`")
	} else if err != nil {
		return nil, err
	}
	k, err := Parse(t, path)
	if locked, ok := errors.AsType[*LockedError](err); ok {
		locked.exposed = othersCanRead(path)
		return nil, hint.With(fmt.Errorf("%s: %w", path, err), "`gitcoin keygen --show %s` prints its public half", path)
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("%s: %w", path, err), "%s",
			cmp.Or(hint.Of(err), "name an OpenSSH Ed25519 key or a base64url seed, or make a key with `gitcoin keygen`"))
	}
	k.Exposed = othersCanRead(path) && !strings.HasPrefix(t.Word(), "ssh-")
	return k, nil
}

func othersCanRead(path string) bool {
	info, err := os.Stat(path)
	return err == nil && runtime.GOOS != "windows" && info.Mode().Perm()&0o044 != 0
}

// Parse reads the content of a key file.
func Parse(t textfile.Text, source string) (*Key, error) {
	word := t.Word()
	switch {
	case word == "":
		return nil, errors.New("it is empty")
	case strings.Contains(word, "-----BEGIN "):
		return parsePEM(word, source)
	case strings.HasPrefix(word, "PuTTY-"):
		return nil, errors.New("it is in PuTTY's format; export it from PuTTYgen as an OpenSSH key")
	}
	if public, _, _, _, err := ssh.ParseAuthorizedKey([]byte(word)); err == nil {
		return fromPublic(public, source, nil)
	}
	seed, err := txbody.ParsePublicKey(word)
	if err != nil {
		return nil, errors.New("it is neither an OpenSSH key nor a seed of 43 base64url characters alone on its line")
	}
	k := fromPrivate(ed25519.NewKeyFromSeed(seed[:]), source)
	k.mistaken = func(public txbody.PublicKey) bool { return public == seed }
	return k, nil
}

// asEd25519 derives the key from its seed again. Signing with a stored public
// half that is not the seed's would give the seed away.
func asEd25519(raw any) (ed25519.PrivateKey, error) {
	switch key := raw.(type) {
	case *ed25519.PrivateKey:
		return asEd25519(*key)
	case ed25519.PrivateKey:
		return ed25519.NewKeyFromSeed(key.Seed()), nil
	}
	return nil, errNotEd25519
}

func fromPrivate(private ed25519.PrivateKey, source string) *Key {
	return &Key{
		Public: txbody.PublicKey(private[ed25519.SeedSize:]), Source: source,
		open:    func(Ask) (crypto.Signer, error) { return private, nil },
		Private: func(Ask) (ed25519.PrivateKey, error) { return private, nil },
	}
}

// fromPublic returns a key that signs through the agent, or else by unlocking
// its armour, if there is any.
func fromPublic(public ssh.PublicKey, source string, armour []byte) (*Key, error) {
	if strings.HasPrefix(public.Type(), "sk-") {
		return nil, hint.With(&KindError{fmt.Sprintf("a hardware security key (%.40s)", public.Type()), "which signs in a form that a ledger cannot check"},
			"make a plain Ed25519 key with `gitcoin keygen`, and give it a passphrase")
	}
	plain, ok := public.(ssh.CryptoPublicKey)
	if !ok || public.Type() != ssh.KeyAlgoED25519 {
		return nil, &KindError{fmt.Sprintf("a key of the kind %.40s", public.Type()), "and a ledger takes only " + ssh.KeyAlgoED25519}
	}
	k := &Key{Public: txbody.PublicKey(plain.CryptoPublicKey().(ed25519.PublicKey)), Source: source}
	if armour != nil {
		k.Private = func(ask Ask) (ed25519.PrivateKey, error) { return k.unlock(armour, ask) }
	}
	k.open = func(ask Ask) (crypto.Signer, error) {
		switch {
		case agentHolds(k.Public):
			return agentSigner(k.Public), nil
		case armour == nil:
			return nil, hint.With(fmt.Errorf("%s is a public key, and ssh-agent does not hold its private half", source),
				"name the private key's file, or load it with `ssh-add`")
		}
		private, err := k.Private(ask)
		if err != nil {
			return nil, err
		}
		return private, nil
	}
	return k, nil
}

func (k *Key) unlock(armour []byte, ask Ask) (ed25519.PrivateKey, error) {
	if k.agentOnly != nil {
		return nil, k.agentOnly
	}
	byAgent := fmt.Sprintf(", or load the key with `ssh-add %s`", k.Source)
	return askToUnlock(k.Source, ask, byAgent, func(passphrase []byte) (ed25519.PrivateKey, error) {
		if len(passphrase) == 0 {
			return nil, x509.IncorrectPasswordError
		}
		raw, err := ssh.ParseRawPrivateKeyWithPassphrase(armour, passphrase)
		if err != nil {
			return nil, err
		}
		private, err := asEd25519(raw)
		if err != nil || fromPrivate(private, "").Public != k.Public {
			return nil, errors.New("it is damaged: its two halves do not match")
		}
		return private, nil
	})
}

// A decryptor tries one passphrase. For a wrong one it returns [x509.IncorrectPasswordError].
type decryptor func(passphrase []byte) (ed25519.PrivateKey, error)

// askToUnlock gives the user three tries. OtherCure ends the hint for a user who cannot be asked.
func askToUnlock(source string, ask Ask, otherCure string, decrypt decryptor) (ed25519.PrivateKey, error) {
	const tries = 3
	question := "Passphrase for " + source
	for range tries {
		passphrase, err := ask(question)
		if err != nil {
			return nil, hint.With(fmt.Errorf("%s is locked: %w", source, err),
				"run this in a terminal, or set %s to a file that holds the passphrase%s",
				terminal.PassphraseVariable, otherCure)
		}
		private, err := decrypt(passphrase)
		if err == nil {
			return private, nil
		}
		if !errors.Is(err, x509.IncorrectPasswordError) {
			return nil, fmt.Errorf("%s cannot be unlocked: %w", source, err)
		}
		question = "That is not it. Passphrase for " + source
	}
	return nil, hint.With(fmt.Errorf("wrong passphrase for %s", source),
		"check it, and %s if that is set; if it is lost for good, use `gitcoin recover-key`", terminal.PassphraseVariable)
}
