package operator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A candidate is one slip, with all its copies.
type candidate struct {
	id     utxo.Hash // zero for a text that cannot be read
	copies []paper
	// forms has the slip once for each signature, of which any may be the good
	// one, and votes has those of all copies.
	forms []*txbody.Slip
	votes []txbody.SlipVote

	block object.ID // if it has landed in this run
	final bool      // no later run could land it
}

// kind returns "" for a text that cannot be read.
func (c *candidate) kind() ledger.Kind {
	if len(c.forms) == 0 {
		return ""
	}
	return ledger.Kind(c.forms[0].Kind)
}

// round says with which other slips this one is offered to a block. The first round
// only adds and pays. Each later one takes away signers, keys or rules that those before
// it may rest on, and so waits until none of them is ready. The one exception is a
// registration that would raise the quorum of a later slip.
func (c *candidate) round() ledger.Turn { return max(c.kind().Turn(), firstRound) }

const firstRound = ledger.TurnOfClosings

// rounds returns the first round, which also makes the returns, and those of some sorted slips.
func rounds(slips []*candidate) []ledger.Turn {
	all := []ledger.Turn{firstRound}
	for _, c := range slips {
		all = append(all, c.round())
	}
	return slices.Compact(all)
}

// collect joins the copies of each slip, and sorts the slips by their turns. Of two
// that spend one coin, the first that was named wins.
func collect(papers []paper) (slips []*candidate) {
	byID := map[utxo.Hash]*candidate{}
	for _, p := range papers {
		if p.slip == nil {
			slips = append(slips, &candidate{copies: []paper{p}})
			continue
		}
		id := ledger.SlipID(p.slip)
		if byID[id] == nil {
			byID[id] = &candidate{id: id}
			slips = append(slips, byID[id])
		}
		c := byID[id]
		c.copies = append(c.copies, p)
		if !slices.ContainsFunc(c.forms, func(s *txbody.Slip) bool { return s.Signature == p.slip.Signature }) {
			c.forms = append(c.forms, p.slip)
		}
		for _, v := range p.votes {
			if !slices.Contains(c.votes, v) {
				c.votes = append(c.votes, v)
			}
		}
	}
	slices.SortStableFunc(slips, func(a, b *candidate) int { return cmp.Compare(a.kind().Turn(), b.kind().Turn()) })
	return slips
}

func (c *candidate) count(before *ledger.State, v *ledger.Verdict) (*vote.Ballot, vote.Tally, error) {
	ballot, err := vote.Open(before, v, 0)
	if err != nil {
		return nil, vote.Tally{}, err
	}
	tally, err := ballot.CountLines(c.votes)
	return ballot, tally, err
}

// land advances the chain by blocks until no slip is ready and no return is due,
// and lists both blocks and returns in a report. The blocks are in memory only.
func (r *run) land(ctx context.Context, c *chain.Chain, slips []*candidate, now time.Time, report *Report) error {
	for ctx.Err() == nil {
		block, err := c.NewBlock(now)
		if err != nil {
			return err
		}
		// The registrations of a ledger with a forge are posted there, and cannot be seen from here.
		hasForge := block.State.Policy.HasForge()
		block.PutsOff = func(string) bool { return hasForge }

		taken, err := fill(block, slips)
		if err != nil || block.Empty() {
			return err
		}
		id, err := seal(c, block, r.by)
		if err != nil {
			return err
		}
		for _, slip := range taken {
			slip.block = id
		}
		report.addBlock(id, block.Returns)
	}
	return context.Cause(ctx)
}

// fill gives a block the returns that are due, and the slips of the first round in which any is ready.
func fill(block *chain.Block, slips []*candidate) (taken []*candidate, err error) {
	var datedAhead error
	for _, round := range rounds(slips) {
		offers, owners := offer(block.State, slips, round)
		indexes, err := block.Fill(offers, ledger.MaxEntries)
		if errors.Is(err, chain.ErrDatedAhead) {
			datedAhead = err // a later round may hold the reset of the clock
			continue
		}
		for _, i := range indexes {
			taken = append(taken, owners[i])
		}
		if err != nil || !block.Empty() {
			return taken, err
		}
	}
	return nil, datedAhead
}

// offer returns the offers of one round, and those of later rounds for the block
// to take into account. Owners has the slip of each.
func offer(before *ledger.State, slips []*candidate, round ledger.Turn) (offers []chain.Offer, owners []*candidate) {
	for _, c := range slips {
		if !c.block.IsZero() || c.round() < round {
			continue
		}
		votes := func(v *ledger.Verdict) ([]ledger.Vote, bool, error) {
			_, tally, err := c.count(before, v)
			return tally.Votes, tally.Approved, err
		}
		for _, form := range c.forms {
			offers = append(offers, chain.Offer{Slip: form, Votes: votes, Later: c.round() > round})
			owners = append(owners, c)
		}
	}
	return offers, owners
}

// seal advances the chain to a block, unless an audit would fail it.
func seal(c *chain.Chain, block *chain.Block, by gitdb.Author) (object.ID, error) {
	id, err := block.Seal(by)
	if err != nil {
		return id, err
	}
	if err := audit.CheckNext(c, id); err != nil {
		// Not wrapped: the fault is the tools', and no verdict on a slip.
		return id, fmt.Errorf("nothing landed, since the new block would fail the audit: %s", err.Error())
	}
	step, err := c.Step(id)
	if err != nil {
		return id, err
	}
	return id, c.Advance(step)
}
