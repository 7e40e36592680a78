package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// The versions of block.json. A block has the lowest that its entries allow, so
// that earlier tools ask for an upgrade only where they would misjudge it.
const (
	pullsVersion  = 1
	slipsVersion  = 2
	filedVersion  = 3
	rules2Version = 4
)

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
	Coins object.ID `json:"utxo_tree"`
	// Returns lists the accounts whose due coins the block gives back, before its first entry.
	Returns []string `json:"returns,omitempty"`
	Entries []Entry  `json:"entries"`
}

// An Entry is one proposal of a block.
type Entry struct {
	// Pull is the number of a pull request, or of the issue that held a slip.
	// With no forge it is 0, and so is AuthorID.
	Pull     int       `json:"pull,omitzero"`
	Head     object.ID `json:"head,omitzero"` // a slip has none
	Author   string    `json:"author"`        // the login at the time
	AuthorID int64     `json:"author_id,omitzero"`
	Kind     Kind      `json:"kind"`
	Body     string    `json:"body"`
	ID       utxo.Hash `json:"proposal_id"`
	Votes    []Vote    `json:"votes"`
	// Filed is as [Verdict.Filed].
	Filed bool `json:"filed,omitzero"`
	// Picked is the coins that the block has picked for the slip, sorted. See [Kind.PicksCoins].
	Picked []utxo.Hash `json:"inputs,omitempty"`
}

// IsSlip reports whether the proposal came as a slip.
func (e Entry) IsSlip() bool { return e.Head.IsZero() }

// Transfer returns what the entry pays from its payer's own balance, or nil.
func (e Entry) Transfer() *txbody.Transfer {
	if !e.IsSlip() {
		tx, _ := txbody.Parse(e.Body) // any other body is no transfer
		return tx
	}
	slip, err := txbody.ParseSlip(e.Body)
	switch {
	case err != nil:
		return nil
	case Kind(slip.Kind).PicksCoins():
		return slip.Spending(e.Picked)
	}
	return slip.Transfer()
}

// A Vote is an approval that counted.
type Vote struct {
	Voter     string `json:"voter"` // the name on the ledger
	Comment   int64  `json:"comment,omitzero"`
	Signature string `json:"signature,omitempty"`
}

// SetEntries gives a record its entries, and the version that they and its returns call for.
func (r *Record) SetEntries(entries []Entry) {
	r.Entries = entries
	r.Version = r.neededVersion()
}

func (r *Record) neededVersion() int {
	entries := r.Entries
	switch {
	case len(r.Returns) > 0, slices.ContainsFunc(entries, func(e Entry) bool { return kinds[e.Kind].since >= Rules2 }):
		return rules2Version
	case slices.ContainsFunc(entries, func(e Entry) bool { return e.Filed }):
		return filedVersion
	case slices.ContainsFunc(entries, Entry.IsSlip):
		return slipsVersion
	}
	return pullsVersion
}

// Parents returns the parents of the record's block: the one before, and the
// head of each pull request.
func (r *Record) Parents() []object.ID {
	parents := []object.ID{r.Parent}
	for _, e := range r.Entries {
		if !e.IsSlip() {
			parents = append(parents, e.Head)
		}
	}
	return parents
}

// ParseRecord reads block.json.
func ParseRecord(data []byte) (*Record, error) {
	r := new(Record)
	err := strictjson.Unmarshal(data, r)
	switch {
	case r.Version > rules2Version:
		return nil, fmt.Errorf("it has the version %d, which this ledger's policy does not allow", r.Version)
	case err != nil:
		return nil, err
	case r.Version != r.neededVersion():
		return nil, errors.New("it must have the version 4 if it needs rules 2, 3 if an entry is filed, 2 if one has no head, and else 1")
	case len(r.Returns) > MaxEntries:
		return nil, fmt.Errorf("a block has at most %d returns, not %d", MaxEntries, len(r.Returns))
	case len(r.Entries)+len(r.Returns) == 0 || len(r.Entries) > MaxEntries:
		return nil, fmt.Errorf("a block has from 1 to %d entries, not %d", MaxEntries, len(r.Entries))
	case len(r.Parents())-1 > MaxPulls:
		return nil, fmt.Errorf("a block has at most %d pull requests", MaxPulls)
	}
	numbers := map[int]bool{}
	for _, e := range r.Entries {
		if (e.Pull < 1 || numbers[e.Pull]) && (e.Pull != 0 || !e.IsSlip()) {
			return nil, fmt.Errorf("%d is not a pull request number of its own", e.Pull)
		}
		if e.Kind.Alone() && len(r.Entries)+len(r.Returns) > 1 {
			return nil, fmt.Errorf("a %s needs a block of its own", e.Kind)
		}
		if (e.Picked != nil) != e.Kind.PicksCoins() {
			return nil, errors.New("an entry must list inputs if it pays by id, and not otherwise")
		}
		numbers[e.Pull] = true
	}
	return r, nil
}

// FormatRecord writes block.json.
func FormatRecord(r *Record) []byte { return strictjson.Marshal(r) }
