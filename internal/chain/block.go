package chain

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
)

// A Block is a block in the making, on top of a chain's tip.
type Block struct {
	chain *Chain
	// State is the tip's, with the entries so far applied. The next entry is
	// judged against it.
	State   *ledger.State
	Entries []ledger.Entry
	titles  []string
}

// NewBlock starts an empty block.
func (c *Chain) NewBlock() (*Block, error) {
	s, err := c.State()
	if err != nil {
		return nil, err
	}
	return &Block{chain: c, State: s}, nil
}

// Fits reports whether the block has room for a proposal of this kind.
func (b *Block) Fits(kind ledger.Kind) bool {
	return len(b.Entries) == 0 || len(b.Entries) < ledger.MaxEntries && !kind.Alone() && !b.Entries[0].Kind.Alone()
}

// Add takes in a pull request whose verdict was given for b.State.
func (b *Block) Add(pull int, head object.ID, author ledger.Account, v *ledger.Verdict, votes []ledger.Vote) error {
	body, err := v.Body()
	if err != nil {
		return err
	}
	b.State = ledger.Apply(b.State, v)
	b.Entries = append(b.Entries, ledger.Entry{
		Pull: pull, Head: head, Author: author.Login, AuthorID: author.ID, Kind: v.Kind, Body: body, ID: v.ID, Votes: votes,
	})
	b.titles = append(b.titles, fmt.Sprintf("#%d %s", pull, v.Title()))
	return nil
}

// Seal returns the block's commit, which is in memory until the repository is
// flushed. Its tree is the applied state, not a merge. The heads are parents
// so that the forge shows their pull requests as merged.
func (b *Block) Seal(now time.Time) (object.ID, error) {
	c := b.chain
	parents := []object.ID{c.tip.id}
	for _, e := range b.Entries {
		parents = append(parents, e.Head)
	}
	tree, err := c.Repo.Edit(c.tip.tree, b.State.Edits())
	if err != nil {
		return object.ID{}, err
	}
	brought, err := c.branch(parents[1:], stepBound)
	if err != nil {
		return object.ID{}, err
	}
	record, err := c.Header(tree, len(brought.Commits)+1, b.State.Policy.Format, nil)
	if err != nil {
		return object.ID{}, err
	}
	record.Entries = b.Entries
	if tree, err = c.Repo.Edit(tree, []object.Edit{{Path: ledger.RecordPath, Data: ledger.FormatRecord(record)}}); err != nil {
		return object.ID{}, err
	}
	tip, err := c.Repo.Commit(c.tip.id)
	if err != nil {
		return object.ID{}, err
	}
	dated, err := c.Dated()
	if err != nil {
		return object.ID{}, err
	}
	// Whichever clock is wrong, an audit fails a block that goes back in time.
	now = slices.MaxFunc([]time.Time{now, tip.Committed, dated}, time.Time.Compare)
	by := gitdb.Author{Name: "github-actions[bot]", Email: "41898282+github-actions[bot]@users.noreply.github.com", When: now.UTC()}
	message := fmt.Sprintf("block %d: %s\n\n%s", record.Height, text.Count(len(b.Entries), "proposal"), strings.Join(b.titles, "\n"))
	return c.Repo.WriteCommit(tree, parents, by, message)
}

// Header returns the record, less its entries, of a block with this tree that
// follows the tip and brings so many commits, itself included. Changes, if not
// nil, is how the tree differs from the tip's.
func (c *Chain) Header(tree object.ID, commits int, format ledger.Format, changes []object.Change) (*ledger.Record, error) {
	height, err := c.Height()
	if err != nil {
		return nil, err
	}
	r := &ledger.Record{Version: ledger.RecordVersion, Parent: c.tip.id, Height: height + int64(commits)}
	if r.Coins, err = c.coinsTree(tree); err != nil {
		return nil, err
	}
	if changes != nil {
		c.roots.follow(c.tip.coins, r.Coins, changes)
	}
	r.Root, err = c.rootOf(r.Coins, format)
	return r, err
}

// Propose returns a commit on top of the tip that makes some edits. It is in
// memory until the repository is flushed, and can be judged at once.
func (c *Chain) Propose(edits []object.Edit, by gitdb.Author, message string) (object.ID, error) {
	tree, err := c.Repo.Edit(c.tip.tree, edits)
	if err != nil {
		return object.ID{}, err
	}
	return c.Repo.WriteCommit(tree, []object.ID{c.tip.id}, by, message)
}
