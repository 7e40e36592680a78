package gitdb

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// OpenBare opens a bare repository that this process made, and so knows the
// form of. Unlike [Open], it starts no git. The repository must be one that ends
// with the process, since its objects are not synced.
func OpenBare(dir string) (*Repo, error) {
	s, err := openStore(filepath.Join(dir, "objects"))
	if err != nil {
		return nil, err
	}
	s.temporary = true
	return &Repo{Dir: dir, GitDir: dir, CommonDir: dir, store: s}, nil
}

// flushLoose stores the pending objects of a temporary repository, each in a file.
func (s *store) flushLoose() error {
	for id, o := range s.pending {
		if err := s.writeLoose(id, o); err != nil {
			return err
		}
		delete(s.pending, id)
	}
	return nil
}

func (s *store) writeLoose(id object.ID, o raw) error {
	var buf bytes.Buffer
	if err := deflate(&buf, fmt.Appendf(nil, "%s %d\x00", o.kind, o.size), o.data); err != nil {
		return err
	}
	path := loosePath(s.dirs[0], id)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), atomicfile.TempPrefix)
	if err != nil {
		return err
	}
	_, err = buf.WriteTo(f)
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
