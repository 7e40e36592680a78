package gitdb

import (
	"fmt"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Verifying returns a view of the repository that reads each object from the
// disk again, and requires that it hashes to its id. Other reads take an
// index's word for that, since hashing costs more than all else. The caller
// closes the view.
func (r *Repo) Verifying() (*Repo, error) {
	s, err := openStore(r.store.dirs[0])
	if err != nil {
		return nil, err
	}
	s.pending, s.verifying = r.store.pending, true
	view := *r
	view.store = s
	return &view, nil
}

func (o raw) verify(id object.ID) error {
	// A wrong offset can also give a header that claims more than can be read.
	if o.size > maxObject || object.ID(plumbing.ComputeHash(o.kind, o.data)) != id {
		return fmt.Errorf("%w: what the disk holds for it has another hash", errCorrupt)
	}
	return nil
}
