package githost

import (
	"cmp"
	"slices"
)

// A node is a commit whose ancestors are all loaded, so walks cannot fail.
type node struct {
	Commit
	id        string
	parents   []*node
	depth     int // above that of every parent
	published bool
}

// node loads a commit and its history. It uses no recursion, since a history
// may be longer than a stack.
func (s *Store) node(id string) (*node, error) {
	waiting := map[string]Commit{}
	for stack := []string{id}; len(stack) > 0; {
		top := stack[len(stack)-1]
		commit, parentsDone := waiting[top]
		switch {
		case s.nodes[top] != nil:
			stack = stack[:len(stack)-1]
		case parentsDone:
			n := &node{Commit: commit, id: top}
			for _, parent := range commit.Parents {
				n.parents = append(n.parents, s.nodes[parent])
				n.depth = max(n.depth, s.nodes[parent].depth+1)
			}
			s.nodes[top] = n
		default:
			commit, err := s.readCommit(top)
			if err != nil {
				return nil, err
			}
			waiting[top] = commit
			stack = append(stack, commit.Parents...)
		}
	}
	return s.nodes[id], nil
}

// walk visits start and its ancestors once each. It passes over the parents of
// a commit for which visit returns false.
func walk(start *node, visit func(*node) bool) {
	seen := map[*node]bool{nil: true}
	for stack := []*node{start}; len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !seen[n] && visit(n) {
			stack = append(stack, n.parents...)
		}
		seen[n] = true
	}
}

func (s *Store) publish(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	walk(s.nodes[id], func(n *node) bool {
		fresh := !n.published
		n.published = true
		return fresh
	})
}

// Published reports whether a ref in the network has ever reached the commit.
// One that was only stored, as by a refused push, is not published.
func (s *Store) Published(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.nodes[id] != nil && s.nodes[id].published
}

// Contains reports whether commit is tip or one of its ancestors. Here and in
// Compare, a commit counts only once a ref, CheckRef or Commit has named it.
func (s *Store) Contains(tip, commit string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	target, found := s.nodes[commit], false
	if target == nil {
		return false
	}
	walk(s.nodes[tip], func(n *node) bool {
		found = found || n == target
		return !found && n.depth > target.depth
	})
	return found
}

// Compare returns the newest common ancestor of two commits, if they have one,
// and the commits that only head has, parents first.
func (s *Store) Compare(base, head string) (mergeBase string, ahead []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	inBase := map[*node]bool{}
	walk(s.nodes[base], func(n *node) bool {
		inBase[n] = true
		return true
	})
	var common, own []*node
	walk(s.nodes[head], func(n *node) bool {
		if inBase[n] {
			common = append(common, n)
		} else {
			own = append(own, n)
		}
		return !inBase[n]
	})
	byDepth := func(a, b *node) int { return cmp.Or(a.depth-b.depth, cmp.Compare(a.id, b.id)) }
	if len(common) > 0 {
		mergeBase = slices.MaxFunc(common, byDepth).id
	}
	slices.SortFunc(own, byDepth)
	for _, n := range own {
		ahead = append(ahead, n.id)
	}
	return mergeBase, ahead
}
