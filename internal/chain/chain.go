// Package chain turns git objects into the states, proposals and blocks that
// package ledger speaks of.
//
// It owns main's line, and the building of blocks. It may call gitdb, ledger and
// its own subpackages: inspect for facts about single commits, and mainline for
// merges that were made by hand.
package chain

import (
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// ErrNoLedger means that a commit holds no coin, so that there is nothing to judge against.
var ErrNoLedger = hint.With(errors.New("this repository holds no coin yet"),
	"found a ledger with `gitcoin init`, or name a clone of one with --repo")

// A Chain is main's history up to a tip. It reads no more of it than the
// questions put to it need, and is not safe for concurrent use.
type Chain struct {
	Repo *gitdb.Repo

	tip   *link
	links map[object.ID]*link // the part of main's line read so far
	last  *link               // the oldest of those
	state *ledger.State       // at the tip, or where it was last asked for

	graph  graph
	height int64 // 0 until known
	roots  roots

	owners   *coinindex.Index // nil until a pay slip needs it
	ownersAt object.ID        // the utxo tree that it is of

	shallowBytes int // see [maxShallowBytes]
}

// A link is one commit of main's line.
type link struct {
	id, tree object.ID
	parent   *link // see [Previous]; nil until read
	index    int   // grows towards the tip

	coins   object.ID // the utxo tree
	founded bool      // it holds a coin
	held    *held     // nil until asked for
	moves   *int      // nil until [Chain.movesAt] has read the policy
	dated   time.Time // zero until [Chain.Dated] knows
}

// At returns the chain that ends at tip.
func At(repo *gitdb.Repo, tip object.ID) (*Chain, error) {
	c := &Chain{Repo: repo, links: map[object.ID]*link{}}
	var err error
	if c.tip, err = c.newLink(tip, 0); err != nil {
		return nil, err
	}
	c.last = c.tip
	return c, nil
}

func (c *Chain) newLink(id object.ID, index int) (*link, error) {
	commit, err := c.Repo.Commit(id)
	if err != nil {
		return nil, err
	}
	l := &link{id: id, tree: commit.Tree, index: index}
	if l.coins, err = c.coinsTree(commit.Tree); err != nil {
		return nil, err
	}
	if l.founded, err = HoldsCoin(c.Repo, commit.Tree); err != nil {
		return nil, err
	}
	c.links[l.id] = l
	return l, nil
}

func (c *Chain) coinsTree(tree object.ID) (object.ID, error) {
	f, err := c.Repo.Stat(tree, ledger.CoinsDir)
	if f.Mode != object.Dir {
		return object.ID{}, err
	}
	return f.ID, err
}

// HoldsCoin reports whether a tree is that of a founded ledger.
func HoldsCoin(repo *gitdb.Repo, tree object.ID) (bool, error) {
	for f, err := range repo.Files(tree, ledger.CoinsDir) {
		if err != nil || !ledger.IsPlaceholder(f.Path) {
			return err == nil, err
		}
	}
	return false, nil
}

// before returns the link before l, or nil if l is the genesis.
func (c *Chain) before(l *link) (*link, error) {
	if l.parent == nil {
		previous, err := Previous(c.Repo, l.id)
		if err != nil || previous.IsZero() {
			return nil, err
		}
		if l.parent, err = c.newLink(previous, l.index-1); err != nil {
			return nil, err
		}
		c.last = l.parent
	}
	if !l.parent.founded {
		return nil, nil
	}
	return l.parent, nil
}

// Tip returns the last commit.
func (c *Chain) Tip() object.ID { return c.tip.id }

// Tree returns the tip's tree.
func (c *Chain) Tree() object.ID { return c.tip.tree }

// State returns the ledger at the tip, or [ErrNoLedger].
func (c *Chain) State() (*ledger.State, error) {
	s, err := c.PastState()
	if err == nil && s.KeysBroken != nil {
		return nil, hint.With(fmt.Errorf("the ledger at %s cannot be read: %w", c.tip.id.Short(), s.KeysBroken), "a maintainer must correct that file")
	}
	return s, err
}

// PastState is like State, for a replay that may pass through a state with KeysBroken.
func (c *Chain) PastState() (*ledger.State, error) {
	if !c.tip.founded {
		return nil, ErrNoLedger
	}
	s, err := ledger.Load(c.Repo, history{c, c.tip}, c.tip.tree, c.state)
	if err != nil {
		err = fmt.Errorf("the ledger at %s cannot be read: %w", c.tip.id.Short(), err)
		if errors.Is(err, ledger.ErrUpgrade) {
			err = hint.With(err, "`gitcoin audit` tells whether that policy was voted in; if it was not, `gitcoin repair` undoes it")
		}
		return nil, err
	}
	c.state = s
	return s, nil
}

// Height returns the number of commits that the tip reaches, itself included.
// Where the clone lacks some of them, it goes by [Chain.recordedHeight].
func (c *Chain) Height() (_ int64, err error) {
	if c.height == 0 && (c.Repo.Shallow || c.Repo.Deepens()) {
		if c.height, err = c.recordedHeight(); err != nil {
			return 0, err
		}
	}
	if c.height == 0 {
		if err := c.graph.load(c.Repo, c.tip.id); err != nil {
			return 0, err
		}
		c.height = int64(len(c.graph))
	}
	return c.height, nil
}

// AssumeHeight spares a count of the whole history, for a caller who has made one.
func (c *Chain) AssumeHeight(height int64) { c.height = height }

// Twin returns another chain with the same tip and height, for another
// goroutine. Any digests pass to it.
func (c *Chain) Twin() (*Chain, error) {
	height, err := c.Height()
	if err != nil {
		return nil, err
	}
	twin, err := At(c.Repo, c.tip.id)
	if err == nil {
		twin.height, twin.roots.digests, c.roots.digests = height, c.roots.digests, nil
	}
	return twin, err
}

// A Step is a commit that could follow the tip, and all that it would bring.
type Step struct {
	*gitdb.Commit
	Branch  *Branch
	Changes []object.Change
}

// Step reads a commit that follows the tip on main's line.
func (c *Chain) Step(id object.ID) (*Step, error) {
	commit, err := c.Repo.Commit(id)
	if err != nil {
		return nil, err
	}
	if previous, err := Previous(c.Repo, id); err != nil {
		return nil, err
	} else if previous != c.tip.id {
		return nil, fmt.Errorf("%s does not follow %s", id.Short(), c.tip.id.Short())
	}
	s := &Step{Commit: commit}
	if s.Branch, err = c.branch([]object.ID{id}, inspect.StepLimit); err != nil {
		return nil, err
	}
	s.Changes, err = c.Repo.Diff(c.tip.tree, commit.Tree, inspect.MaxStep)
	expect(c.Repo, s.Changes)
	return s, err
}

// expect readies a repository for the reading of both sides of some changes.
func expect(repo *gitdb.Repo, changes []object.Change) {
	if repo.Deepens() {
		for _, c := range changes {
			repo.Expect(c.Old, c.New)
		}
	}
}

// Advance makes a step the tip.
func (c *Chain) Advance(s *Step) error {
	l, err := c.newLink(s.ID, c.tip.index+1)
	if err != nil {
		return err
	}
	c.roots.follow(c.tip.coins, l.coins, s.Changes)
	l.parent, c.tip = c.tip, l
	if c.height != 0 {
		c.height += int64(len(s.Branch.Commits))
	}
	if c.graph != nil {
		for _, commit := range s.Branch.Commits {
			c.graph.add(commit)
		}
	}
	return nil
}
