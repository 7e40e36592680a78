package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// SharedMode returns the permissions for a file in a git folder: whoever may
// read or write the folder may read or write the file. Git gives its folders the
// permissions that core.sharedRepository asks for, so this follows that setting.
func SharedMode(dir string) (fs.FileMode, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return 0, err
	}
	return info.Mode().Perm() & 0o666, nil
}

// MakeFolder makes a folder, and those above it that are missing.
func MakeFolder(dir string) error {
	return makeFolder(dir, withUmask(0o755))
}

// A mkdirFunc makes one folder, whose parent exists.
type mkdirFunc func(dir string) error

func withUmask(perm fs.FileMode) mkdirFunc {
	return func(dir string) error { return os.Mkdir(dir, perm) }
}

// likeParent makes a folder with the mode of its parent, whatever the umask.
func likeParent(dir string) error {
	parent, err := os.Stat(filepath.Dir(dir))
	if err != nil {
		return err
	}
	if err := os.Mkdir(dir, parent.Mode().Perm()); err != nil {
		return err
	}
	_ = os.Chmod(dir, parent.Mode()) // fails on a disk that keeps no modes
	return nil
}

// makeFolder puts each folder's name on the disk before anything goes into that
// folder. So only an empty one can have been left unsynced by a killed run.
func makeFolder(dir string, mkdir mkdirFunc) error {
	parent := filepath.Dir(dir)
	_, err := os.Stat(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && parent != dir:
		if err := makeFolder(parent, mkdir); err != nil {
			return err
		}
		if err := mkdir(dir); err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	case err != nil:
		return err
	case !isEmpty(dir):
		return nil
	}
	return SyncFolder(parent)
}

func isEmpty(dir string) bool {
	f, err := os.Open(dir)
	if err != nil {
		return false
	}
	defer f.Close()
	_, err = f.Readdirnames(1)
	return errors.Is(err, io.EOF)
}
