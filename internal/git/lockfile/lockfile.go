// Package lockfile keeps two runs of the tools from doing the same work in one
// repository. The system releases a lock when its process ends, so none is ever stale.
package lockfile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// MaxWait is how long a run waits for another.
	MaxWait = 10 * time.Minute

	pollInterval = 20 * time.Millisecond
)

// A Lock is held until it is released, or the process ends.
type Lock struct {
	// Waited says that another run held the lock first, and so may have changed things.
	Waited bool

	file *flock.Flock
}

// Acquire takes the lock at path, which is in a git folder. If another run holds
// it, Acquire calls onWait once, unless that is nil, and waits for up to [MaxWait].
func Acquire(ctx context.Context, path string, onWait func()) (*Lock, error) {
	perm, err := atomicfile.SharedMode(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	lock := &Lock{file: flock.New(path, flock.SetPermissions(perm))}
	locked, err := lock.file.TryLock()
	if err != nil {
		return nil, err
	}
	// The umask must not keep the group out. This fails for another user's file.
	_ = os.Chmod(path, perm)
	if locked {
		return lock, nil
	}

	lock.Waited = true
	if onWait != nil {
		onWait()
	}
	ctx, cancel := context.WithTimeout(ctx, MaxWait)
	defer cancel()
	_, err = lock.file.TryLockContext(ctx, pollInterval)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, hint.With(fmt.Errorf("gave up waiting for another run, which holds %s", path),
			"let that run finish, or end it, and run this again")
	}
	if err != nil {
		return nil, err
	}
	return lock, nil
}

// Release lets the next run in.
func (l *Lock) Release() {
	_ = l.file.Close() // the lock also ends with the process
}
