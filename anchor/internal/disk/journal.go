package disk

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

const journalFolder = "gitcoin-anchor"

// Journal holds transactions from before they are sent. It lives in the git
// directory, where no checkout, reset or clean reaches it. One process holds it
// at a time.
type Journal struct {
	gitDir string
	lock   *flock.Flock
}

// OpenJournal locks the journal of a git directory.
func OpenJournal(gitDir string) (*Journal, error) {
	j := &Journal{gitDir: gitDir, lock: flock.New(filepath.Join(gitDir, journalFolder+".lock"))}
	locked, err := j.lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("locking the journal: %w", err)
	}
	if !locked {
		return nil, fault.Errorf("another gitcoin-anchor is at work in this repository").Hintf("wait for it to finish")
	}
	return j, nil
}

// Close releases the lock.
func (j *Journal) Close() error { return j.lock.Unlock() }

// Load reads an entry into v, and leaves v alone if there is none.
func (j *Journal) Load(entry string, v any) error {
	path := filepath.Join(j.gitDir, entryFile(entry))
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(data, v)
	}
	if err != nil {
		return fault.Errorf("reading the journal entry %s: %w", path, err).
			Hintf("it may describe a transaction that was sent: repair or restore it before going on")
	}
	return nil
}

// Save replaces an entry.
func (j *Journal) Save(entry string, v any) error {
	data, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return err
	}
	return Write(j.gitDir, entryFile(entry), append(data, '\n'), 0o600)
}

func entryFile(entry string) string { return filepath.Join(journalFolder, entry+".json") }
