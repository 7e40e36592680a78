package chain

import (
	"cmp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A step's checkout has only the tip, and pays for each older commit that is
// read. This file gives the answers of the whole graph from the recent past.

const (
	// maxNear is how far back it looks, in commits of one line.
	maxNear = 256
	// nearBytes is how much a chain reads in this way before the graph takes over.
	nearBytes = 64 << 20
)

// A spine is the tip and its first parents, with their distances from it.
type spine map[object.ID]int

func (s spine) has(id object.ID) bool { _, ok := s[id]; return ok }

// nearBranch returns what [Chain.branch] would find with the graph, or nil if
// it cannot tell. A commit that descends from one of the spine is no ancestor of
// that one. So if main has it, a later commit of the spine has merged it.
func (c *Chain) nearBranch(heads []object.ID, limit bound) *Branch {
	line, places := []object.ID{c.tip.id}, spine{c.tip.id: 0}
	var others [][]object.ID // the other parents of each
	for n := 1; n <= maxNear; n *= 2 {
		for len(line) < n {
			commit, err := c.Repo.Commit(line[len(line)-1])
			if err != nil || isRoot(commit) {
				break // the heads may end on what there is
			}
			places[commit.Parents[0]] = len(line)
			line, others = append(line, commit.Parents[0]), append(others, commit.Parents[1:])
		}
		_, oldest, ok := c.beside(places, heads, n+1)
		if !ok {
			continue
		}
		merged, _, ok := c.beside(places, slices.Concat(others[:oldest]...), n+1)
		if !ok {
			continue
		}
		b, err := c.branchUntil(heads, func(id object.ID) bool { return places.has(id) || merged[id] }, limit)
		// Only the graph can order commits beside the spine.
		if err != nil || len(b.BuiltOn) > 1 && slices.ContainsFunc(b.BuiltOn, func(id object.ID) bool { return merged[id] }) {
			return nil
		}
		slices.SortFunc(b.BuiltOn, func(x, y object.ID) int { return cmp.Compare(places[x], places[y]) })
		return b
	}
	return nil
}

// beside returns what heads reach before the spine, and the oldest place at which
// they meet it. It reports whether every path does so within some steps.
func (c *Chain) beside(s spine, heads []object.ID, steps int) (found map[object.ID]bool, oldest int, ok bool) {
	found = map[object.ID]bool{}
	for step := 0; len(heads) > 0; step++ {
		var parents []object.ID
		for _, id := range heads {
			if oldest = max(oldest, s[id]); s.has(id) || found[id] {
				continue
			} else if step == steps || c.nearRead > nearBytes {
				return nil, 0, false
			}
			commit, err := c.Repo.Commit(id)
			if err != nil {
				c.nearRead = nearBytes + 1 // the graph's walk reports it
				return nil, 0, false
			} else if isRoot(commit) {
				return nil, 0, false
			}
			c.nearRead += commit.Size
			found[id], parents = true, append(parents, commit.Parents...)
		}
		heads = parents
	}
	return found, oldest, true
}

// recordedHeight counts on from the last record that an audit holds to its
// height, which is one that was not rebased. It returns 0 if none is near.
//
// The history up to the tip must have passed: settle builds on no other, and
// starts its audits from no other.
func (c *Chain) recordedHeight() (int64, error) {
	var since []object.ID
	for l := c.tip; len(since) < maxNear; {
		before, err := c.before(l)
		if err != nil || before == nil {
			return 0, err
		}
		record, err := recordIn(c.Repo, l.tree)
		if err != nil || record == nil {
			return 0, err
		}
		if record.Parent == before.id {
			slices.Reverse(since)
			return c.heightAfter(l.id, record.Height, since)
		}
		since, l = append(since, l.id), before
	}
	return 0, nil
}

// heightAfter adds what each commit of a line brings to the height of the one before it.
func (c *Chain) heightAfter(previous object.ID, height int64, line []object.ID) (int64, error) {
	for _, id := range line {
		then, err := At(c.Repo, previous)
		if err != nil {
			return 0, err
		}
		b := then.nearBranch([]object.ID{id}, stepBound)
		if b == nil {
			return 0, nil
		}
		previous, height = id, height+int64(len(b.Commits))
	}
	return height, nil
}
