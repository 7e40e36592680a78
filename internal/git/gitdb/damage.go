package gitdb

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// removeDamagedCopies deletes each loose file that bears the name of a pending
// object and does not hold it. The pending objects must be in a pack by now.
func (s *store) removeDamagedCopies() {
	found := s.sawEmptyPack.Swap(false)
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

// removeEmptyObjects deletes the empty files that a power cut makes of objects and
// packs that were not synced. Git takes each for what its name says, and so will
// not store a good copy. It reports whether there were any.
func (s *store) removeEmptyObjects() bool {
	removed := false
	folders, _ := os.ReadDir(s.dirs[0]) // what cannot be listed stays
	for _, folder := range folders {
		files, _ := os.ReadDir(filepath.Join(s.dirs[0], folder.Name()))
		for _, file := range files {
			if !namesObjects(folder.Name(), file.Name()) {
				continue
			}
			path := filepath.Join(s.dirs[0], folder.Name(), file.Name())
			info, err := file.Info()
			if err == nil && info.Size() == 0 && os.Remove(path) == nil {
				removed = true
			}
		}
	}
	return removed
}

// namesObjects reports whether a file has the name of a finished object, pack or index.
func namesObjects(folder, file string) bool {
	if folder == "pack" {
		return strings.HasPrefix(file, "pack-") && (filepath.Ext(file) == ".pack" || filepath.Ext(file) == ".idx")
	}
	_, err := object.ParseID(folder + file)
	return err == nil
}
