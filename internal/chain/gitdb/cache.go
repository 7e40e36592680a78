package gitdb

import "github.com/gitcoin/gitcoin/internal/object"

const (
	// generationBytes must hold a whole chain of deltas of a large utxo tree,
	// or walking history forward would rebuild that chain at every commit.
	generationBytes = 96 << 20
	entryOverhead   = 128
)

// A cacheKey is a place in a pack, or else the id of a loose object.
type cacheKey struct {
	place uint64
	id    object.ID
}

// A cache keeps recently used objects in two generations, and drops the older
// when the younger is full. A hit costs one map lookup and no list upkeep.
type cache struct {
	young, old map[cacheKey]raw
	bytes      int
}

func (c *cache) get(key cacheKey) (raw, bool) {
	o, ok := c.young[key]
	if !ok {
		if o, ok = c.old[key]; ok {
			c.put(key, o)
		}
	}
	return o, ok
}

func (c *cache) put(key cacheKey, o raw) {
	if c.young == nil || c.bytes > generationBytes {
		c.young, c.old, c.bytes = map[cacheKey]raw{}, c.young, 0
	}
	c.young[key] = o
	c.bytes += len(o.data) + entryOverhead
}
