// Package keyfile reads secrets from files that only their owner can open.
// No error from it quotes a secret.
package keyfile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/btcsuite/btcd/btcec/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

var keyText = regexp.MustCompile(`^(?:0[xX])?([0-9a-fA-F]{64})$`)

// Read returns the secp256k1 key in a file of 64 hex digits.
func Read(path string) (*btcec.PrivateKey, error) {
	text, err := readSecret(path)
	if err != nil {
		return nil, err
	}
	key, err := parse(text)
	if err != nil {
		return nil, fault.Errorf("%s %w", path, err).
			Hintf("a key file holds one secp256k1 private key; a GitCoin wallet key is of another kind")
	}
	return key, nil
}

func parse(text string) (*btcec.PrivateKey, error) {
	match := keyText.FindStringSubmatch(text)
	if match == nil {
		return nil, errors.New("does not hold 64 hex digits")
	}
	raw, err := hex.DecodeString(match[1])
	var scalar btcec.ModNScalar
	if err != nil || scalar.SetByteSlice(raw) || scalar.IsZero() {
		return nil, errors.New("holds a number that is not a key")
	}
	return btcec.PrivKeyFromScalar(&scalar), nil
}

// Create writes a new random key. It never replaces a file.
func Create(path string) (*btcec.PrivateKey, error) {
	key, err := btcec.NewPrivateKey()
	if err != nil {
		return nil, err
	}
	if err := disk.Create(path, fmt.Appendf(nil, "%x\n", key.Serialize()), 0o600); err != nil {
		return nil, fmt.Errorf("creating %s: %w", path, err)
	}
	return key, nil
}

// ReadLogin returns the two halves of a file that holds USER:PASSWORD, as
// Bitcoin Core's .cookie does.
func ReadLogin(path string) (user, password string, err error) {
	text, err := readSecret(path)
	if err != nil {
		return "", "", err
	}
	user, password, ok := strings.Cut(text, ":")
	if !ok || strings.Contains(text, "\n") {
		return "", "", fault.Errorf("%s does not hold a login", path).Hintf("write one line, USER:PASSWORD")
	}
	return user, password, nil
}

func readSecret(path string) (string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil && keyText.MatchString(path):
		return "", fault.Errorf("a key was given where a file's name belongs").
			Hintf("keys come from files; this one may now be in your shell's history")
	case errors.Is(err, fs.ErrNotExist):
		// The name is left out, since it may be a secret typed in its place.
		return "", fault.Errorf("the key or login %w", fs.ErrNotExist).Hintf("check the path")
	case err != nil:
		return "", err
	case runtime.GOOS != "windows" && info.Mode().IsRegular() && info.Mode().Perm()&0o077 != 0:
		return "", fault.Errorf("%s is open to other users", path).Hintf("run: chmod 600 %s", path)
	}
	text, err := disk.ReadText(path)
	return strings.TrimSpace(string(text)), err
}
