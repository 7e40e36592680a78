package local

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/zk"
)

// ReadProof reads a proof's file.
func ReadProof(path string) (*zk.Proof, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, hint.With(err, "check the path of the proof")
	}
	defer f.Close()
	return zk.ReadProof(bufio.NewReader(f))
}

// ReadKeyring reads a file of exported OpenPGP keys. With no path the keyring is empty.
func ReadKeyring(path string) (zk.Keyring, error) {
	if path == "" {
		return zk.Keyring{}, nil
	}
	const cure = "write the keyring with `gpg --export --armor --output FILE KEY...`"
	data, err := readFile(path, zk.MaxKeyring)
	if err != nil {
		return zk.Keyring{}, hint.With(err, cure)
	}
	keyring, err := zk.ParseKeyring(data)
	if err != nil {
		return zk.Keyring{}, hint.With(fmt.Errorf("%s: %w", path, err), cure)
	}
	return keyring, nil
}

// ReadTally reads a kept tally, which must be that of the heads and the keyring.
// It returns nil if there is no such file yet.
func ReadTally(path string, heads zk.Heads, keyring zk.Keyring) (*zk.Tally, error) {
	const cure = "name a new file for the tally, and check a proof that has its evidence"
	file, err := textfile.Read(path, zk.MaxTally)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, hint.With(err, cure)
	}
	t, err := zk.ParseTally([]byte(file.Content))
	if err == nil {
		err = t.Serves(heads, keyring)
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("%s: %w", path, err), cure)
	}
	return t, nil
}

func readFile(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %s bytes", path, text.Number(limit))
	}
	return data, err
}
