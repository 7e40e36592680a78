package operator

import (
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

// rounds orders the kinds, so that no slip of a run voids another that could have
// landed. The first only adds and pays. Each later one takes away signers, keys
// or rules that those before it may rest on, and so waits until none of them is ready.
// The one exception is a registration that would raise the quorum of a later slip.
var rounds = [][]txbody.SlipKind{
	{txbody.SlipVoid, txbody.SlipFundCreate, txbody.SlipRegister, txbody.SlipTransfer, txbody.SlipPay,
		txbody.SlipBountyOpen, txbody.SlipBountyAward, txbody.SlipBountyCancel},
	{txbody.SlipFundEdit}, {txbody.SlipRecover}, {txbody.SlipPolicy}, {txbody.SlipRotate},
}

var turns = slices.Concat(rounds...)

func (c *candidate) kind() txbody.SlipKind {
	if len(c.forms) == 0 {
		return ""
	}
	return c.forms[0].Kind
}

// collect joins the copies of each slip. Of two rivals, the first that was named wins.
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
	slices.SortStableFunc(slips, func(a, b *candidate) int { return slices.Index(turns, a.kind()) - slices.Index(turns, b.kind()) })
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

// land advances the chain by blocks until no slip is ready. They are in memory only.
func land(ctx context.Context, c *chain.Chain, slips []*candidate, now time.Time, by gitdb.Author) ([]object.ID, error) {
	blocks := []object.ID{}
	for ctx.Err() == nil {
		block, err := c.NewBlock(now)
		if err != nil {
			return nil, err
		}
		taken, err := fill(block, slips)
		if err != nil || len(taken) == 0 {
			return blocks, err
		}
		id, err := seal(c, block, by)
		if err != nil {
			return nil, err
		}
		for _, slip := range taken {
			slip.block = id
		}
		blocks = append(blocks, id)
	}
	return nil, context.Cause(ctx)
}

// fill gives a block the slips of the first round in which any is ready.
func fill(block *chain.Block, slips []*candidate) (taken []*candidate, err error) {
	var datedAhead error
	for round := range rounds {
		offers, owners := offer(block.State, slips, round)
		indexes, err := block.Fill(offers, ledger.MaxEntries)
		if errors.Is(err, chain.ErrDatedAhead) {
			datedAhead = err // a later round may hold the reset of the clock
			continue
		}
		for _, i := range indexes {
			taken = append(taken, owners[i])
		}
		if err != nil || len(taken) > 0 {
			return taken, err
		}
	}
	return nil, datedAhead
}

// offer returns the offers of one round, and those of later rounds for the block
// to take into account. Owners has the slip of each.
func offer(before *ledger.State, slips []*candidate, round int) (offers []chain.Offer, owners []*candidate) {
	for _, c := range slips {
		own := slices.IndexFunc(rounds, func(kinds []txbody.SlipKind) bool { return slices.Contains(kinds, c.kind()) })
		if !c.block.IsZero() || own < round {
			continue
		}
		votes := func(v *ledger.Verdict) ([]ledger.Vote, bool, error) {
			_, tally, err := c.count(before, v)
			return tally.Votes, tally.Approved, err
		}
		for _, form := range c.forms {
			offers = append(offers, chain.Offer{Slip: form, Votes: votes, Later: own > round})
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
