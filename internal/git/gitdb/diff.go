package gitdb

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

var errStopped = errors.New("stopped")

// Changes yields the files that differ between two trees, in git's order and
// without rename detection. Each path begins with prefix. A folder that is
// added empty is yielded too, so that nothing can arrive unseen.
//
// It checks the form and order of whatever the second tree has and the first
// lacks, so a tree with one name twice is an error.
func (r *Repo) Changes(from, to object.ID, prefix string) iter.Seq2[object.Change, error] {
	return func(yield func(object.Change, error) bool) {
		d := differ{r, func(c object.Change) bool { return yield(c, nil) }}
		if err := d.trees(from, to, prefix, 0); err != nil && !errors.Is(err, errStopped) {
			yield(object.Change{}, err)
		}
	}
}

// Diff collects [Repo.Changes]. Past limit changes it stops at once, and wraps
// [object.ErrTooLarge]: a few small trees can name each other into billions.
func (r *Repo) Diff(from, to object.ID, limit int) ([]object.Change, error) {
	var changes []object.Change
	pathBytes := 0
	for c, err := range r.Changes(from, to, "") {
		if err != nil {
			return nil, err
		}
		// Coins have paths of 80 bytes; room for 128 each bounds the memory.
		if pathBytes += len(c.Path); len(changes) >= limit || (pathBytes-maxPath)/128 > limit {
			return nil, fmt.Errorf("the change is %w: it has more paths than the %d that are read", object.ErrTooLarge, limit)
		}
		changes = append(changes, c)
	}
	return changes, nil
}

// Files yields every file below a folder of a tree, as an addition.
func (r *Repo) Files(tree object.ID, dir string) iter.Seq2[object.Change, error] {
	f, err := r.Stat(tree, dir)
	if err != nil {
		return func(yield func(object.Change, error) bool) { yield(object.Change{}, err) }
	} else if f.Mode != object.Dir {
		f = object.File{}
	}
	return r.Changes(object.ID{}, f.ID, dir+"/")
}

type differ struct {
	repo  *Repo
	yield func(object.Change) bool
}

func (d differ) trees(from, to object.ID, prefix string, depth int) error {
	if from == to {
		return nil
	}
	a, errA := d.repo.tree(from)
	b, errB := d.repo.tree(to)
	if err := errors.Join(errA, errB); err != nil {
		return err
	}
	var previous treeEntry // of b
	unsearched := b        // for twins
	for len(a) > 0 || len(b) > 0 {
		old, restA, errA := cutEntry(a)
		next, restB, errB := cutEntry(b)
		if errA != nil || errB != nil {
			return errTree
		}
		order := old.compare(next)
		if order >= 0 && previous != nil && previous.compare(next) >= 0 {
			return fmt.Errorf("%w: %.100q is out of order, or there twice", errTree, prefix+string(next.name()))
		}
		if order > 0 && unsearched != nil && mayBeTwin(next, restB) {
			if name := findTwins(unsearched); name != nil {
				return fmt.Errorf("%w: %.100q is both a file and a folder", errTree, prefix+string(name))
			}
			unsearched = nil
		}
		if bytes.Equal(old, next) {
			a, b, previous = skipEqual(a, b)
			continue
		}
		if order <= 0 {
			a = restA
		} else {
			old = nil
		}
		if order >= 0 {
			b, previous = restB, next
		} else {
			next = nil
		}
		if err := d.entries(old, next, prefix, depth); err != nil {
			return err
		}
	}
	return nil
}

// skipEqual passes the entries with which two trees begin alike, equal
// subtrees among them, and returns the last one.
func skipEqual(a, b []byte) (restA, restB []byte, last treeEntry) {
	const stride = 256
	same := 0
	for same+stride <= min(len(a), len(b)) && bytes.Equal(a[same:same+stride], b[same:same+stride]) {
		same += stride
	}
	for done := 0; ; done += len(last) {
		if done+shardSize <= same && atShard(a[done:]) {
			last = a[done : done+shardSize]
			continue
		}
		e, _, err := cutEntry(a[done:])
		if err != nil || len(e) == 0 || done+len(e) > same && !bytes.HasPrefix(b[done:], e) {
			return a[done:], b[done:], last
		}
		last = e
	}
}

// entries reports one name, which either side may lack.
func (d differ) entries(old, next treeEntry, prefix string, depth int) (err error) {
	var c object.Change
	if old != nil {
		if c.Old, err = old.file(); err != nil {
			return err
		}
		c.Path = prefix + string(old.name())
	}
	if next != nil {
		if c.New, err = next.file(); err != nil {
			return err
		}
		c.Path = prefix + string(next.name())
	}
	if depth >= maxDepth || len(c.Path) > maxPath {
		return fmt.Errorf("the path %.100q is %w: the limits are %d folders and %d bytes", c.Path, object.ErrTooLarge, maxDepth, maxPath)
	}
	switch isDir := c.Old.Mode == object.Dir || c.New.Mode == object.Dir; {
	case c.Old == c.New:
		return nil
	case isDir && c.New.ID != emptyTree:
		return d.trees(c.Old.ID, c.New.ID, c.Path+"/", depth+1)
	case isDir:
		if err := d.trees(c.Old.ID, object.ID{}, c.Path+"/", depth+1); err != nil {
			return err
		}
		c.Old = object.File{}
	}
	if !d.yield(c) {
		return errStopped
	}
	return nil
}
