//go:build linux && (amd64 || arm64)

package crash

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// A node is a file or a folder at one moment. It never changes.
type node struct {
	mode    fs.FileMode
	content string
	// entries has the inode of each name in a folder.
	entries map[string]uint64
}

// A disk watches a folder, and keeps what has been synced in it. It promises no
// more than POSIX does: an fsync of a file keeps its content, an fsync of a folder
// keeps its names, and nothing else keeps anything.
type disk struct {
	root uint64
	// handles keeps each inode open, so that its number is not used again and it
	// can be read after it is deleted.
	handles map[uint64]int
	synced  map[uint64]node
}

// watch takes all that is in dir to be on the disk.
func watch(dir string) (*disk, error) {
	d := &disk{handles: map[uint64]int{}}
	var err error
	if d.root, err = d.open(dir); err != nil {
		return nil, err
	}
	d.synced = d.look().current
	return d, nil
}

func (d *disk) close() {
	for _, fd := range d.handles {
		unix.Close(fd)
	}
}

// open returns the inode at a path.
func (d *disk) open(path string) (uint64, error) {
	fd, err := unix.Open(path, unix.O_PATH|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	var stat unix.Stat_t
	err = unix.Fstat(fd, &stat)
	if _, known := d.handles[stat.Ino]; known || err != nil {
		unix.Close(fd)
		return stat.Ino, err
	}
	d.handles[stat.Ino] = fd
	return stat.Ino, nil
}

// read returns an inode as it is now. A deleted folder is empty.
func (d *disk) read(inode uint64) node {
	path := fmt.Sprint("/proc/self/fd/", d.handles[inode])
	info, err := os.Stat(path)
	if err != nil {
		panic(err) // the inode is open
	}
	n := node{mode: info.Mode()}
	if !info.IsDir() {
		content, _ := os.ReadFile(path)
		n.content = string(content)
		return n
	}
	n.entries = map[string]uint64{}
	entries, _ := os.ReadDir(path)
	for _, entry := range entries {
		// A call of another process may be deleting it.
		if child, err := d.open(filepath.Join(path, entry.Name())); err == nil {
			n.entries[entry.Name()] = child
		}
	}
	return n
}

// sync notes an fsync of the file at a path.
func (d *disk) sync(path string) {
	if inode, err := d.open(path); err == nil {
		d.synced = maps.Clone(d.synced) // earlier moments keep theirs
		d.synced[inode] = d.read(inode)
	}
}

// A moment is a disk at one point in a run.
type moment struct {
	root            uint64
	current, synced map[uint64]node
}

func (d *disk) look() moment {
	m := moment{root: d.root, current: map[uint64]node{}, synced: d.synced}
	var visit func(inode uint64)
	visit = func(inode uint64) {
		if _, seen := m.current[inode]; seen {
			return
		}
		m.current[inode] = d.read(inode)
		for _, child := range m.current[inode].entries {
			visit(child)
		}
		for _, child := range d.synced[inode].entries {
			visit(child)
		}
	}
	visit(d.root)
	return m
}

// A crash says, for each name and each file's content that was not synced,
// whether it reached the disk all the same.
type crash struct {
	name                    string
	keepsName, keepsContent func() bool
}

// An image is what a crash leaves, by path.
type image map[string]node

// after returns what a crash at this moment leaves.
func (m moment) after(c crash) image {
	img := image{}
	var visit func(path string, inode uint64)
	visit = func(path string, inode uint64) {
		current := m.current[inode]
		synced := m.synced[inode]
		if current.content != synced.content && !c.keepsContent() {
			current.content = synced.content
		}
		img[path] = node{mode: current.mode, content: current.content}
		names := slices.AppendSeq(slices.Collect(maps.Keys(current.entries)), maps.Keys(synced.entries))
		slices.Sort(names)
		for _, name := range slices.Compact(names) {
			child := current.entries[name]
			if child != synced.entries[name] && !c.keepsName() {
				child = synced.entries[name]
			}
			if child != 0 {
				visit(filepath.Join(path, name), child)
			}
		}
	}
	visit(".", m.root)
	return img
}

func (img image) equal(other image) bool {
	return maps.EqualFunc(img, other, func(a, b node) bool { return a.content == b.content })
}

// restore replaces dir with the image, as it is found a while after the crash.
func (img image) restore(dir string) error {
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	then := time.Now().Add(-time.Minute)
	for _, name := range slices.Sorted(maps.Keys(img)) {
		path := filepath.Join(dir, name)
		n := img[name]
		if n.mode.IsDir() {
			if err := os.MkdirAll(path, n.mode.Perm()); err != nil {
				return err
			}
			continue
		}
		if err := os.WriteFile(path, []byte(n.content), n.mode.Perm()); err != nil {
			return err
		}
		if err := os.Chtimes(path, then, then); err != nil {
			return err
		}
	}
	return nil
}
