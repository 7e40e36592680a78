package zk

import (
	"context"
	"runtime"
	"sync"

	"github.com/gitcoin/gitcoin/internal/text"
)

// A node is what is kept of a commit.
type node struct {
	id      ID
	parents []int // places in the walk
	signing
}

// walk tallies the history of the heads. It asks next for the commits breadth
// first: the heads, then each commit's parents as it lists them, and each
// commit once. Prover and verifier differ only in next.
func walk(ctx context.Context, heads Heads, keyring Keyring, next func(ID) ([]byte, error)) (*Tally, error) {
	if err := heads.check(); err != nil {
		return nil, err
	}
	type job struct {
		*node
		commit []byte
	}
	// Signatures are nearly all the work, and the order does not depend on them.
	jobs := make(chan job, 16)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for j := range jobs {
				j.signing = examine(j.commit, j.id, keyring)
			}
		})
	}
	nodes, err := traverse(ctx, heads, next, func(n *node, commit []byte) { jobs <- job{n, commit} })
	close(jobs)
	workers.Wait()
	if err != nil {
		return nil, err
	}
	return count(nodes, heads, keyring)
}

func traverse(ctx context.Context, heads Heads, next func(ID) ([]byte, error), visit func(*node, []byte)) ([]*node, error) {
	var nodes []*node
	places := map[ID]int{}
	place := func(id ID) int {
		at, known := places[id]
		if !known {
			at = len(nodes)
			places[id], nodes = at, append(nodes, &node{id: id})
		}
		return at
	}
	for _, head := range heads {
		place(head)
	}
	for i := 0; i < len(nodes); i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := nodes[i]
		commit, err := next(n.id)
		if err != nil {
			return nil, err
		}
		if !n.id.names(commit) {
			return nil, refuse("what stands for the commit %s has another hash: a commit is missing, added or altered", n.id)
		}
		parents, ok := parentsOf(commit, n.id)
		if !ok {
			return nil, refuse("the commit %s is malformed", n.id)
		}
		for _, parent := range parents {
			n.parents = append(n.parents, place(parent))
		}
		visit(n, commit)
	}
	return nodes, nil
}

// count gives each key the most that it signed in the history of any one head.
// The heads are the first nodes.
func count(nodes []*node, heads Heads, keyring Keyring) (*Tally, error) {
	t := &Tally{heads: heads, keyring: keyring.digest(), signed: map[Key]int{}, Census: Census{Kinds: map[Kind]int{}}}
	sound := map[Key]bool{}
	for _, n := range nodes {
		if n.kind.Counts() {
			if _, known := sound[n.key]; !known {
				sound[n.key] = primeOrder(n.key)
			}
			if !sound[n.key] {
				n.kind = Invalid
			}
		}
		if len(sound) > MaxKeys {
			return nil, refuse("the history has more than the limit of %s keys", text.Number(MaxKeys))
		}
		t.Census.Commits++
		t.Census.Kinds[n.kind]++
		if n.reapplied && len(n.parents) < 2 && !n.kind.Counts() {
			t.Census.Reapplied++
		}
	}
	for head := range heads {
		signed, counted := map[Key]int{}, map[deed]bool{}
		reached := make([]bool, len(nodes))
		for todo := []int{head}; len(todo) > 0; {
			at := todo[len(todo)-1]
			if todo = todo[:len(todo)-1]; reached[at] {
				continue
			}
			n := nodes[at]
			reached[at], todo = true, append(todo, n.parents...)
			if n.kind.Counts() && !counted[n.deed] {
				counted[n.deed] = true
				signed[n.key]++
				t.signed[n.key] = max(t.signed[n.key], signed[n.key])
			}
		}
	}
	return t, nil
}
