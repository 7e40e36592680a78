package gitdb

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/lockfile"
)

// A killed git leaves its lock files behind, and nothing in them says whose they
// are. So before the tools have git change anything, they write an intent: a file
// that lists the locks that git is about to take. Its writer holds a lock of the
// system's on it, so an intent that can be locked is that of a run that has died.
const (
	intentPrefix = "gitcoin-intent-"
	lockSuffix   = ".lock"

	// intentWindow is how long after an intent its git can have written a lock.
	// A later lock belongs to someone else.
	intentWindow = time.Minute
	// lockGrace is how long a git that has outlived its parent gets to finish.
	lockGrace = 2 * time.Second
)

// Modify calls run, which has git change some files of the repository, such as
// "refs/heads/main". Their paths count from CommonDir.
//
// The packs are on the disk before run starts, and the files when Modify returns
// nil. If the process dies meanwhile, [Repo.Recover] removes the locks that git left.
func (r *Repo) Modify(ctx context.Context, files []string, run func() error) error {
	if err := r.Recover(ctx); err != nil {
		return err
	}
	if err := r.Flush(); err != nil {
		return err
	}
	// Git syncs a pack that it fetches, but never a folder.
	if err := atomicfile.SyncPaths(r.store.dirs[0], []string{"pack"}); err != nil {
		return err
	}

	intent := filepath.Join(r.CommonDir, intentPrefix+rand.Text())
	owner, err := lockfile.Acquire(ctx, intent+lockSuffix, nil)
	if err != nil {
		return err
	}
	defer owner.Discard()
	// A lock that is there already is someone else's, and git will say so.
	locks := slices.DeleteFunc(locksOf(files), r.holds)
	if err := atomicfile.WriteShared(intent, []byte(strings.Join(locks, "\n"))); err != nil {
		return err
	}

	// A git that fails may still have made its change.
	errRun := run()
	if err := errors.Join(errRun, atomicfile.SyncPaths(r.CommonDir, files)); err != nil {
		if !slices.ContainsFunc(locks, r.holds) {
			_ = os.Remove(intent) // or else the next run does
		}
		return err
	}
	_ = os.Remove(intent) // or else the next run does
	return nil
}

// locksOf returns the files that keep a second git from changing these.
func locksOf(files []string) []string {
	var locks []string
	for _, file := range files {
		locks = append(locks, file+lockSuffix)
		if file == packedRefs {
			locks = append(locks, file+".new")
		}
	}
	return locks
}

// holds reports whether there is a file at a path below CommonDir.
func (r *Repo) holds(path string) bool {
	_, err := os.Lstat(filepath.Join(r.CommonDir, path))
	return err == nil
}

// OwnFile returns the path for [Repo.Modify] of a file that each work tree has
// one of, such as "index".
func (r *Repo) OwnFile(name string) string {
	path, err := filepath.Rel(r.CommonDir, filepath.Join(r.GitDir, name))
	if err != nil {
		return name
	}
	return path
}

// Recover cleans up after each run that died in [Repo.Modify]. It removes the
// locks that the run's git left, and no others, and syncs what that git changed.
func (r *Repo) Recover(ctx context.Context) error {
	entries, err := os.ReadDir(r.CommonDir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), intentPrefix) {
			continue
		}
		intent := filepath.Join(r.CommonDir, strings.TrimSuffix(entry.Name(), lockSuffix))
		owner, err := lockfile.TryAcquire(intent + lockSuffix)
		if err != nil {
			continue // its run is alive, or it is private to another user
		}
		err = r.recoverIntent(ctx, intent)
		owner.Discard()
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Repo) recoverIntent(ctx context.Context, intent string) error {
	written, err := os.Stat(intent)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	list, err := os.ReadFile(intent)
	if err != nil {
		return err
	}
	var files []string
	for lock := range strings.SplitSeq(string(list), "\n") {
		// In a shared repository, someone else may have written the list.
		isLock := strings.HasSuffix(lock, lockSuffix) || lock == packedRefs+".new"
		if !isLock || !filepath.IsLocal(lock) {
			continue
		}
		if err := r.removeStaleLock(ctx, lock, written.ModTime().Add(intentWindow)); err != nil {
			return err
		}
		files = append(files, strings.TrimSuffix(lock, lockSuffix))
	}
	if err := atomicfile.SyncPaths(r.CommonDir, files); err != nil {
		return err
	}
	return atomicfile.Remove(intent)
}

// removeStaleLock removes a lock that was written by latest, once it has stayed
// as it is for [lockGrace].
func (r *Repo) removeStaleLock(ctx context.Context, lock string, latest time.Time) error {
	root, err := os.OpenRoot(r.CommonDir)
	if err != nil {
		return err
	}
	defer root.Close()
	before, err := root.Lstat(lock)
	if err != nil || before.ModTime().After(latest) {
		return nil // there is no lock of that run's
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(lockGrace, lockGrace-time.Since(before.ModTime()))):
	}
	after, err := root.Lstat(lock)
	if err != nil || !after.ModTime().Equal(before.ModTime()) {
		return nil // its git was alive
	}
	return root.Remove(lock)
}
