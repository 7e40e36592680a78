package gitdb

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Edit returns the tree that edits make of another. Folders come and go as
// their files need. The new objects are in memory until [Repo.Flush].
func (r *Repo) Edit(tree object.ID, edits []object.Edit) (object.ID, error) {
	id, err := r.edit(tree, edits)
	if err == nil && id.IsZero() {
		return r.write(plumbing.TreeObject, []byte{}), nil
	}
	return id, err
}

// A slot is all the edits at or below one name of a tree.
type slot struct {
	old    object.File
	own    *object.Edit
	inside []object.Edit
}

// edit returns the zero ID for a tree that ends up empty.
func (r *Repo) edit(tree object.ID, edits []object.Edit) (object.ID, error) {
	slots := map[string]*slot{}
	for _, e := range edits {
		name, rest, nested := strings.Cut(e.Path, "/")
		if slots[name] == nil {
			slots[name] = new(slot)
		}
		if s := slots[name]; nested {
			s.inside = append(s.inside, object.Edit{Path: rest, File: e.File, Data: e.Data})
		} else {
			s.own = &e
		}
	}
	data, err := r.tree(tree)
	if err != nil {
		return object.ID{}, err
	}
	entries, err := splitEntries(data, slots)
	if err != nil {
		return object.ID{}, err
	}
	for name, s := range slots {
		f, err := r.fill(name, s)
		if err != nil {
			return object.ID{}, err
		}
		if !f.Exists() {
			continue
		}
		e := treeEntry(slices.Concat([]byte(strconv.FormatUint(uint64(f.Mode), 8)+" "+name+"\x00"), f.ID[:]))
		if _, err := e.file(); err != nil || strings.Contains(name, "\x00") {
			return object.ID{}, fmt.Errorf("a tree cannot hold the name %.100q", name)
		}
		at, _ := slices.BinarySearchFunc(entries, e, treeEntry.compare)
		entries = slices.Insert(entries, at, e)
	}
	if len(entries) == 0 {
		return object.ID{}, nil
	}
	return r.write(plumbing.TreeObject, slices.Concat(entries...)), nil
}

// splitEntries returns the entries that no slot names, and tells each slot what it holds.
func splitEntries(tree []byte, slots map[string]*slot) (kept []treeEntry, err error) {
	for len(tree) > 0 {
		var e treeEntry
		if e, tree, err = cutEntry(tree); err != nil {
			return nil, err
		}
		if s := slots[string(e.name())]; s == nil {
			kept = append(kept, e)
		} else if s.old, err = e.file(); err != nil {
			return nil, err
		}
	}
	return kept, nil
}

// fill returns what stands at a name once its edits are made.
func (r *Repo) fill(name string, s *slot) (object.File, error) {
	file, folder := s.old, object.ID{}
	if s.old.Mode == object.Dir {
		file, folder = object.File{}, s.old.ID
	}
	if s.own != nil {
		if file = s.own.File; s.own.Data != nil {
			file = object.File{Mode: object.Regular, ID: r.write(plumbing.BlobObject, s.own.Data)}
		}
	}
	if s.inside != nil {
		var err error
		if folder, err = r.edit(folder, s.inside); err != nil {
			return object.File{}, err
		}
	}
	switch {
	case folder.IsZero():
		return file, nil
	case file.Exists():
		return object.File{}, fmt.Errorf("%.100q would be both a file and a folder", name)
	}
	return object.File{Mode: object.Dir, ID: folder}, nil
}
