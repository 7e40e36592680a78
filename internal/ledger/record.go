package ledger

import (
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// RecordVersion is the version of block.json that these tools read and write.
const RecordVersion = 1

// A Record is the content of block.json: why its block is valid. With it, git
// alone holds all that an audit needs.
type Record struct {
	Version int       `json:"version"`
	Parent  object.ID `json:"parent"`
	// Height counts all commits that the block reaches, itself included.
	Height int64     `json:"height"`
	Root   utxo.Hash `json:"merkle_root"`
	// Coins is the git tree that Root is over. A later commit keeps the record,
	// and this tells whether the root still holds there.
	Coins   object.ID `json:"utxo_tree"`
	Entries []Entry   `json:"entries"`
}

// An Entry is one proposal of a block.
type Entry struct {
	Pull     int       `json:"pull"`
	Head     object.ID `json:"head"`
	Author   string    `json:"author"` // the login at the time
	AuthorID int64     `json:"author_id"`
	Kind     Kind      `json:"kind"`
	Body     string    `json:"body"`
	ID       utxo.Hash `json:"proposal_id"`
	Votes    []Vote    `json:"votes"`
}

// A Vote is an approval that counted.
type Vote struct {
	Voter     string `json:"voter"` // the name on the ledger
	Comment   int64  `json:"comment"`
	Signature string `json:"signature,omitempty"`
}

// ParseRecord reads block.json.
func ParseRecord(data []byte) (*Record, error) {
	r := new(Record)
	err := strictjson.Unmarshal(data, r)
	switch {
	case r.Version > RecordVersion:
		return nil, fmt.Errorf("unknown version %d: %w", r.Version, ErrUpgrade)
	case err != nil:
		return nil, err
	case r.Version != RecordVersion:
		return nil, errors.New("it has no version")
	case len(r.Entries) == 0 || len(r.Entries) > MaxEntries:
		return nil, fmt.Errorf("a block has from 1 to %d entries, not %d", MaxEntries, len(r.Entries))
	}
	pulls := map[int]bool{}
	for _, e := range r.Entries {
		if e.Pull < 1 || pulls[e.Pull] {
			return nil, fmt.Errorf("%d is not a pull request number of its own", e.Pull)
		}
		if e.Kind.Alone() && len(r.Entries) > 1 {
			return nil, fmt.Errorf("a %s needs a block of its own", e.Kind)
		}
		pulls[e.Pull] = true
	}
	return r, nil
}

// FormatRecord writes block.json.
func FormatRecord(r *Record) []byte { return strictjson.Marshal(r) }
