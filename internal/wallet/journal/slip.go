package journal

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Way is how a slip left the wallet.
type Way string

// The ways.
const (
	AsFile Way = "file"
	// AsLink is for a slip that the user was given a link for, which opens its issue.
	AsLink  Way = "link"
	AsIssue Way = "issue"
	ByInbox Way = "inbox"
)

// A Location is what the journal keeps of a slip, besides its text.
type Location struct {
	// Way is empty until the slip has left the wallet.
	Way   Way    `json:"way,omitempty"`
	File  string `json:"file,omitempty"`
	Issue int    `json:"issue,omitzero"`
	// Moves is how often the ledger had moved when the slip went that way.
	Moves int `json:"moves,omitzero"`
	// Change is the txid of its last output. Only the amounts of its inputs tell
	// that, and those go when they are spent.
	Change utxo.Hash `json:"change,omitzero"`
	// GivenUp says that it was cancelled or closed. Whoever has a copy may yet land it.
	GivenUp bool `json:"given_up,omitempty"`
}

// Offered reports whether the slip is on its way to a block, for all that the wallet knows.
func (l Location) Offered() bool { return l.Way != "" && !l.GivenUp }

// Posted reports whether the slip went where the wallet can look for it.
func (l Location) Posted() bool { return l.Way == AsIssue || l.Way == ByInbox }

// A SavedSlip is one that the clone wrote, approved for a fund, or built on.
type SavedSlip struct {
	Slip     *txbody.Slip
	Location Location
}

// slipFile is the stored form of a [SavedSlip].
type slipFile struct {
	Version int    `json:"version"`
	Body    string `json:"body"`
	Location
}

// Slips reads all saved slips. One that is damaged is an error.
func (j *Journal) Slips() ([]SavedSlip, error) {
	files, err := j.files(slipsFolder)
	if err != nil {
		return nil, err
	}
	var all []SavedSlip
	for _, file := range files {
		saved, err := readSlip(file)
		if errors.Is(err, fs.ErrNotExist) {
			continue // another run has just forgotten it
		}
		if err != nil {
			return nil, hint.With(fmt.Errorf("cannot read what an earlier run left of a slip: %w", err),
				"once it has landed or expired, or if you accept that the next may spend its coins, delete %s", file)
		}
		all = append(all, saved)
	}
	return all, nil
}

func readSlip(file string) (SavedSlip, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return SavedSlip{}, err
	}
	var stored slipFile
	if err := json.Unmarshal(data, &stored); err != nil {
		return SavedSlip{}, err
	}
	if stored.Version != version {
		return SavedSlip{}, errVersion(stored.Version)
	}
	slip, err := txbody.ParseSlip(stored.Body)
	return SavedSlip{Slip: slip, Location: stored.Location}, err
}

// SaveSlip writes a slip, in place of any with the same id.
func (j *Journal) SaveSlip(slip *txbody.Slip, at Location) error {
	data, err := json.Marshal(slipFile{Version: version, Body: slip.String(), Location: at})
	if err != nil {
		return err
	}
	return atomicfile.WriteShared(j.slipPath(ledger.SlipID(slip)), data)
}

// ForgetSlip removes a slip, if the journal has it.
func (j *Journal) ForgetSlip(id utxo.Hash) error { return atomicfile.Remove(j.slipPath(id)) }

func (j *Journal) slipPath(id utxo.Hash) string { return j.path(slipsFolder, id.String()+".json") }
