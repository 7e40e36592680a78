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
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// MaxWait is how long a run waits for another.
	MaxWait = 10 * time.Minute

	moment       = 2 * time.Second
	pollInterval = 20 * time.Millisecond
)

// A Lock is held until it is released, or the process ends.
type Lock struct {
	// Waited says that another run held the lock first, and so may have changed things.
	Waited bool

	file *flock.Flock
}

// ErrHeld means that another run holds a lock.
var ErrHeld = errors.New("another run holds the lock")

// TryAcquire takes the lock at path, which is in a git folder, or returns [ErrHeld].
func TryAcquire(path string) (*Lock, error) {
	perm, err := atomicfile.SharedMode(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	file := flock.New(path, flock.SetPermissions(perm))
	locked, err := file.TryLock()
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, ErrHeld
	}
	// The umask must not keep the group out. This fails for another user's file.
	_ = os.Chmod(path, perm)
	return &Lock{file: file}, nil
}

// Acquire is like [TryAcquire], but waits for up to [MaxWait]. Before it waits,
// it calls onWait, to tell the user. For a lock that is held only for a moment,
// onWait may be nil: then a wait that does last is reported on standard error.
func Acquire(ctx context.Context, path string, onWait func()) (*Lock, error) {
	lock, err := TryAcquire(path)
	if !errors.Is(err, ErrHeld) {
		return lock, err
	}
	if onWait != nil {
		onWait()
	} else {
		notice := time.AfterFunc(moment, func() {
			fmt.Fprintf(os.Stderr, "Waiting for another run, which holds %s ...\n", text.Line(path))
		})
		defer notice.Stop()
	}
	ctx, cancel := context.WithTimeout(ctx, MaxWait)
	defer cancel()
	file := flock.New(path)
	_, err = file.TryLockContext(ctx, pollInterval)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, hint.With(fmt.Errorf("gave up waiting for another run, which holds %s", path),
			"let that run finish, or end it, and run this again")
	}
	if err != nil {
		return nil, err
	}
	return &Lock{Waited: true, file: file}, nil
}

// Discard releases the lock and deletes its file. It is for a lock whose name
// will not be used again.
func (l *Lock) Discard() {
	l.Release()
	_ = os.Remove(l.file.Path()) // an empty file does no harm
}

// Release lets the next run in.
func (l *Lock) Release() {
	_ = l.file.Close() // the lock also ends with the process
}
