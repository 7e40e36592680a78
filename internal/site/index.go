package site

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A target is a row of the list of transfers or of blocks.
type target struct {
	Kind  string `json:"kind"` // "transfer", "block", or "root" for the block that first had a root
	Place int    `json:"place"`
}

type namedTarget struct {
	Hash string `json:"hash"`
	target
	first [2]byte
}

// A coin is one that the ledger has or had.
type coin struct {
	holding
	MadeBy  string `json:"made_by,omitempty"`  // empty for a coin of the genesis
	SpentBy string `json:"spent_by,omitempty"` // empty while it is unspent
	Leaf    int    `json:"leaf,omitzero"`      // its place among the unspent txids
}

// An index finds things by a hash or its start, and by a number.
type index struct {
	coins   []coin
	unspent map[utxo.Hash]int // places in coins
	hashes  []namedTarget
	// numbers has heights as "12", and pull requests and issues as "#12".
	numbers map[string][]target
}

func newIndex() index { return index{unspent: map[utxo.Hash]int{}, numbers: map[string][]target{}} }

func (x *index) hash(hash []byte, to target) {
	x.hashes = append(x.hashes, namedTarget{hex.EncodeToString(hash), to, [2]byte(hash)})
}

func (x *index) number(key string, to target) { x.numbers[key] = append(x.numbers[key], to) }

func (x *index) proposal(e audit.Entry, block object.ID, to target) {
	if e.ID != (utxo.Hash{}) {
		x.hash(e.ID[:], to)
	}
	if e.Commit != block {
		x.hash(e.Commit[:], to)
	}
	if e.Pull != 0 {
		x.number("#"+strconv.Itoa(e.Pull), to)
	}
}

func (x *index) mint(coins []utxo.Coin, by string) {
	for _, h := range holdings(coins) {
		x.unspent[h.ID] = len(x.coins)
		x.coins = append(x.coins, coin{holding: h, MadeBy: by})
	}
}

func (x *index) spend(coins []utxo.Coin, by string) {
	for _, c := range coins {
		x.coins[x.unspent[c.ID]].SpentBy = by
		delete(x.unspent, c.ID)
	}
}

// writeHashes writes a shard for each prefix, and returns its length.
func (x *index) writeHashes(out *output, unspent []utxo.Hash) int {
	digits := prefixDigits(len(x.coins) + len(x.hashes))
	shards := make([]struct {
		Coins  []coin        `json:"coins,omitempty"`
		Others []namedTarget `json:"others,omitempty"`
	}, 1<<(4*digits))
	for _, c := range x.coins {
		if c.SpentBy == "" {
			c.Leaf, _ = slices.BinarySearchFunc(unspent, c.ID, utxo.Hash.Compare)
		}
		s := &shards[prefixOf(c.ID[:], digits)]
		s.Coins = append(s.Coins, c)
	}
	for _, t := range x.hashes {
		s := &shards[prefixOf(t.first[:], digits)]
		s.Others = append(s.Others, t)
	}
	for prefix, s := range shards {
		out.shard(fmt.Sprintf("hashes/%0*x", digits, prefix), s)
	}
	return digits
}
