// Package disk reads small text files however an editor saved them, and writes
// files whole or not at all.
package disk

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// MaxText is the size of the largest file that ReadText reads.
const MaxText = 8 << 20

// ReadText returns a file as UTF-8, following its byte-order mark if it has one.
func ReadText(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, MaxText+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > MaxText {
		return nil, fault.Errorf("%s is larger than %d MiB", path, MaxText>>20).Hintf("check that this is the right file")
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil || !utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0 {
		return nil, fault.Errorf("%s is not UTF-8, nor UTF-16 with a byte-order mark", path).Hintf("save it as UTF-8")
	}
	return text, nil
}

// Write replaces the file name under dir, and returns once the change would
// survive a power cut. No symbolic link leads it out of dir, which may be a
// work tree that strangers contribute to.
func Write(dir, name string, data []byte, perm fs.FileMode) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	if err := replace(root, filepath.FromSlash(name), data, perm); err != nil {
		return fmt.Errorf("writing %s: %w", filepath.Join(dir, name), err)
	}
	return nil
}

func replace(root *os.Root, name string, data []byte, perm fs.FileMode) error {
	if err := root.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	temp := name + "." + rand.Text() + ".tmp"
	if err := create(root, temp, data, perm); err != nil {
		return err
	}
	if err := root.Rename(temp, name); err != nil {
		return errors.Join(err, root.Remove(temp))
	}
	return syncParents(root, name)
}

// Create writes a new file as durably as Write does, and fails if it exists.
func Create(path string, data []byte, perm fs.FileMode) error {
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer root.Close()
	if err := create(root, filepath.Base(path), data, perm); err != nil {
		return err
	}
	return syncParents(root, filepath.Base(path))
}

func create(root *os.Root, name string, data []byte, perm fs.FileMode) error {
	f, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, root.Remove(name))
	}
	return nil
}

// syncParents makes a name durable, and the folders that were made for it.
func syncParents(root *os.Root, name string) error {
	if runtime.GOOS == "windows" {
		return nil // Windows cannot flush a folder.
	}
	for name != "." {
		name = filepath.Dir(name)
		dir, err := root.Open(name)
		if err != nil {
			return err
		}
		if err := errors.Join(dir.Sync(), dir.Close()); err != nil {
			return err
		}
	}
	return nil
}
