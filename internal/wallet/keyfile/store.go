package keyfile

import (
	"crypto"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/crypto/ssh"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// ErrNotFound means that no usual place holds the key.
var ErrNotFound = errors.New("the key is not on this machine")

// Dir returns the folder for a user's keys: GITCOIN_HOME, or else "gitcoin" in
// the system's folder for configuration.
func Dir() (string, error) {
	if dir := os.Getenv("GITCOIN_HOME"); dir != "" {
		return dir, nil
	}
	config, err := os.UserConfigDir()
	return filepath.Join(config, "gitcoin"), hint.With(err, "set GITCOIN_HOME to a folder for keys, or name a key with --key-file")
}

// DefaultPath returns where a user's first key goes.
func DefaultPath() (string, error) {
	dir, err := Dir()
	return filepath.Join(dir, "id_ed25519"), err
}

// Find looks for the private half of a key in [Dir], in ~/.ssh/id_ed25519 and
// in ssh-agent. Since the ledger says which key is wanted, a rotation never has
// to move or replace a file.
func Find(want txbody.PublicKey) (*Key, error) {
	for _, k := range Stored() {
		if k.Public == want {
			return k, nil
		}
	}
	if home, err := os.UserHomeDir(); err == nil {
		if k, err := load(filepath.Join(home, ".ssh", "id_ed25519")); err == nil && k.Public == want {
			return k, nil
		}
	}
	if agentHolds(want) {
		return &Key{Public: want, Source: "ssh-agent", open: func(Ask) (crypto.Signer, error) { return agentSigner(want), nil }}, nil
	}
	return nil, ErrNotFound
}

// Stored returns the keys in [Dir]. What cannot be read there is no key.
func Stored() (keys []*Key) {
	for _, path := range storedFiles() {
		if k, err := load(path); err == nil {
			keys = append(keys, k)
		}
	}
	return keys
}

// StoredLocked returns the files in [Dir] that hide their public halves, and that [Find] so passes over.
func StoredLocked() (paths []string) {
	for _, path := range storedFiles() {
		if _, err := load(path); IsLocked(err) {
			paths = append(paths, path)
		}
	}
	return paths
}

func storedFiles() (paths []string) {
	dir, err := Dir()
	if err != nil {
		return nil
	}
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if filepath.Ext(e.Name()) != ".pub" {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths
}

// Create makes a key in a new file of mode 0600, locked unless the passphrase
// is empty. The key is on the disk by the time that it returns.
func Create(path string, passphrase []byte) (*Key, error) {
	if err := CheckNew(path); err != nil {
		return nil, err
	}
	_, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	var block *pem.Block
	if len(passphrase) == 0 {
		block, err = ssh.MarshalPrivateKey(private, "gitcoin")
	} else {
		block, err = ssh.MarshalPrivateKeyWithPassphrase(private, "gitcoin", passphrase)
	}
	if err == nil {
		err = atomicfile.CreateSecret(path, pem.EncodeToMemory(block))
	}
	if err != nil {
		return nil, err
	}
	return fromPrivate(private, path), nil
}

// CheckNew reports why [Create] would refuse a path, for a caller who is about
// to ask for a passphrase.
func CheckNew(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return hint.With(fmt.Errorf("%s: %w, and a key is never overwritten", path, fs.ErrExist), "use that key, or name another file")
	}
	if tree := workTreeOf(path); tree != "" {
		return hint.With(fmt.Errorf("%s is inside the repository %s, where one `git add` would publish it", path, tree), "name a file outside it")
	}
	return nil
}

// workTreeOf stops at the user's own folders, which many keep in git with
// everything ignored.
func workTreeOf(path string) string {
	home, _ := os.UserHomeDir()
	config, _ := os.UserConfigDir()
	dir, err := filepath.Abs(path)
	for err == nil && dir != filepath.Dir(dir) {
		if dir = filepath.Dir(dir); dir == home || dir == config {
			break
		}
		if target, err := filepath.EvalSymlinks(dir); err == nil {
			dir = target
		}
		if _, err := os.Lstat(filepath.Join(dir, ".git")); err == nil {
			return dir
		}
	}
	return ""
}
