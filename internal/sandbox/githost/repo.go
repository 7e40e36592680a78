// Package githost is the git half of the local forge: bare repositories, fork
// networks, merges and the smart HTTP protocol. It knows nothing of accounts or
// rules.
//
// Objects are read and written through package gitdb. Only [Repo.Advertise],
// [Repo.UploadPack] and [Store.Receive] run git, which then ignores the user's
// configuration. No hook is ever run.
//
// An id is an object's name in lower-case hex, and "" stands for none. Repos and
// Stores are safe for concurrent use.
package githost

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// A Repo is a bare repository. Its refs live in memory and are written through
// to disk, so nothing else may change them there.
type Repo struct {
	// Store holds the objects, for the repository and all its forks.
	Store *Store

	dir    string
	parent *Repo // if it is a fork

	mu   sync.Mutex
	refs map[string]string
}

// Create makes an empty repository in a new directory. The caller closes its Store.
func Create(dir, defaultBranch string) (*Repo, error) {
	r, err := create(dir, defaultBranch)
	if err != nil {
		return nil, err
	}
	r.Store = &Store{nodes: map[string]*node{}}
	r.Store.db, err = gitdb.OpenBare(r.dir)
	return r, err
}

// Fork makes a repository without refs that shares r's objects.
func (r *Repo) Fork(dir, defaultBranch string) (*Repo, error) {
	fork, err := create(dir, defaultBranch)
	if err != nil {
		return nil, err
	}
	fork.Store, fork.parent = r.Store, r
	shared := filepath.ToSlash(filepath.Join(r.Store.Dir(), "objects")) + "\n"
	return fork, os.WriteFile(filepath.Join(fork.dir, "objects", "info", "alternates"), []byte(shared), 0o644)
}

func create(dir, defaultBranch string) (*Repo, error) {
	head := "refs/heads/" + defaultBranch
	if err := plumbing.ReferenceName(head).Validate(); err != nil {
		return nil, fmt.Errorf("%q cannot name a branch", defaultBranch)
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	for _, sub := range []string{"", "refs", "objects", "objects/info", "objects/pack"} {
		if err := os.Mkdir(filepath.Join(dir, sub), 0o755); err != nil {
			return nil, err
		}
	}
	return &Repo{dir: dir, refs: map[string]string{}}, errors.Join(
		os.WriteFile(filepath.Join(dir, "HEAD"), []byte("ref: "+head+"\n"), 0o644),
		os.WriteFile(filepath.Join(dir, "config"), []byte("[core]\n\trepositoryformatversion = 0\n\tbare = true\n"), 0o644),
	)
}

// Ref returns what a ref, such as "refs/heads/main", points at.
func (r *Repo) Ref(name string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.refs[name]
}

// Refs returns every ref.
func (r *Repo) Refs() map[string]string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.refs)
}

// CheckRef reports why SetRef would refuse a ref.
func (r *Repo) CheckRef(name, id string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.checkRef(name, id)
}

func (r *Repo) checkRef(name, id string) error {
	if !strings.HasPrefix(name, "refs/") || plumbing.ReferenceName(name).Validate() != nil {
		return errors.New("funny refname")
	}
	if id == "" {
		return nil
	}
	if r.refs[name] == "" {
		for other := range r.refs {
			if nested(other, name) || nested(name, other) {
				return fmt.Errorf("'%s' exists; cannot create '%s'", other, name)
			}
		}
	}
	if strings.HasPrefix(name, "refs/tags/") && r.Store.has(id) {
		return nil
	}
	if _, err := r.Store.Commit(id); err != nil {
		return fmt.Errorf("missing necessary objects: %w", err)
	}
	return nil
}

func nested(inner, outer string) bool {
	rest, ok := strings.CutPrefix(inner, outer)
	return ok && strings.HasPrefix(rest, "/")
}

// SetRef points a ref at a commit or tag or, given "", deletes it.
func (r *Repo) SetRef(name, id string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := r.checkRef(name, id); err != nil {
		return err
	}
	refs := maps.Clone(r.refs)
	refs[name] = id
	if id == "" {
		delete(refs, name)
	}
	if err := r.writeRefs(refs); err != nil {
		return err
	}
	r.refs = refs
	r.Store.publish(id)
	return nil
}

// writeRefs keeps all refs in packed-refs. As files, names that differ in case
// would collide on macOS and Windows.
func (r *Repo) writeRefs(refs map[string]string) error {
	var text bytes.Buffer
	for _, name := range slices.Sorted(maps.Keys(refs)) {
		text.WriteString(refs[name] + " " + name + "\n")
	}
	path := filepath.Join(r.dir, "packed-refs")
	if err := os.WriteFile(path+".new", text.Bytes(), 0o644); err != nil {
		return err
	}
	// Windows refuses to replace a file while git is reading it.
	for pause := time.Millisecond; ; pause *= 2 {
		err := os.Rename(path+".new", path)
		if !errors.Is(err, os.ErrPermission) || pause > time.Second {
			return err
		}
		time.Sleep(pause)
	}
}
