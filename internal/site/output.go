package site

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

const (
	ledgerPath  = "ledger.json"
	summaryPath = "data/summary.json"
)

// rowsPerShard keeps a shard near 100 kB: one request for a page of a table,
// and a few hundred files for 100,000 transfers.
const rowsPerShard = 500

// An output writes a site's files. It keeps the first error, so that its
// callers can write in a row and check once.
type output struct {
	put func(name string, data []byte) error
	// shards names a folder after the commit, so that no cache can give a page
	// the shards of two snapshots.
	shards string
	files  int
	err    error
}

func (o *output) file(name string, data []byte) {
	if o.err == nil {
		o.err = o.put(name, data)
		o.files++
	}
}

// json writes a nil list as an empty one. A finding may quote bytes that are no text.
func (o *output) json(name string, v any) {
	data, err := json.Marshal(v, json.Deterministic(true), jsontext.AllowInvalidUTF8(true), jsontext.EscapeForHTML(true))
	o.err = cmp.Or(o.err, err)
	o.file(name, data)
}

func (o *output) shard(name string, v any) { o.json("data/"+o.shards+"/"+name+".json", v) }

// A list is rows in order, cut into the shards name/0, name/1 and so on.
type list struct {
	Rows     int `json:"rows"`
	PerShard int `json:"per_shard"`
}

func writeList[T any](o *output, name string, rows []T) list {
	for i, chunk := range slices.Collect(slices.Chunk(rows, rowsPerShard)) {
		o.shard(fmt.Sprintf("%s/%d", name, i), chunk)
	}
	return list{len(rows), rowsPerShard}
}

// writeTable spreads values over shards by the FNV-1a hash of their keys, and
// returns how many shards there are. Rows is how many rows the values hold.
func writeTable[T any](o *output, name string, values map[string]T, rows int) int {
	shards := make([]map[string]T, max(1, min(len(values), rows/rowsPerShard)))
	for i := range shards {
		shards[i] = map[string]T{}
	}
	for key, value := range values {
		h := fnv.New32a()
		_, _ = h.Write([]byte(key)) // a hash takes all that is written to it
		shards[int64(h.Sum32())%int64(len(shards))][key] = value
	}
	for i, shard := range shards {
		o.shard(fmt.Sprintf("%s/%d", name, i), shard)
	}
	return len(shards)
}

// prefixDigits returns how many leading hex digits cut this many hashes into
// shards of a handy size. There are at most 4,096 shards.
func prefixDigits(hashes int) int {
	digits := 1
	for digits < 3 && hashes>>(4*digits) > 4*rowsPerShard {
		digits++
	}
	return digits
}

// prefixOf returns the first digits of a hash, as a number.
func prefixOf(hash []byte, digits int) int {
	return (int(hash[0])<<8 | int(hash[1])) >> (16 - 4*digits)
}
