package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A graph is every commit that the tip reaches, with its generation: one more
// than its highest parent's. Git finds merge bases by commit dates, which a
// stranger chooses. This is exact, so a block builder and an audit cannot differ.
type graph map[object.ID]int32

func (g graph) has(id object.ID) bool { return g[id] != 0 }

func (g graph) add(commit *gitdb.Commit) {
	var highest int32
	for _, p := range commit.Parents {
		highest = max(highest, g[p])
	}
	g[commit.ID] = highest + 1
}

func (g *graph) load(repo *gitdb.Repo, tip object.ID) error {
	if *g != nil {
		return nil
	}
	repo.ExpectHistory()
	all := graph{}
	if err := walk(repo, []object.ID{tip}, all.has, noBound, all.add); err != nil {
		return err
	}
	*g = all
	return nil
}

// A bound is how many commits a walk may read, and how many bytes of them.
type bound struct{ commits, bytes int }

var (
	proposalBound = bound{ledger.MaxCommits, ledger.MaxCommitBytes}
	stepBound     = bound{MaxStep, 1 << 30}
	noBound       = bound{math.MaxInt, math.MaxInt}
)

// walk visits what heads reach without passing a known commit, parents first.
// Past its limit it wraps [object.ErrTooLarge].
func walk(repo *gitdb.Repo, heads []object.ID, known func(object.ID) bool, limit bound, visit func(*gitdb.Commit)) error {
	type frame struct {
		commit *gitdb.Commit
		todo   []object.ID
	}
	seen, size := map[object.ID]bool{}, 0
	for stack := []frame{{todo: heads}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if len(top.todo) == 0 {
			if stack = stack[:len(stack)-1]; top.commit != nil {
				visit(top.commit)
			}
			continue
		}
		id := top.todo[0]
		if top.todo = top.todo[1:]; seen[id] || known(id) {
			continue
		}
		commit, err := repo.Commit(id)
		if err != nil {
			return err
		}
		if size += commit.Size; len(seen) == limit.commits || size > limit.bytes {
			return fmt.Errorf("the branch is %w: it brings more than %d commits, or %d bytes of them", object.ErrTooLarge, limit.commits, limit.bytes)
		}
		seen[id] = true
		stack = append(stack, frame{commit, commit.Parents})
	}
	return nil
}

// A Branch is what a head would bring into main's history.
type Branch struct {
	// Commits has parents before their children, and so ends with the head.
	// It is empty if main has the head already.
	Commits []*gitdb.Commit
	// BuiltOn is their parents that main has, highest first. No later one can
	// descend from the first, so the first is a merge base.
	BuiltOn []object.ID
}

// Branch returns what a head would bring, or a refusal if that is too much.
func (c *Chain) Branch(head object.ID) (*Branch, error) {
	b, err := c.branch([]object.ID{head}, proposalBound)
	return b, refuseObjects(err)
}

// Beyond returns the commits that a head reaches and the tip does not, with
// parents before their children. Unlike [Chain.Branch], it takes a whole history.
func (c *Chain) Beyond(head object.ID) ([]*gitdb.Commit, error) {
	b, err := c.branch([]object.ID{head}, stepBound)
	if err != nil {
		return nil, err
	}
	return b.Commits, nil
}

func (c *Chain) branch(heads []object.ID, limit bound) (*Branch, error) {
	if c.graph == nil {
		if b := c.nearBranch(heads, limit); b != nil {
			return b, nil
		}
		if err := c.graph.load(c.Repo, c.tip.id); err != nil {
			return nil, mainError{err}
		}
	}
	return c.branchUntil(heads, c.graph.has, limit)
}

func (c *Chain) branchUntil(heads []object.ID, onMain func(object.ID) bool, limit bound) (*Branch, error) {
	b := new(Branch)
	err := walk(c.Repo, heads, onMain, limit, func(commit *gitdb.Commit) {
		b.Commits = append(b.Commits, commit)
		for _, p := range commit.Parents {
			if onMain(p) {
				b.BuiltOn = append(b.BuiltOn, p)
			}
		}
	})
	slices.SortFunc(b.BuiltOn, func(x, y object.ID) int { return cmp.Or(cmp.Compare(c.graph[y], c.graph[x]), x.Compare(y)) })
	b.BuiltOn = slices.Compact(b.BuiltOn)
	return b, err
}

func isRoot(commit *gitdb.Commit) bool { return len(commit.Parents) == 0 }

// A mainError marks a failure to read main's own history.
type mainError struct{ error }

func (e mainError) Unwrap() error { return e.error }

// refuseObjects turns what is wrong with a proposal's own objects into a refusal.
func refuseObjects(err error) error {
	switch _, onMain := errors.AsType[mainError](err); {
	case onMain:
		return err
	case errors.Is(err, object.ErrTooLarge):
		return ledger.Refuse(ledger.RuleTooLarge, "%v", err)
	case errors.Is(err, object.ErrMalformed):
		return ledger.Refuse(ledger.RuleMalformed, "%v", err)
	}
	return err
}
