package chain

import (
	"cmp"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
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
	if err := inspect.Walk(repo, []object.ID{tip}, all.has, inspect.NoLimit, all.add); err != nil {
		return err
	}
	*g = all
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
	b, err := c.branch([]object.ID{head}, inspect.ProposalLimit)
	return b, refuseObjects(err)
}

// Beyond returns the commits that a head reaches and the tip does not, with
// parents before their children. Unlike [Chain.Branch], it takes a whole history.
func (c *Chain) Beyond(head object.ID) ([]*gitdb.Commit, error) {
	b, err := c.branch([]object.ID{head}, inspect.StepLimit)
	if err != nil {
		return nil, err
	}
	return b.Commits, nil
}

func (c *Chain) branch(heads []object.ID, limit inspect.Limit) (*Branch, error) {
	if c.graph == nil {
		if b := c.shallowBranch(heads, limit); b != nil {
			return b, nil
		}
		if err := c.graph.load(c.Repo, c.tip.id); err != nil {
			return nil, mainError{err}
		}
	}
	return c.branchUntil(heads, c.graph.has, limit)
}

func (c *Chain) branchUntil(heads []object.ID, onMain func(object.ID) bool, limit inspect.Limit) (*Branch, error) {
	b := new(Branch)
	err := inspect.Walk(c.Repo, heads, onMain, limit, func(commit *gitdb.Commit) {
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
