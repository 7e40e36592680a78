package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"syscall"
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
