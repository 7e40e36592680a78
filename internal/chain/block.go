package chain

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Block is a block in the making, on top of a chain's tip.
type Block struct {
	chain *Chain
	Date  time.Time
	// State is the tip's, with the entries so far applied. The next entry is
	// judged against it.
	State   *ledger.State
	Entries []ledger.Entry
	// Returns are the returns that [Block.Fill] has made, before any entry.
	Returns []*ledger.Verdict

	// PutsOff, if set, reports whether an account's return must wait for a later block.
	// It is for a builder who cannot offer every registration that may be ready.
	PutsOff func(account string) bool

	// ahead is the error of [Chain.CheckDate]. While it is set, the block takes
	// only a reset of the clock.
	ahead error

	holdings            *holdings
	titles              []string
	pulls, coins, bytes int
}

// A block of slips stops growing where a full one of pull requests would, so
// that its record stays readable and a ledger of format 1 can still be upgraded.
const (
	maxBlockCoins = ledger.MaxPulls * txbody.MaxPayments
	maxBlockBytes = ledger.MaxPulls * txbody.MaxLength
)

// voteOverhead is more than a record spends on one vote besides its voter and signature.
const voteOverhead = 128

// NewBlock starts an empty block.
func (c *Chain) NewBlock(now time.Time) (*Block, error) {
	s, err := c.State()
	if err != nil {
		return nil, err
	}
	date, err := c.NextDate(now)
	if err != nil {
		return nil, err
	}
	ahead := c.CheckDate(now)
	if ahead != nil && !errors.Is(ahead, ErrDatedAhead) {
		return nil, ahead
	}
	return &Block{chain: c, Date: date, State: s, ahead: ahead, holdings: newHoldings(c)}, nil
}

// waitsForReset reports whether a proposal cannot land at the block's date,
// because the ledger is dated far ahead.
func (b *Block) waitsForReset(v *ledger.Verdict) bool {
	if b.ahead == nil {
		return false
	}
	if v.Policy == nil {
		return true
	}
	to, resets := b.State.Policy.ResetsClock(*v.Policy)
	return !resets || to.After(b.Date)
}

// Empty reports whether the block has neither an entry nor a return, and so cannot be sealed.
func (b *Block) Empty() bool { return len(b.Entries)+len(b.Returns) == 0 }

// full reports whether the block can take nothing more.
func (b *Block) full() bool {
	if len(b.Entries) > 0 && b.Entries[0].Kind.Alone() {
		return true
	}
	return len(b.Entries) == ledger.MaxEntries || b.coins > maxBlockCoins || b.bytes > maxBlockBytes
}

// apply moves the block's state past a verdict. The title is its line in the commit's message.
func (b *Block) apply(v *ledger.Verdict, title string) {
	b.State = ledger.Apply(b.State, v)
	b.holdings.apply(v)
	b.titles = append(b.titles, title)
	b.coins += len(v.Outputs)
}

// Add takes in a proposal whose verdict was given for b.State. A slip has no head.
func (b *Block) Add(number int, head object.ID, author ledger.Account, v *ledger.Verdict, votes []ledger.Vote) error {
	body, err := v.Body()
	if err != nil {
		return err
	}
	title := v.Title()
	if number != 0 {
		title = fmt.Sprintf("#%d %s", number, title)
	}
	if v.Slip == nil {
		b.pulls++
	}
	b.apply(v, title)
	b.bytes += len(body)
	for _, vote := range votes {
		b.bytes += voteOverhead + len(vote.Voter) + len(vote.Signature)
	}
	entry := ledger.Entry{
		Pull:     number,
		Head:     head,
		Author:   cmp.Or(author.Login, v.Author),
		AuthorID: author.ID,
		Kind:     v.Kind,
		Body:     body,
		ID:       v.ID,
		Votes:    votes,
		Filed:    v.Filed,
	}
	if v.Kind.PicksCoins() {
		entry.Picked = v.Transfer.Inputs
		b.bytes += pickedCoinBytes * len(entry.Picked)
	}
	b.Entries = append(b.Entries, entry)
	return nil
}

// pickedCoinBytes is what a picked coin adds to a record: its txid, indented on a line.
const pickedCoinBytes = 80

// Seal returns the block's commit, which is in memory until the repository is
// flushed, and has the block's date whatever by says. Its tree is the applied state, not a merge. The heads are parents
// so that the forge shows their pull requests as merged.
func (b *Block) Seal(by gitdb.Author) (object.ID, error) {
	c := b.chain
	parents := (&ledger.Record{Parent: c.tip.id, Entries: b.Entries}).Parents()
	tree, err := c.Repo.Edit(c.tip.tree, b.State.Edits())
	if err != nil {
		return object.ID{}, err
	}
	brought, err := c.branch(parents[1:], inspect.StepLimit)
	if err != nil {
		return object.ID{}, err
	}
	record, err := c.Header(tree, len(brought.Commits)+1, b.State.Policy.Format, nil)
	if err != nil {
		return object.ID{}, err
	}
	for _, v := range b.Returns {
		record.Returns = append(record.Returns, v.Release.Account)
	}
	record.SetEntries(b.Entries)
	if tree, err = c.Repo.Edit(tree, []object.Edit{{Path: ledger.RecordPath, Data: ledger.FormatRecord(record)}}); err != nil {
		return object.ID{}, err
	}
	by.When = b.Date
	message := blockSubject(record) + b.contents() + "\n\n" + strings.Join(b.titles, "\n")
	return c.Repo.WriteCommit(tree, parents, by, message)
}

// contents counts what the block holds, for its subject.
func (b *Block) contents() string {
	var counts []string
	if len(b.Entries) > 0 {
		counts = append(counts, text.Count(len(b.Entries), "proposal"))
	}
	if len(b.Returns) > 0 {
		counts = append(counts, text.Count(len(b.Returns), "return"))
	}
	return strings.Join(counts, " and ")
}

// Header returns the record, less its entries, of a block with this tree that
// follows the tip and brings so many commits, itself included. Changes, if not
// nil, is how the tree differs from the tip's.
func (c *Chain) Header(tree object.ID, commits int, format ledger.Format, changes []object.Change) (*ledger.Record, error) {
	height, err := c.Height()
	if err != nil {
		return nil, err
	}
	r := &ledger.Record{Parent: c.tip.id, Height: height + int64(commits)}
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
