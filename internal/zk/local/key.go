package local

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/ProtonMail/go-crypto/openpgp/eddsa"
	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/zk"
)

const (
	// maxKeyFile has room for an OpenPGP key with a photo and many signatures.
	maxKeyFile = 4 << 20

	cureFile   = "name the file of the private key that signed the commits: an OpenSSH key, an exported OpenPGP key, or a key of gitcoin's"
	cureLocked = "type the passphrase in a terminal, since an agent cannot stand in for the key"
	cureKind   = "only commits signed with an Ed25519 key from a file count; sign new ones with a key from `ssh-keygen -t ed25519`"
	cureExport = "export it with `gpg --export-secret-keys --armor --output FILE KEY`; a key on a smartcard cannot prove"
)

// A Key is a prover's key, which may still be locked.
type Key struct {
	Public zk.Key
	// OpenPGP says that its commits count only if the keyring has it.
	OpenPGP bool
	// Unlock asks for a passphrase if the key has one.
	Unlock func(keyfile.Ask) (ed25519.PrivateKey, error)
}

// ReadKeys returns the Ed25519 keys whose private halves a file holds: one, or
// for OpenPGP a primary key and its subkeys. No error quotes the file.
//
// It asks for a passphrase only if the file hides its public half.
func ReadKeys(path string, ask keyfile.Ask) ([]Key, error) {
	data, err := readFile(path, maxKeyFile)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		// The name is left out, since it may be a key that was given in its place.
		err = fmt.Errorf("cannot read the key file: %w", failed.Err)
	}
	if err != nil {
		return nil, hint.With(err, cureFile)
	}
	pgp, err := zk.ParseOpenPGPKeys(data)
	switch {
	case errors.Is(err, zk.ErrNotOpenPGP):
		return readPlain(path, data, ask)
	case err != nil:
		return nil, hint.With(fmt.Errorf("%s: %w", path, err), cureExport)
	case len(pgp) == 0:
		return nil, hint.With(fmt.Errorf("%s holds no OpenPGP key of the kind Ed25519", path), cureKind)
	}
	var keys []Key
	for _, k := range pgp {
		if k.Secret != nil {
			keys = append(keys, Key{k.Public, true, func(ask keyfile.Ask) (ed25519.PrivateKey, error) { return unlock(k, path, ask) }})
		}
	}
	if len(keys) == 0 {
		return nil, hint.With(fmt.Errorf("%s holds only public halves of Ed25519 keys, and gpg-agent cannot make a ring signature", path), cureExport)
	}
	return keys, nil
}

// HoldsKeys reports whether a file has keys of any kind, public or private.
func HoldsKeys(path string) bool {
	data, _ := readFile(path, zk.MaxKeyring) // what cannot be read shows none
	_, errPGP := zk.ParseOpenPGPKeys(data)
	_, err := parsePlain(path, data)
	_, otherKind := errors.AsType[*keyfile.KindError](err)
	return !errors.Is(errPGP, zk.ErrNotOpenPGP) || err == nil || otherKind || keyfile.IsLocked(err)
}

func parsePlain(path string, data []byte) (*keyfile.Key, error) {
	t, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	return keyfile.Parse(t, path)
}

func readPlain(path string, data []byte, ask keyfile.Ask) ([]Key, error) {
	k, err := parsePlain(path, data)
	if locked, ok := errors.AsType[*keyfile.LockedError](err); ok {
		k, err = locked.Unlock(ask)
		if err != nil {
			return nil, err
		}
	}
	other, isOther := errors.AsType[*keyfile.KindError](err)
	switch {
	case isOther && strings.Contains(other.Kind, ssh.CertAlgoED25519v01):
		return nil, hint.With(fmt.Errorf("%s is a certificate, which is no secret", path), "name the private key that it certifies")
	case isOther:
		return nil, hint.With(fmt.Errorf("%s is %s; a proof needs an Ed25519 key from a file", path, other.Kind), cureKind)
	case err != nil:
		return nil, hint.With(fmt.Errorf("%s: %w", path, err), "%s", cmp.Or(hint.Of(err), cureFile))
	case k.Private == nil:
		return nil, hint.With(fmt.Errorf("%s is a public key, and a proof needs the private key itself: ssh-agent can sign, but cannot make a ring signature", path),
			"name the private key's file; a key that only an agent or a password manager holds must be exported from it first")
	}
	return []Key{{Public: k.Public, Unlock: func(ask keyfile.Ask) (ed25519.PrivateKey, error) {
		private, err := k.Private(ask)
		return private, hint.With(err, "%s; `ssh-keygen -p -Z aes256-ctr -f FILE` changes a key's lock", cureLocked)
	}}}, nil
}

func unlock(k zk.OpenPGPKey, path string, ask keyfile.Ask) (ed25519.PrivateKey, error) {
	const tries = 3
	question := "Passphrase for " + path
	for try := 0; k.Secret.Encrypted; try++ {
		if try == tries {
			return nil, fmt.Errorf("wrong passphrase for %s", path)
		}
		passphrase, err := ask(question)
		if err != nil {
			return nil, hint.With(fmt.Errorf("%s is locked: %w", path, err), cureLocked)
		}
		_ = k.Secret.Decrypt(passphrase) // it stays encrypted
		question = "That is not it. Passphrase for " + path
	}
	if secret, ok := k.Secret.PrivateKey.(*eddsa.PrivateKey); ok && len(secret.D) == ed25519.SeedSize {
		if private := ed25519.NewKeyFromSeed(secret.D); zk.Key(private[ed25519.SeedSize:]) == k.Public {
			return private, nil
		}
	}
	return nil, hint.With(fmt.Errorf("%s is damaged: its two halves do not match", path), cureExport)
}
