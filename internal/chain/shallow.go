package chain

import (
	"cmp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A step's checkout has only the tip, and pays for each older commit that is
// read. This file gives the answers of the whole graph from the recent past.

const (
	// maxRecent is how many commits of one line count as the recent past.
	maxRecent = 256
	// maxShallowBytes is how much a chain reads in this way before the graph takes over.
	maxShallowBytes = 64 << 20
)

// A trunk is the tip and its first parents, as far as they have been read.
type trunk struct {
	// depths has the distance of each from the tip.
	depths map[object.ID]int
	// oldest is the last that was read.
	oldest object.ID
	// otherParents has, by depth, the parents of each besides its first.
	otherParents [][]object.ID
}

func (t *trunk) has(id object.ID) bool {
	_, ok := t.depths[id]
	return ok
}

// extend reads first parents until a trunk has so many commits. It stops early
// at one that it cannot read, since a branch may begin at a later one.
func (c *Chain) extend(t *trunk, length int) {
	for len(t.otherParents)+1 < length {
		commit, err := c.Repo.Commit(t.oldest)
		if err != nil || inspect.IsRoot(commit) {
			return
		}
		t.otherParents = append(t.otherParents, commit.Parents[1:])
		t.oldest = commit.Parents[0]
		t.depths[t.oldest] = len(t.otherParents)
	}
}

// shallowBranch returns what [Chain.branch] would find with the graph, or nil
// if the recent past cannot tell. It looks twice as far back each time.
//
// It must know which commits main has. A commit that descends from one of the
// trunk is no ancestor of that one. So if main has it, a later commit of the
// trunk has merged it.
func (c *Chain) shallowBranch(heads []object.ID, limit inspect.Limit) *Branch {
	t := &trunk{depths: map[object.ID]int{c.tip.id: 0}, oldest: c.tip.id}
	for length := 1; length <= maxRecent; length *= 2 {
		c.extend(t, length)
		_, depth, ok := c.walkToTrunk(t, heads, length+1)
		if !ok {
			continue
		}
		merged, _, ok := c.walkToTrunk(t, slices.Concat(t.otherParents[:depth]...), length+1)
		if ok {
			return c.branchOff(t, merged, heads, limit)
		}
	}
	return nil
}

// branchOff returns what heads bring, given that main is a trunk and the
// commits that it has merged. It returns nil if only the graph can tell.
func (c *Chain) branchOff(t *trunk, merged map[object.ID]bool, heads []object.ID, limit inspect.Limit) *Branch {
	isMerged := func(id object.ID) bool { return merged[id] }
	onMain := func(id object.ID) bool { return t.has(id) || merged[id] }
	b, err := c.branchUntil(heads, onMain, limit)
	if err != nil {
		return nil
	}
	// Depths order only the commits of the trunk.
	if len(b.BuiltOn) > 1 && slices.ContainsFunc(b.BuiltOn, isMerged) {
		return nil
	}
	slices.SortFunc(b.BuiltOn, func(x, y object.ID) int { return cmp.Compare(t.depths[x], t.depths[y]) })
	return b
}

// walkToTrunk returns the commits that heads reach before a trunk, and the
// greatest depth at which they meet it. It reports whether every path meets the
// trunk within so many steps.
func (c *Chain) walkToTrunk(t *trunk, heads []object.ID, steps int) (found map[object.ID]bool, depth int, ok bool) {
	found = map[object.ID]bool{}
	for step := 0; len(heads) > 0; step++ {
		var parents []object.ID
		for _, id := range heads {
			if t.has(id) {
				depth = max(depth, t.depths[id])
				continue
			}
			if found[id] {
				continue
			}
			if step == steps || c.shallowBytes > maxShallowBytes {
				return nil, 0, false
			}
			commit, err := c.Repo.Commit(id)
			if err != nil {
				// This leaves every later question to the graph, which reports the error.
				c.shallowBytes = maxShallowBytes + 1
				return nil, 0, false
			}
			if inspect.IsRoot(commit) {
				return nil, 0, false
			}
			c.shallowBytes += commit.Size
			found[id] = true
			parents = append(parents, commit.Parents...)
		}
		heads = parents
	}
	return found, depth, true
}

// recordedHeight counts on from the last record that an audit holds to its
// height, which is one that was not rebased. It returns 0 if none is recent.
//
// The history up to the tip must have passed: settle builds on no other, and
// starts its audits from no other.
func (c *Chain) recordedHeight() (int64, error) {
	var later []object.ID
	l := c.tip
	for len(later) < maxRecent {
		before, err := c.before(l)
		if err != nil || before == nil {
			return 0, err
		}
		record, err := recordIn(c.Repo, l.tree)
		if err != nil || record == nil {
			return 0, err
		}
		if record.Parent == before.id {
			slices.Reverse(later)
			return c.heightAfter(l.id, record.Height, later)
		}
		later = append(later, l.id)
		l = before
	}
	return 0, nil
}

// heightAfter returns the height at the end of a line, given that of the commit
// before it. It returns 0 if the recent past cannot tell.
func (c *Chain) heightAfter(previous object.ID, height int64, line []object.ID) (int64, error) {
	for _, id := range line {
		earlier, err := At(c.Repo, previous)
		if err != nil {
			return 0, err
		}
		b := earlier.shallowBranch([]object.ID{id}, inspect.StepLimit)
		if b == nil {
			return 0, nil
		}
		height += int64(len(b.Commits))
		previous = id
	}
	return height, nil
}
