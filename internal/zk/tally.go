package zk

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// MaxTally is the limit of a tally's file, in bytes.
const MaxTally = 16 << 20

// A Tally says how many commits each key signed, for some heads and a keyring.
// It serves every number and every scope.
type Tally struct {
	// Census is empty in a tally that was read from its file.
	Census Census

	heads   Heads
	keyring string      // its digest
	signed  map[Key]int // every key is of prime order
}

// Signed returns the most commits that a key signed in the history of one head.
func (t *Tally) Signed(key Key) int { return t.signed[key] }

// Ring returns the keys that signed at least so many commits, sorted.
func (t *Tally) Ring(least int) (keys []Key) {
	for key, n := range t.signed {
		if n >= least {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, func(a, b Key) int { return bytes.Compare(a[:], b[:]) })
	return keys
}

// A Step is the size of the ring for some least numbers of commits.
type Step struct {
	From int `json:"from"`
	To   int `json:"to"`
	Ring int `json:"ring"`
}

// Steps returns the size of every ring that is not empty, largest first.
func (t *Tally) Steps() []Step {
	counts, steps, from := slices.Sorted(maps.Values(t.signed)), []Step{}, 1
	for i, n := range counts {
		if n >= from {
			steps, from = append(steps, Step{from, n, len(counts) - i}), n+1
		}
	}
	return steps
}

// Serves reports an error unless the tally is that of these heads and this keyring.
func (t *Tally) Serves(heads Heads, keyring Keyring) error {
	if err := t.checkHeads(heads); err != nil || t.keyring == keyring.digest() {
		return err
	}
	return errors.New("the tally was made with another keyring")
}

func (t *Tally) checkHeads(heads Heads) error {
	if !slices.Equal(t.heads, heads) {
		return fmt.Errorf("the tally is that of other heads: %.300s", t.heads)
	}
	return nil
}

const tallyFormat = "gitcoin-zk tally 1"

type tallyFile struct {
	Format  string         `json:"format"`
	Heads   Heads          `json:"heads"`
	Keyring string         `json:"keyring"`
	Signed  map[string]int `json:"signed"`
}

// Bytes returns the tally's file.
func (t *Tally) Bytes() []byte {
	f := tallyFile{tallyFormat, t.heads, t.keyring, map[string]int{}}
	for key, n := range t.signed {
		f.Signed[key.String()] = n
	}
	return strictjson.Marshal(f)
}

// ParseTally reads a tally's file. Nothing in it shows that its counts are true:
// it must be the verifier's own, since whoever writes it chooses who can prove.
func ParseTally(data []byte) (*Tally, error) {
	var f tallyFile
	if err := strictjson.Unmarshal(data, &f); err != nil || f.Format != tallyFormat || f.Heads.check() != nil || len(f.Signed) > MaxKeys {
		return nil, errors.New("it is not a tally in a format that this version knows")
	}
	t := &Tally{heads: f.Heads, keyring: f.Keyring, signed: map[Key]int{}}
	for name, n := range f.Signed {
		key, err := txbody.ParsePublicKey(name)
		if err != nil || key.String() != name || !primeOrder(key) || n < 1 || n > MaxCommits {
			return nil, fmt.Errorf("the tally's entry for %.50q is damaged", name)
		}
		t.signed[key] = n
	}
	return t, nil
}
