package githost

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"sort"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// ErrConflict means that both sides of a merge changed one file.
var ErrConflict = errors.New("merge conflict")

// An entry is what a name in a tree stands for. The zero entry is absence.
type entry struct {
	mode filemode.FileMode
	id   plumbing.Hash
}

func (e entry) isFile() bool { return e.mode != filemode.Empty && e.mode != filemode.Dir }

// A folder is a tree's content. Anything but a tree reads as an empty one.
type folder map[string]entry

func (s *Store) readFolder(e entry) (folder, error) {
	f := folder{}
	if e.mode != filemode.Dir {
		return f, nil
	}
	encoded, err := s.read(plumbing.TreeObject, e.id)
	if err != nil {
		return nil, err
	}
	var tree object.Tree
	if err := tree.Decode(encoded); err != nil {
		return nil, fmt.Errorf("read tree %s: %w", e.id, err)
	}
	for _, child := range tree.Entries {
		f[child.Name] = entry{child.Mode, child.Hash}
	}
	return f, nil
}

// writeFolder stores a tree. Below the root, git keeps no empty one.
func (s *Store) writeFolder(f folder, root bool) (entry, error) {
	var tree object.Tree
	for name, e := range f {
		if e != (entry{}) {
			tree.Entries = append(tree.Entries, object.TreeEntry{Name: name, Mode: e.mode, Hash: e.id})
		}
	}
	if len(tree.Entries) == 0 && !root {
		return entry{}, nil
	}
	sort.Sort(object.TreeEntrySorter(tree.Entries))
	id, err := s.write(tree.Encode)
	return entry{filemode.Dir, id}, err
}

// find returns what a commit holds at a path; "" is its root.
func (s *Store) find(commit, at string) (entry, error) {
	if commit == "" {
		return entry{}, nil
	}
	n, err := s.node(commit)
	if err != nil {
		return entry{}, err
	}
	e := entry{filemode.Dir, plumbing.NewHash(n.Tree)}
	for name := range strings.FieldsFuncSeq(at, func(r rune) bool { return r == '/' }) {
		f, err := s.readFolder(e)
		if err != nil {
			return entry{}, err
		}
		e = f[name]
	}
	return e, nil
}

// Changed lists, in order, the files at or below a path that differ between two
// commits. The commit "" holds nothing, and the path "" is the root.
func (s *Store) Changed(from, to, at string) ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	a, errA := s.find(from, at)
	b, errB := s.find(to, at)
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	return s.changed(nil, a, b, at)
}

func (s *Store) changed(paths []string, a, b entry, at string) ([]string, error) {
	if a == b {
		return paths, nil
	}
	if a.isFile() || b.isFile() {
		paths = append(paths, at)
	}
	inA, errA := s.readFolder(a)
	inB, errB := s.readFolder(b)
	err := errors.Join(errA, errB)
	for _, name := range differing(inA, inB) {
		if err == nil {
			paths, err = s.changed(paths, inA[name], inB[name], path.Join(at, name))
		}
	}
	return paths, err
}

func differing(a, b folder) []string {
	names := map[string]bool{}
	for _, f := range []folder{a, b} {
		for name := range f {
			if a[name] != b[name] {
				names[name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// Merge returns the tree of the commit ours with the changes from base to
// theirs. Like git, it merges two deletions of one file cleanly. Unlike git, it
// neither merges the lines of a file nor detects renames.
func (s *Store) Merge(base, ours, theirs string) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b, errB := s.find(base, "")
	o, errO := s.find(ours, "")
	t, errT := s.find(theirs, "")
	if err := errors.Join(errB, errO, errT); err != nil {
		return "", err
	}
	merged, err := s.merge(b, o, t, "")
	return merged.id.String(), err
}

func (s *Store) merge(base, ours, theirs entry, at string) (entry, error) {
	switch {
	case ours == theirs, base == theirs:
		return ours, nil
	case base == ours:
		return theirs, nil
	case ours.isFile(), theirs.isFile(), base.isFile():
		return entry{}, fmt.Errorf("%w in %s", ErrConflict, at)
	}
	b, errB := s.readFolder(base)
	o, errO := s.readFolder(ours)
	t, errT := s.readFolder(theirs)
	if err := errors.Join(errB, errO, errT); err != nil {
		return entry{}, err
	}
	for _, name := range differing(b, t) {
		merged, err := s.merge(b[name], o[name], t[name], path.Join(at, name))
		if err != nil {
			return entry{}, err
		}
		o[name] = merged
	}
	return s.writeFolder(o, at == "")
}

// Edit returns a commit's tree with files written into it. A nil content
// deletes its file.
func (s *Store) Edit(commit string, files map[string][]byte) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	root, err := s.find(commit, "")
	if err != nil {
		return "", err
	}
	edited, err := s.edit(root, files, true)
	return edited.id.String(), err
}

func (s *Store) edit(tree entry, files map[string][]byte, root bool) (entry, error) {
	f, err := s.readFolder(tree)
	if err != nil {
		return entry{}, err
	}
	below := map[string]map[string][]byte{}
	for file, content := range files {
		name, rest, deep := strings.Cut(file, "/")
		switch {
		case name == "" || name == "." || name == "..":
			err = fmt.Errorf("%q cannot be part of a path", name)
		case deep && below[name] == nil:
			below[name] = map[string][]byte{rest: content}
		case deep:
			below[name][rest] = content
		default:
			f[name], err = s.writeFile(content)
		}
		if err != nil {
			return entry{}, err
		}
	}
	for name, files := range below {
		if f[name], err = s.edit(f[name], files, false); err != nil {
			return entry{}, err
		}
	}
	return s.writeFolder(f, root)
}

func (s *Store) writeFile(content []byte) (entry, error) {
	if content == nil {
		return entry{}, nil
	}
	id, err := s.write(func(blob plumbing.EncodedObject) error {
		blob.SetType(plumbing.BlobObject)
		w, err := blob.Writer()
		if err != nil {
			return err
		}
		_, err = w.Write(content)
		return errors.Join(err, w.Close())
	})
	return entry{filemode.Regular, id}, err
}
