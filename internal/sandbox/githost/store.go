package githost

import (
	"errors"
	"fmt"
	"sync"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A Store is the object directory of a fork network.
type Store struct {
	mu    sync.Mutex // db may not be read while it is written to
	db    *gitdb.Repo
	nodes map[string]*node
}

// A Commit is a commit's content.
type Commit struct {
	Tree              object.ID
	Parents           []string
	Author, Committer gitdb.Author
	Message           string
}

// Close releases the packs.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.db.Close()
}

// Dir returns the git directory that holds the objects: that of the network's
// first repository. Others may add objects to it, loose or packed.
func (s *Store) Dir() string { return s.db.Dir }

// Commit reads a commit. It fails unless the commit's whole history is there.
func (s *Store) Commit(id string) (Commit, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	n, err := s.node(id)
	if err != nil {
		return Commit{}, err
	}
	return n.Commit, nil
}

// WriteCommit stores a commit, and the trees that were made for it.
func (s *Store) WriteCommit(c Commit) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	parents := make([]object.ID, len(c.Parents))
	for i, digits := range c.Parents {
		if err := parents[i].UnmarshalText([]byte(digits)); err != nil {
			return "", err
		}
	}
	id, err := s.db.WriteCommitAs(c.Tree, parents, c.Author, c.Committer, c.Message)
	return id.String(), errors.Join(err, s.db.Flush())
}

func (s *Store) has(digits string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	id, ok := parseID(digits)
	return ok && s.db.Has(id)
}

// parseID takes lower case alone, since ids are compared as text.
func parseID(digits string) (object.ID, bool) {
	id, _ := object.ParseID(digits) // what it refuses does not read back
	return id, id.String() == digits
}

func isID(digits string) bool {
	_, ok := parseID(digits)
	return ok
}

func (s *Store) readCommit(digits string) (Commit, error) {
	id, ok := parseID(digits)
	if !ok {
		return Commit{}, fmt.Errorf("%q is not a full object id", digits)
	}
	c, err := s.db.Commit(id)
	if err != nil {
		return Commit{}, err
	}
	commit := Commit{Tree: c.Tree, Message: c.Message}
	commit.Author, commit.Committer = c.Makers()
	for _, parent := range c.Parents {
		commit.Parents = append(commit.Parents, parent.String())
	}
	return commit, nil
}
