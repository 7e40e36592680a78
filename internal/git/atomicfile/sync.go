package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"golang.org/x/sync/errgroup"
)

// SyncFile puts on the disk the content of a file that another program wrote.
// Its name needs [SyncFolder] too.
func SyncFile(path string) error {
	access := os.O_RDONLY
	if runtime.GOOS == "windows" {
		access = os.O_RDWR // Windows flushes only what is open for writing
	}
	f, err := os.OpenFile(path, access, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// SyncFolder puts on the disk the names in a folder. It does nothing where that
// cannot be done: on Windows, on some network disks, and in a folder that this
// user may not list.
func SyncFolder(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	err := SyncFile(dir)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

// syncsAtOnce is how many syncs are under way together. A file system serves
// those with one write of its journal.
const syncsAtOnce = 32

// SyncPaths puts on the disk, in one batch, what another program has done to
// some paths below root: the content of each file, and the names in every folder
// from there up to root. A path may have been deleted.
func SyncPaths(root string, paths []string) error {
	var group errgroup.Group
	group.SetLimit(syncsAtOnce)
	seen := map[string]bool{}
	for _, path := range paths {
		for path = filepath.Clean(path); !seen[path]; path = filepath.Dir(path) {
			seen[path] = true
			full := filepath.Join(root, path)
			group.Go(func() error { return syncIfPresent(full, full == filepath.Clean(root)) })
		}
	}
	return group.Wait()
}

// SyncTree is [SyncPaths] for everything below root.
func SyncTree(root string) error {
	var paths []string
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	})
	if err != nil {
		return err
	}
	return SyncPaths(root, paths)
}

// syncIfPresent follows a link only if it is the root.
func syncIfPresent(path string, isRoot bool) error {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
	case info.IsDir() || isRoot:
		err = SyncFolder(path)
	case info.Mode().IsRegular():
		err = SyncFile(path)
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil
	}
	return err
}
