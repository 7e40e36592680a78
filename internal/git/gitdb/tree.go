package gitdb

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const (
	// maxTree holds some 340,000 coins of format 1.
	maxTree = 32 << 20
	// maxDepth is what GitHub advises. maxPath is what Linux can check out.
	maxDepth = 50
	maxPath  = 4096
)

var errTree = fmt.Errorf("%w tree", object.ErrMalformed)

// A treeEntry is one entry of a raw tree: a mode in octal, a space, a name, a
// zero byte and an id. Trees are compared in this form, and an entry is decoded
// only where they differ. The empty treeEntry is the end of a tree.
type treeEntry []byte

// cutEntry splits the first entry from a tree.
func cutEntry(tree []byte) (e treeEntry, rest []byte, err error) {
	if len(tree) == 0 {
		return nil, nil, nil
	}
	zero := bytes.IndexByte(tree, 0)
	if zero < 0 || len(tree)-zero <= idSize {
		return nil, nil, errTree
	}
	return tree[:zero+1+idSize], tree[zero+1+idSize:], nil
}

// shardSize is the length of the entry for a folder with a name of two bytes.
const shardSize = len("40000 ab\x00") + idSize

// atShard reports whether a tree begins with such an entry. Format 2 has them
// by the hundred, and they can be passed without a search for the zero byte.
func atShard(tree []byte) bool {
	return len(tree) >= shardSize && string(tree[:6]) == "40000 " && tree[6] != 0 && tree[7] != 0 && tree[8] == 0
}

func (e treeEntry) name() []byte {
	head := e[:len(e)-1-idSize]
	if len(head) > 6 && head[6] == ' ' && head[5] != ' ' { // nearly every file
		return head[7:]
	}
	return head[bytes.IndexByte(head, ' ')+1:]
}

func (e treeEntry) isDir() bool {
	return bytes.HasPrefix(e, []byte("40000 ")) || bytes.HasPrefix(e, []byte("040000 "))
}

// file decodes the entry, and refuses what git would not check out.
func (e treeEntry) file() (object.File, error) {
	f := object.File{ID: object.ID(e[len(e)-idSize:])}
	mode, _, _ := bytes.Cut(e, []byte(" "))
	switch string(mode) {
	case "40000", "040000":
		f.Mode = object.Dir
	case "100644", "100664":
		f.Mode = object.Regular
	case "100755":
		f.Mode = object.Executable
	case "120000":
		f.Mode = object.Symlink
	case "160000":
		f.Mode = object.Submodule
	}
	name := e.name()
	if f.Mode == 0 || f.ID.IsZero() || len(name) == 0 || string(name) == "." || string(name) == ".." || bytes.IndexByte(name, '/') >= 0 {
		return object.File{}, fmt.Errorf("%w: it has an entry %.100q", errTree, e[:len(e)-1-idSize])
	}
	return f, nil
}

// compare orders entries as git does, with a slash after a folder's name.
// The end of a tree comes last.
func (e treeEntry) compare(other treeEntry) int {
	if len(e) == 0 || len(other) == 0 {
		return cmp.Compare(len(other), len(e))
	}
	a, b := e.name(), other.name()
	n := min(len(a), len(b))
	if c := bytes.Compare(a[:n], b[:n]); c != 0 {
		return c
	}
	return cmp.Compare(e.sortByte(a, n), other.sortByte(b, n))
}

func (e treeEntry) sortByte(name []byte, i int) byte {
	switch {
	case i < len(name):
		return name[i]
	case e.isDir():
		return '/'
	}
	return 0
}

func (r *Repo) tree(id object.ID) ([]byte, error) {
	if id.IsZero() || id == emptyTree {
		return nil, nil
	}
	o, err := r.read(id, plumbing.TreeObject, maxTree)
	if r.meter != nil && err == nil {
		const perRead = 1024
		if *r.meter -= o.size + perRead; *r.meter < 0 {
			return nil, fmt.Errorf("the change is %w: its commits have too many folders to compare", object.ErrTooLarge)
		}
	}
	return o.data, err
}

// emptyTree is known to git whether or not a repository stores it.
var emptyTree = object.ID(plumbing.ComputeHash(plumbing.TreeObject, nil))

// Stat returns what stands at a path in a tree: the zero File if nothing does.
func (r *Repo) Stat(tree object.ID, path string) (object.File, error) {
	f := object.File{Mode: object.Dir, ID: tree}
	for name := range strings.SplitSeq(path, "/") {
		if f.Mode != object.Dir {
			return object.File{}, nil
		}
		data, err := r.tree(f.ID)
		if err != nil {
			return object.File{}, err
		}
		if f, err = lookup(data, name); err != nil {
			return object.File{}, err
		}
	}
	return f, nil
}

// Names returns the names of the files and folders at the top of a tree.
func (r *Repo) Names(tree object.ID) ([]string, error) {
	data, err := r.tree(tree)
	if err != nil {
		return nil, err
	}
	var names []string
	for len(data) > 0 {
		var e treeEntry
		e, data, err = cutEntry(data)
		if err != nil {
			return nil, err
		}
		names = append(names, string(e.name()))
	}
	return names, nil
}

// StatAll returns the files, not folders, that stand at some paths. It passes
// over each tree once, however many of the paths lead through it.
func (r *Repo) StatAll(tree object.ID, paths []string) (map[string]object.File, error) {
	files := map[string]object.File{}
	return files, r.statAll(tree, "", paths, files)
}

func (r *Repo) statAll(tree object.ID, prefix string, paths []string, files map[string]object.File) error {
	byName := map[string][]string{}
	for _, path := range paths {
		if rest, below := strings.CutPrefix(path, prefix); below {
			name, _, _ := strings.Cut(rest, "/")
			byName[name] = append(byName[name], path)
		}
	}
	data, err := r.tree(tree)
	for err == nil && len(data) > 0 {
		var e treeEntry
		if e, data, err = cutEntry(data); err != nil || byName[string(e.name())] == nil {
			continue
		}
		var f object.File
		name := string(e.name())
		if f, err = e.file(); f.Mode == object.Dir {
			err = r.statAll(f.ID, prefix+name+"/", byName[name], files)
		} else {
			files[prefix+name] = f
		}
	}
	return err
}

func lookup(tree []byte, name string) (object.File, error) {
	for {
		for atShard(tree) && (len(name) != 2 || tree[6] != name[0] || tree[7] != name[1]) {
			tree = tree[shardSize:]
		}
		e, rest, err := cutEntry(tree)
		if err != nil || len(e) == 0 {
			return object.File{}, err
		}
		if string(e.name()) == name {
			return e.file()
		}
		tree = rest
	}
}
