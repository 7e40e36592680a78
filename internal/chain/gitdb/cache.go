package gitdb

import (
	"sync"

	"github.com/gitcoin/gitcoin/internal/object"
)

const (
	// baseBytes must hold a whole chain of deltas of a large utxo tree, or
	// walking history forward would rebuild that chain at every commit.
	baseBytes     = 80 << 20
	recentBytes   = 16 << 20
	entryOverhead = 128
)

// A place is a pack's number and an offset in it.
type place int64

// A cache keeps objects by their place, for the deltas that build on them, and
// the last few by id, which spares the search of an index.
type cache struct {
	bases generations[place]
	byID  generations[object.ID]
}

func (c *cache) get(at place) (raw, bool) { return c.bases.get(at, baseBytes) }

func (c *cache) put(at place, o raw) { c.bases.put(at, o, baseBytes) }

func (c *cache) recent(id object.ID) (raw, bool) { return c.byID.get(id, recentBytes) }

func (c *cache) remember(id object.ID, o raw) { c.byID.put(id, o, recentBytes) }

// generations drops the older of two maps when the younger is full. A hit
// costs one lookup and no upkeep of a list.
type generations[K comparable] struct {
	mu         sync.Mutex
	young, old map[K]raw
	bytes      int
}

func (g *generations[K]) get(key K, limit int) (raw, bool) {
	g.mu.Lock()
	o, young := g.young[key]
	old := false
	if !young {
		o, old = g.old[key]
	}
	g.mu.Unlock()
	if old {
		g.put(key, o, limit)
	}
	return o, young || old
}

func (g *generations[K]) put(key K, o raw, limit int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.young == nil || g.bytes > limit {
		clear(g.old)
		if g.young, g.old, g.bytes = g.old, g.young, 0; g.young == nil {
			g.young = map[K]raw{}
		}
	}
	g.young[key] = o
	g.bytes += len(o.data) + entryOverhead
}
