package site

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/fnv"
	"io"
	"runtime"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/klauspost/compress/gzip"
)

const (
	ledgerPath  = "ledger.json"
	summaryPath = "data/summary.json"
)

// rowsPerShard keeps a shard's JSON near 100 kB: one request for a page of a
// table, and a few hundred files for 100,000 transfers.
const rowsPerShard = 500

// A sink makes a file, and has write fill it. It is called concurrently.
type sink func(name string, write func(io.Writer) error) error

// whole returns a sink that hands each file to put, one at a time.
func whole(put func(name string, data []byte) error) sink {
	var turn sync.Mutex
	return func(name string, write func(io.Writer) error) error {
		var data bytes.Buffer
		if err := write(&data); err != nil {
			return err
		}
		turn.Lock()
		defer turn.Unlock()
		return put(name, data.Bytes())
	}
}

// An output writes a site's files, as many at once as there are cores, so that
// no more than those are ever in memory. It keeps the first error, so that its
// callers can write in a row and check once.
type output struct {
	sink sink
	// shards names a folder after the commit, so that no cache can give a page
	// the shards of two snapshots.
	shards string
	files  int

	jobs    chan func() error
	workers sync.WaitGroup
	mu      sync.Mutex
	err     error
}

func newOutput(to sink, shards string) *output {
	o := &output{sink: to, shards: shards, jobs: make(chan func() error)}
	for range runtime.GOMAXPROCS(0) {
		o.workers.Go(func() {
			for job := range o.jobs {
				if o.fail(nil) == nil {
					_ = o.fail(job()) // close returns it
				}
			}
		})
	}
	return o
}

// fail returns the first error that it was ever given.
func (o *output) fail(err error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.err = cmp.Or(o.err, err)
	return o.err
}

// close waits for the last file.
func (o *output) close() error {
	close(o.jobs)
	o.workers.Wait()
	return o.err
}

// stream returns before write is called, so nothing that it reads may change.
func (o *output) stream(name string, write func(io.Writer) error) {
	o.files++
	o.jobs <- func() error { return o.sink(name, write) }
}

func (o *output) file(name string, data []byte) {
	o.stream(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// encode writes a nil list as an empty one. A finding may quote bytes that are no text.
func encode(w io.Writer, v any) error {
	return json.MarshalWrite(w, v, json.Deterministic(true), jsontext.AllowInvalidUTF8(true), jsontext.EscapeForHTML(true))
}

var packers = sync.Pool{New: func() any {
	z, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is a valid one
	return z
}}

// shard packs its JSON, since Pages limits the bytes that it stores.
func (o *output) shard(name string, v any) {
	o.stream("data/"+o.shards+"/"+name+".json.gz", func(w io.Writer) error {
		z := packers.Get().(*gzip.Writer)
		defer packers.Put(z)
		z.Reset(w)
		return cmp.Or(encode(z, v), z.Close())
	})
}

// A list is rows in order, cut into the shards name/0, name/1 and so on.
type list struct {
	Rows     int `json:"rows"`
	PerShard int `json:"per_shard"`
}

func writeList[T any](o *output, name string, rows int, row func(place int) T) list {
	for first := 0; first < rows; first += rowsPerShard {
		shard := make([]T, min(rowsPerShard, rows-first))
		for i := range shard {
			shard[i] = row(first + i)
		}
		o.shard(fmt.Sprintf("%s/%d", name, first/rowsPerShard), shard)
	}
	return list{rows, rowsPerShard}
}

func writeSlice[T any](o *output, name string, rows []T) list {
	return writeList(o, name, len(rows), func(i int) T { return rows[i] })
}

// deal returns the places of the rows that go into each of so many shards.
func deal[T any](rows []T, shards int, shardOf func(T) int) [][]int {
	places := make([][]int, shards)
	for i, row := range rows {
		shard := shardOf(row)
		places[shard] = append(places[shard], i)
	}
	return places
}

// writeTable spreads rows over shards by the FNV-1a hash of their keys, and
// returns how many shards there are. Weight is what they come to in rows of a
// list. Add returns a key's value with one more row in it.
func writeTable[T, V any](o *output, name string, rows []T, weight int, key func(T) string, add func(V, T) V) int {
	shards := max(1, min(len(rows), weight/rowsPerShard))
	for i, places := range deal(rows, shards, func(row T) int {
		h := fnv.New32a()
		_, _ = h.Write([]byte(key(row))) // a hash takes all that is written to it
		return int(int64(h.Sum32()) % int64(shards))
	}) {
		shard := make(map[string]V, len(places))
		for _, place := range places {
			k := key(rows[place])
			shard[k] = add(shard[k], rows[place])
		}
		o.shard(fmt.Sprintf("%s/%d", name, i), shard)
	}
	return shards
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
