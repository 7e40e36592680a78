// Package atomicfile is the one writer of everything that the tools store.
//
// A file is never seen half written. When a function returns nil, its change is
// on the disk: the content, the name, and any folder that was made for it. After
// an error, a kill or a power cut, the file is either as it was or as it was
// meant to be, and at worst a temporary file is left beside it.
package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// TempPrefix begins the name of each temporary file. Git's own housekeeping
// removes such files from among its objects.
const TempPrefix = "tmp_obj_"

// Write replaces the file at path with data, and makes its folder if need be.
func Write(path string, data []byte, perm fs.FileMode) error {
	if err := makeFolder(filepath.Dir(path), withUmask(0o755)); err != nil {
		return err
	}
	return replace(path, data, perm)
}

// WriteShared is [Write] for a file in a git folder. The file and any new folder
// get their permissions from the folder that holds them: see [SharedMode]. It is
// not for secrets.
func WriteShared(path string, data []byte) error {
	return writeShared(path, data, 0o666)
}

// WriteObject is [WriteShared] for a file that nobody may change.
func WriteObject(path string, data []byte) error {
	return writeShared(path, data, 0o444)
}

func writeShared(path string, data []byte, mask fs.FileMode) error {
	dir := filepath.Dir(path)
	if err := makeFolder(dir, likeParent); err != nil {
		return err
	}
	perm, err := SharedMode(dir)
	if err != nil {
		return err
	}
	return replace(path, data, perm&mask)
}

// CreateSecret makes a file that only its owner can read. If the file exists, it
// stays as it is, and the error wraps [fs.ErrExist].
func CreateSecret(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := makeFolder(dir, withUmask(0o700)); err != nil {
		return err
	}
	temp, err := writeTemp(dir, data, 0o600)
	if err != nil {
		return err
	}
	if err := renameIfAbsent(temp, path); err != nil {
		return errors.Join(err, os.Remove(temp))
	}
	return SyncFolder(dir)
}

// renameIfAbsent makes a link, since that fails where a rename would overwrite.
func renameIfAbsent(from, to string) error {
	err := os.Link(from, to)
	if err == nil {
		return os.Remove(from)
	}
	// Some disks, such as FAT, have no links.
	if _, errStat := os.Lstat(to); errors.Is(errStat, fs.ErrNotExist) {
		return os.Rename(from, to)
	}
	return err
}

// Rename moves a file within a git folder, and makes its new folder as
// [WriteShared] does. A power cut may leave it in both places, but not in neither.
func Rename(from, to string) error {
	if err := makeFolder(filepath.Dir(to), likeParent); err != nil {
		return err
	}
	if err := os.Rename(from, to); err != nil {
		return err
	}
	if err := SyncFolder(filepath.Dir(to)); err != nil {
		return err
	}
	return SyncFolder(filepath.Dir(from))
}

// Remove deletes a file for good. It is no error if there is none.
func Remove(path string) error {
	err := os.Remove(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return SyncFolder(filepath.Dir(path))
}

func replace(path string, data []byte, perm fs.FileMode) error {
	dir := filepath.Dir(path)
	temp, err := writeTemp(dir, data, perm)
	if err != nil {
		return err
	}
	if err := os.Rename(temp, path); err != nil {
		_ = os.Remove(temp) // the first error is the one to report
		return err
	}
	return SyncFolder(dir)
}

// writeTemp returns the path of a new file in dir, whose content is on the disk.
func writeTemp(dir string, data []byte, perm fs.FileMode) (string, error) {
	f, err := os.CreateTemp(dir, TempPrefix)
	if err != nil {
		return "", err
	}
	_, err = f.Write(data)
	if err == nil {
		err = f.Chmod(perm)
	}
	if err == nil {
		err = f.Sync()
	}
	if err := errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(f.Name()) // the first error is the one to report
		return "", err
	}
	return f.Name(), nil
}
