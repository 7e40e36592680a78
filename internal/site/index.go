package site

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A target is a row of the list of transfers or of blocks.
type target struct {
	Kind  targetKind `json:"kind"`
	Place int        `json:"place"`
}

type targetKind uint8

const (
	toTransfer targetKind = iota
	toBlock
	toRoot // the block that first had a root
)

func (k targetKind) AppendText(b []byte) ([]byte, error) {
	return append(b, [...]string{toTransfer: "transfer", toBlock: "block", toRoot: "root"}[k]...), nil
}

type namedTarget struct {
	Hash string `json:"hash"`
	target
}

// A coin is one that the ledger has or had.
type coin struct {
	holding
	MadeBy  string `json:"made_by,omitempty"`  // empty for a coin of the genesis
	SpentBy string `json:"spent_by,omitempty"` // empty while it is unspent
	Leaf    int    `json:"leaf,omitzero"`      // in format 1, its place among the unspent txids
}

// An index finds things by a hash or its start, and by a number.
type index struct {
	hashes  []hashed
	numbers []numbered
}

type hashed struct {
	hash utxo.Hash // or a commit's id, which is shorter
	size int
	to   target
}

type numbered struct {
	number int64
	thread bool // it is that of a pull request or issue, and no height
	to     target
}

func (x *index) hash(hash []byte, to target) {
	row := hashed{size: len(hash), to: to}
	copy(row.hash[:], hash)
	x.hashes = append(x.hashes, row)
}

func (x *index) block(b *audit.Block, place int, newRoot bool) {
	x.hash(b.Commit[:], target{toBlock, place})
	x.numbers = append(x.numbers, numbered{b.Height, false, target{toBlock, place}})
	if newRoot {
		x.hash(b.Root[:], target{toRoot, place})
	}
}

func (x *index) proposal(e audit.Entry, block object.ID, to target) {
	if e.ID != (utxo.Hash{}) {
		x.hash(e.ID[:], to)
	}
	if e.Commit != block {
		x.hash(e.Commit[:], to)
	}
	if e.Pull != 0 {
		x.numbers = append(x.numbers, numbered{int64(e.Pull), true, to})
	}
}

// writeNumbers has heights as "12", and pull requests and issues as "#12".
func (x *index) writeNumbers(out *output) int {
	key := func(n numbered) string {
		if n.thread {
			return "#" + strconv.FormatInt(n.number, 10)
		}
		return strconv.FormatInt(n.number, 10)
	}
	return writeTable(out, "numbers", x.numbers, len(x.numbers)/4, key, func(all []target, n numbered) []target { return append(all, n.to) })
}

// writeHashes writes a shard for each prefix, and returns its length.
func (x *index) writeHashes(out *output, book *snapshot.Book) int {
	digits := prefixDigits(len(book.Coins) + len(x.hashes))
	coins := deal(book.Coins, 1<<(4*digits), func(c snapshot.Coin) int { return prefixOf(c.ID[:], digits) })
	others := deal(x.hashes, len(coins), func(h hashed) int { return prefixOf(h.hash[:], digits) })
	for prefix := range coins {
		shard := struct {
			Coins  []coin        `json:"coins,omitempty"`
			Others []namedTarget `json:"others,omitempty"`
		}{make([]coin, len(coins[prefix])), make([]namedTarget, len(others[prefix]))}
		for i, place := range coins[prefix] {
			shard.Coins[i] = coinOf(book, book.Coins[place])
		}
		for i, place := range others[prefix] {
			h := &x.hashes[place]
			shard.Others[i] = namedTarget{hex.EncodeToString(h.hash[:h.size]), h.to}
		}
		out.shard(fmt.Sprintf("hashes/%0*x", digits, prefix), shard)
	}
	return digits
}

func coinOf(book *snapshot.Book, c snapshot.Coin) coin {
	row := coin{holding: holdingOf(book, c), MadeBy: shortID(book, c.MadeBy), SpentBy: shortID(book, c.SpentBy)}
	if c.SpentBy == snapshot.None && book.Format == ledger.Format1 {
		row.Leaf, _ = slices.BinarySearchFunc(book.TxIDs, c.ID, utxo.Hash.Compare)
	}
	return row
}
