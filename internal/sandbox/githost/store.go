package githost

import (
	"fmt"
	"sync"
	"time"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/storage/filesystem"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
)

// A Store is the object directory of a fork network.
type Store struct {
	dir string

	mu      sync.Mutex // go-git is not safe for concurrent use
	objects *filesystem.ObjectStorage
	nodes   map[string]*node
}

// A Commit is a commit's content.
type Commit struct {
	Tree      string
	Parents   []string
	Author    Signature
	Committer Signature
	Message   string
}

// A Signature says who made a commit, and when.
type Signature struct {
	Name  string
	Email string
	When  time.Time
}

func newStore(dir string) *Store {
	return &Store{
		dir:     dir,
		objects: filesystem.NewObjectStorage(dotgit.New(osfs.New(dir)), cache.NewObjectLRU(16*cache.MiByte)),
		nodes:   map[string]*node{},
	}
}

// Dir returns the git directory that holds the objects: that of the network's
// first repository. Others may add objects to it, loose or packed.
func (s *Store) Dir() string { return s.dir }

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

// WriteCommit stores a commit.
func (s *Store) WriteCommit(c Commit) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	commit := &object.Commit{
		TreeHash:  plumbing.NewHash(c.Tree),
		Author:    object.Signature(c.Author),
		Committer: object.Signature(c.Committer),
		Message:   c.Message,
	}
	for _, parent := range c.Parents {
		commit.ParentHashes = append(commit.ParentHashes, plumbing.NewHash(parent))
	}
	id, err := s.write(commit.Encode)
	return id.String(), err
}

func (s *Store) isTag(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err := s.read(plumbing.TagObject, plumbing.NewHash(id))
	return err == nil && isID(id)
}

func isID(id string) bool { return plumbing.NewHash(id).String() == id }

func (s *Store) read(kind plumbing.ObjectType, id plumbing.Hash) (plumbing.EncodedObject, error) {
	encoded, err := s.objects.EncodedObject(kind, id)
	if err != nil {
		// go-git lists the packs once, and one may have come since.
		s.objects.Reindex()
		encoded, err = s.objects.EncodedObject(kind, id)
	}
	if err != nil {
		return nil, fmt.Errorf("read %s %s: %w", kind, id, err)
	}
	return encoded, nil
}

func (s *Store) write(encode func(plumbing.EncodedObject) error) (plumbing.Hash, error) {
	encoded := s.objects.NewEncodedObject()
	if err := encode(encoded); err != nil {
		return plumbing.ZeroHash, err
	}
	return s.objects.SetEncodedObject(encoded)
}

func (s *Store) readCommit(id string) (Commit, error) {
	if !isID(id) {
		return Commit{}, fmt.Errorf("%q is not a full object id", id)
	}
	encoded, err := s.read(plumbing.CommitObject, plumbing.NewHash(id))
	if err != nil {
		return Commit{}, err
	}
	var c object.Commit
	if err := c.Decode(encoded); err != nil {
		return Commit{}, fmt.Errorf("read commit %s: %w", id, err)
	}
	commit := Commit{Tree: c.TreeHash.String(), Author: Signature(c.Author), Committer: Signature(c.Committer), Message: c.Message}
	for _, parent := range c.ParentHashes {
		commit.Parents = append(commit.Parents, parent.String())
	}
	return commit, nil
}
