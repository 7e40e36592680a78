package githost

import (
	"errors"
	"fmt"
	"path"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// ErrConflict means that both sides of a merge changed one file.
var ErrConflict = errors.New("merge conflict")

// maxChanges is far above the files of any ledger that is run here.
const maxChanges = 1 << 20

// folder returns the tree at a path of a commit, or the zero ID if there is
// none. The commit "" holds nothing, and the path "" is the root.
func (s *Store) folder(commit, at string) (object.ID, error) {
	if commit == "" {
		return object.ID{}, nil
	}
	n, err := s.node(commit)
	if err != nil {
		return object.ID{}, err
	} else if at == "" {
		return n.Tree, nil
	}
	f, err := s.db.Stat(n.Tree, at)
	if f.Mode != object.Dir {
		return object.ID{}, err
	}
	return f.ID, nil
}

func (s *Store) diff(from, to, at string) (changes []object.Change, paths []string, err error) {
	a, errA := s.folder(from, at)
	b, errB := s.folder(to, at)
	if err = errors.Join(errA, errB); err == nil {
		changes, err = s.db.Diff(a, b, maxChanges)
	}
	for _, c := range changes {
		paths = append(paths, path.Join(at, c.Path))
	}
	return changes, paths, err
}

// Changed lists, in git's order, the files below a folder that differ between
// two commits. The commit "" holds nothing, and the folder "" is the root.
func (s *Store) Changed(from, to, folder string) ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, paths, err := s.diff(from, to, folder)
	return paths, err
}

// Merge returns the tree of the commit ours with the changes from base to
// theirs. Like git, it merges two deletions of one file cleanly. Unlike git, it
// neither merges the lines of a file nor detects renames.
func (s *Store) Merge(base, ours, theirs string) (object.ID, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	changes, paths, errDiff := s.diff(base, theirs, "")
	tree, errTree := s.folder(ours, "")
	files, errFiles := s.db.StatAll(tree, paths)
	if err := errors.Join(errDiff, errTree, errFiles); err != nil {
		return object.ID{}, err
	}
	var edits []object.Edit
	for _, c := range changes {
		if f := files[c.Path]; f != c.Old && f != c.New {
			return object.ID{}, fmt.Errorf("%w in %s", ErrConflict, c.Path)
		}
		edits = append(edits, object.Edit{Path: c.Path, File: c.New})
	}
	merged, err := s.db.Edit(tree, edits)
	if err != nil { // one side has a file where the other has a folder
		return object.ID{}, fmt.Errorf("%w: %w", ErrConflict, err)
	}
	return merged, s.db.Flush()
}

// Edit returns a commit's tree with files written into it. A nil content
// deletes its file.
func (s *Store) Edit(commit string, files map[string][]byte) (object.ID, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	tree, err := s.folder(commit, "")
	if err != nil {
		return object.ID{}, err
	}
	var edits []object.Edit
	for at, data := range files {
		edits = append(edits, object.Edit{Path: at, Data: data})
	}
	return s.db.Edit(tree, edits)
}
