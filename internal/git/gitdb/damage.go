package gitdb

import (
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// removeDamagedCopies deletes each loose file that bears the name of a pending
// object and does not hold it. The pending objects must be in a pack by now.
func (s *store) removeDamagedCopies() {
	found := false
	for id := range s.pending {
		if s.isDamaged(id) {
			found = true
			_ = os.Remove(loosePath(s.dirs[0], id)) // readers look in the packs first
		}
	}
	if found {
		s.removeEmptyObjects()
	}
}

func (s *store) isDamaged(id object.ID) bool {
	f, err := os.Open(loosePath(s.dirs[0], id))
	if err != nil {
		return false
	}
	defer f.Close()
	o, err := decodeLoose(f, maxObject)
	return err != nil || o.verify(id) != nil
}

// removeEmptyObjects deletes the empty files that a power cut makes of loose
// objects that were not synced. Git takes each for the object, and so will not
// store a good copy. It reports whether there were any.
func (s *store) removeEmptyObjects() bool {
	removed := false
	folders, _ := os.ReadDir(s.dirs[0]) // what cannot be listed stays
	for _, folder := range folders {
		if len(folder.Name()) != 2 {
			continue
		}
		files, _ := os.ReadDir(filepath.Join(s.dirs[0], folder.Name()))
		for _, file := range files {
			id, err := object.ParseID(folder.Name() + file.Name())
			if err != nil {
				continue
			}
			info, err := file.Info()
			if err == nil && info.Size() == 0 && os.Remove(loosePath(s.dirs[0], id)) == nil {
				removed = true
			}
		}
	}
	return removed
}
