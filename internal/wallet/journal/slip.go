package wallet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A slip is one that the wallet knows of: from its journal, an issue, the inbox or a file.
type slip struct {
	*txbody.Slip
	whereabouts
	id   utxo.Hash
	text string // as it was found, with any votes

	journalled bool
	issue      forge.Pull // zero unless the forge has shown it
	inbox      object.ID  // the commit of its branch, if that was seen

	standing *Standing // nil until needed
	live     bool      // the outlook's state has it
}

// whereabouts is what the journal keeps of a slip, besides its text.
type whereabouts struct {
	// Way is empty until the slip has left the wallet.
	Way   way    `json:"way,omitempty"`
	File  string `json:"file,omitempty"`
	Issue int    `json:"issue,omitzero"`
	// Moves is the ledger's count of those when the slip went that way.
	Moves int `json:"moves,omitzero"`
	// Change is the txid of its last output, which only its inputs' amounts tell, and those go when they are spent.
	Change utxo.Hash `json:"change,omitzero"`
	// GivenUp says that it was cancelled or closed. Whoever has a copy may yet land it.
	GivenUp bool `json:"given_up,omitempty"`
}

type way string

const (
	asFile  way = "file"
	asLink  way = "link"
	asIssue way = "issue"
	byInbox way = "inbox"
)

func slipOf(s *txbody.Slip, text string) *slip {
	return &slip{Slip: s, id: ledger.SlipID(s), text: text}
}

// offered reports whether the slip is on its way to settle, for all that the wallet knows.
func (s *slip) offered() bool { return s.Way != "" && !s.GivenUp }

// spendsFund reports whether it is a payment from a fund.
func (s *slip) spendsFund() bool { return s.Kind == txbody.SlipTransfer && s.Fund != "" }

// payer returns the fund whose coins it spends, or else its author.
func (s *slip) payer() string {
	if s.spendsFund() {
		return utxo.FundPrefix + s.Fund
	}
	return s.From
}

// posted reports whether it went where the wallet can look for it.
func (s *slip) posted() bool { return s.Way == asIssue || s.Way == byInbox }

// slipEntry is a file of the journal's folder "slips".
type slipEntry struct {
	Version int    `json:"version"`
	Body    string `json:"body"`
	whereabouts
}

// keptAfterExpiry is how long status can still tell, by its id, what became of a slip.
const keptAfterExpiry = 7 * 24 * time.Hour

func (j journal) slipPath(name string) string { return filepath.Join(string(j), "slips", name) }

// slips reads the slips that the clone wrote, or built on.
func (j journal) slips() (all []*slip, err error) {
	files, err := entriesIn(j.slipPath(""))
	for _, f := range files {
		switch s, err := readSlipEntry(j.slipPath(f.Name())); {
		case err == nil:
			all = append(all, s)
		case !errors.Is(err, fs.ErrNotExist): // another run has just forgotten it
			return nil, hint.With(fmt.Errorf("cannot read what an earlier run left of a slip: %w", err),
				"once it has landed or expired, or if you accept that the next may spend its coins, delete %s", j.slipPath(f.Name()))
		}
	}
	return all, err
}

func readSlipEntry(file string) (*slip, error) {
	var e slipEntry
	data, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(data, &e)
	}
	if err != nil {
		return nil, err
	} else if e.Version != journalVersion {
		return nil, fmt.Errorf("it has the version %d; upgrade the tools", e.Version)
	}
	signed, err := txbody.ParseSlip(e.Body)
	if err != nil {
		return nil, err
	}
	s := slipOf(signed, e.Body)
	s.whereabouts, s.journalled = e.whereabouts, true
	return s, nil
}

func (j journal) saveSlip(s *slip) error {
	data, err := json.Marshal(slipEntry{journalVersion, s.String(), s.whereabouts})
	if err != nil {
		return err
	}
	s.journalled = true
	return atomicfile.WriteShared(j.slipPath(s.id.String()+".json"), data)
}

func (j journal) forgetSlip(s *slip) error {
	return atomicfile.Remove(j.slipPath(s.id.String() + ".json"))
}
