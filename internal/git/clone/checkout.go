package clone

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/git/lockfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// checkoutFile is in a work tree's git folder while a checkout is under way. It
// holds the ids of the two trees, so that the next run can undo an unfinished one.
const checkoutFile = "gitcoin-checkout"

// sectorSize divides the length of a file whose writing was cut short.
const sectorSize = 512

// A checkout is the sole right to move the files and the index of one work tree.
type checkout struct {
	*Clone
	lock *lockfile.Lock
}

// lockWorkTree waits for any other run's checkout, and undoes one whose run has
// died. The caller releases the lock.
func (c *Clone) lockWorkTree(ctx context.Context) (*checkout, error) {
	lock, err := lockfile.Acquire(ctx, filepath.Join(c.GitDir, checkoutFile+".lock"), nil)
	if err != nil {
		return nil, err
	}
	co := &checkout{Clone: c, lock: lock}
	if err := co.undo(ctx); err != nil {
		lock.Release()
		return nil, fmt.Errorf("cannot undo what an interrupted run left in %s: %w", c.WorkTree, err)
	}
	return co, nil
}

// RecoverWorkTree undoes a checkout that an interrupted run has left unfinished.
// The user's own edits stay.
func (c *Clone) RecoverWorkTree(ctx context.Context) error {
	if _, err := os.Lstat(filepath.Join(c.GitDir, checkoutFile)); err != nil {
		return c.Recover(ctx)
	}
	co, err := c.lockWorkTree(ctx)
	if err == nil {
		co.lock.Release()
	}
	return err
}

// CheckOut brings the index and the work tree from one commit to another, and
// moves no branch. It does nothing if an edit is in the way.
func (c *Clone) CheckOut(ctx context.Context, from, to object.ID) error {
	co, err := c.lockWorkTree(ctx)
	if err != nil {
		return err
	}
	defer co.lock.Release()
	if err := co.begin(ctx, from, to); err != nil {
		return errors.Join(err, co.undo(context.WithoutCancel(ctx)))
	}
	return co.finish()
}

func (co *checkout) notePath() string { return filepath.Join(co.GitDir, checkoutFile) }

// begin moves the files and the index from one commit, which may be zero, to
// another, and puts them on the disk. Either finish or undo must follow.
func (co *checkout) begin(ctx context.Context, fromCommit, toCommit object.ID) error {
	from, err := co.treeOf(fromCommit)
	if err != nil {
		return err
	}
	to, err := co.treeOf(toCommit)
	if err != nil {
		return err
	}
	changes, err := co.Diff(from, to, math.MaxInt)
	if err != nil {
		return err
	}
	err = co.modifyIndex(ctx, func() error {
		if _, err := co.Git(ctx, "update-index", "-q", "--unmerged", "--refresh"); err != nil && !exitedWith(err, 1) {
			return err
		}
		// The trial shows that no file in question holds an edit, which undo relies on.
		if _, err := co.Git(ctx, "read-tree", "--dry-run", "-m", "-u", from.String(), to.String()); err != nil {
			return err
		}
		if err := atomicfile.WriteShared(co.notePath(), fmt.Appendf(nil, "%s %s\n", from, to)); err != nil {
			return err
		}
		_, err := co.Git(ctx, "read-tree", "-m", "-u", from.String(), to.String())
		return err
	})
	if err != nil {
		return err
	}
	return co.syncFiles(changes)
}

// finish keeps what begin has done.
func (co *checkout) finish() error { return atomicfile.Remove(co.notePath()) }

// undo brings what an unfinished checkout has touched in line with HEAD, wherever
// that is by now. It leaves alone each file that someone has edited since.
func (co *checkout) undo(ctx context.Context) error {
	from, to, err := co.readNote()
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	changes, err := co.Diff(from, to, math.MaxInt)
	if _, pruned := errors.AsType[*gitdb.MissingError](err); pruned {
		return co.finish() // it was so long ago that git has dropped the block
	}
	if err != nil {
		return err
	}
	headCommit, err := co.Ref(ctx, "HEAD")
	if err != nil {
		return err
	}
	head, err := co.treeOf(headCommit)
	if err != nil {
		return err
	}
	// The files go first, since that works on a full disk.
	absent, err := co.removeLeftovers(changes, head)
	if err != nil {
		return err
	}
	err = co.modifyIndex(ctx, func() error {
		if err := co.resetIndex(ctx, head, to, from); err != nil {
			return err
		}
		return co.restoreFiles(ctx, absent)
	})
	if err != nil {
		return err
	}
	if err := co.syncFiles(changes); err != nil {
		return err
	}
	return co.finish()
}

func (co *checkout) readNote() (from, to object.ID, err error) {
	note, err := os.ReadFile(co.notePath())
	if err != nil {
		return from, to, err
	}
	first, second, _ := strings.Cut(strings.TrimSpace(string(note)), " ")
	from, errFrom := object.ParseID(first)
	to, errTo := object.ParseID(second)
	if err := errors.Join(errFrom, errTo); err != nil {
		return from, to, fmt.Errorf("%s is damaged, and can be deleted: %w", co.notePath(), err)
	}
	return from, to, nil
}

// removeLeftovers deletes the files that git wrote, whole or in part, and that
// head does not have. It returns the changed paths that now have no file.
func (co *checkout) removeLeftovers(changes []object.Change, head object.ID) (map[string]bool, error) {
	root, err := os.OpenRoot(co.WorkTree)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	absent := map[string]bool{}
	for _, change := range changes {
		info, err := root.Lstat(change.Path)
		if err == nil && info.Mode().IsRegular() {
			content, err := root.ReadFile(change.Path)
			if err != nil {
				return nil, err
			}
			wanted, err := co.Stat(head, change.Path)
			if err != nil {
				return nil, err
			}
			if !co.isLeftover(content, change, wanted) {
				continue
			}
			if err := root.Remove(change.Path); err != nil {
				return nil, err
			}
		} else if !errors.Is(err, fs.ErrNotExist) {
			continue
		}
		absent[change.Path] = true
		for dir := filepath.Dir(change.Path); dir != "."; dir = filepath.Dir(dir) {
			if info, err := root.Lstat(dir); err == nil && info.IsDir() {
				_ = root.Remove(dir) // it stays unless it is empty
			}
		}
	}
	return absent, nil
}

// isLeftover reports whether a file's content is not the wanted one, and comes
// from git: it is one side of the change, or the start of one, cut at a sector.
func (co *checkout) isLeftover(content []byte, change object.Change, wanted object.File) bool {
	plain := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }
	// A power cut can leave zeros in place of what was not written.
	written := bytes.TrimRight(content, "\x00")
	cutShort := len(written)%sectorSize == 0
	for _, version := range []object.File{wanted, change.Old, change.New} {
		if !version.Mode.IsFile() {
			continue
		}
		data, err := co.Blob(version.ID, math.MaxInt)
		if err != nil {
			continue
		}
		if bytes.Equal(plain(content), plain(data)) {
			return version != wanted
		}
		if cutShort && bytes.HasPrefix(plain(data), bytes.TrimSuffix(plain(written), []byte("\r"))) {
			return true
		}
	}
	return false
}

// resetIndex takes the index to head from the first of the trees that it is at.
// If the user has staged an edit to a file that would change, it stays as it is.
func (co *checkout) resetIndex(ctx context.Context, head object.ID, trees ...object.ID) error {
	for _, tree := range trees {
		_, err := co.Git(ctx, "read-tree", "-m", "-i", tree.String(), head.String())
		if err == nil || !strings.Contains(err.Error(), "would be overwritten") {
			return err
		}
	}
	return nil
}

// restoreFiles writes those of the paths that the index has, unless a sparse
// checkout leaves them out.
func (co *checkout) restoreFiles(ctx context.Context, paths map[string]bool) error {
	listing, err := co.Git(ctx, "-C", co.WorkTree, "ls-files", "-t", "-z")
	if err != nil {
		return err
	}
	var input strings.Builder
	for entry := range strings.SplitSeq(listing, "\x00") {
		if path, ok := strings.CutPrefix(entry, "H "); ok && paths[path] {
			input.WriteString(path + "\x00")
		}
	}
	_, err = co.GitInput(ctx, input.String(), "-C", co.WorkTree, "checkout-index", "--index", "-z", "--stdin")
	return err
}

func (co *checkout) modifyIndex(ctx context.Context, run func() error) error {
	return co.Modify(ctx, []string{co.OwnFile("index")}, run)
}

func (co *checkout) syncFiles(changes []object.Change) error {
	var paths []string
	for _, change := range changes {
		paths = append(paths, change.Path)
	}
	return atomicfile.SyncPaths(co.WorkTree, paths)
}

// treeOf returns a commit's tree, or the empty tree for the zero ID.
func (c *Clone) treeOf(commit object.ID) (object.ID, error) {
	if commit.IsZero() {
		return c.Edit(object.ID{}, nil)
	}
	decoded, err := c.Commit(commit)
	if err != nil {
		return object.ID{}, err
	}
	return decoded.Tree, nil
}
