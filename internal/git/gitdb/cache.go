package gitdb

import (
	"sync"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A place is a pack's number and an offset in it.
type place int64

// caches hold what was read lately.
type caches struct {
	// wholes has objects that a pack stores whole, and patched what deltas made
	// of them. The first cost most to read, and are needed longest.
	wholes, patched cache[place, raw]
	// These two spare the search of an index, and the decoding.
	objects cache[object.ID, raw]
	commits cache[object.ID, *Commit]
}

func newCaches() *caches {
	c := new(caches)
	c.wholes.limit, c.patched.limit, c.objects.limit, c.commits.limit = 64<<20, 24<<20, 16<<20, 2<<20
	c.patched.fewest = 256 // since one utxo tree of format 1 can have megabytes
	return c
}

// A sized value knows about how many bytes it holds.
type sized interface{ bytes() int }

func (o raw) bytes() int { return len(o.data) }

func (c *Commit) bytes() int { return c.Size }

// A cache keeps two generations, and drops the older when the younger is full.
// A hit costs one lookup and no upkeep of a list.
type cache[K comparable, V sized] struct {
	mu          sync.Mutex
	young, old  map[K]V
	used, limit int // bytes in the younger
	fewest      int // values that it takes all the same, up to thrice the limit
}

func (c *cache[K, V]) get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	v, ok := c.young[key]
	if !ok {
		if v, ok = c.old[key]; ok {
			c.add(key, v)
		}
	}
	return v, ok
}

func (c *cache[K, V]) put(key K, v V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.add(key, v)
}

func (c *cache[K, V]) add(key K, v V) {
	const overhead = 128
	if c.young == nil || c.used > c.limit && len(c.young) >= c.fewest || c.used > 3*c.limit {
		clear(c.old)
		if c.young, c.old, c.used = c.old, c.young, 0; c.young == nil {
			c.young = map[K]V{}
		}
	}
	c.young[key] = v
	c.used += v.bytes() + overhead
}
