package chain

import (
	"fmt"
	"sync"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An Offer is a proposal for a block: a slip, or else a head and a body.
type Offer struct {
	Number int
	Author ledger.Account
	Slip   *txbody.Slip
	Head   object.ID
	Body   string
	// Votes returns the votes for the proposal, and whether they approve it.
	Votes func(*ledger.Verdict) ([]ledger.Vote, bool, error)
	// Later keeps the offer for a later block. Fill only sees to it that no
	// registration takes its approval away.
	Later bool
}

// Fill adds the offers that are valid and approved, in order, until the block
// has so many entries. A slip that spends what a later offer makes goes in
// right after that one. Pay and void slips have an order of their own, which
// [filler.tryAll] gives. Fill returns the indexes of those that it took; after
// an error, the last is the offer that caused it.
//
// Before any offer, it makes the returns that are due. So a block that has taken
// no offer may still have to be sealed: see [Block.Empty].
//
// On a ledger that is dated far ahead it takes only a reset of the clock. If
// there is none, and an offer is ready, the error wraps [ErrDatedAhead].
func (b *Block) Fill(offers []Offer, room int) (taken []int, err error) {
	f := &filler{
		block:  b,
		start:  *b,
		offers: offers,
		room:   room,
		early:  map[utxo.Hash][]int{},
		short:  map[string][]int{},
	}
	f.approvals = sync.OnceValue(f.findApprovals)
	f.joining = sync.OnceValue(f.findJoining)
	if err := f.makeReturns(); err != nil {
		return nil, err
	}
	if err := f.tryAll(); err != nil {
		return f.taken, err
	}
	if len(f.taken) == 0 && f.heldBack {
		return nil, fmt.Errorf("nothing lands, since %w", b.ahead)
	}
	return f.taken, nil
}

// A filler is the state of one call of [Block.Fill].
type filler struct {
	block  *Block
	offers []Offer
	room   int

	// start is the block as it was before the call.
	start Block
	// approvals returns the result of [filler.findApprovals], which it calls once.
	approvals func() []approval
	// joining returns the result of [filler.findJoining], which it calls once.
	joining func() map[string]bool
	// taken has the indexes of the offers that are in the block.
	taken []int
	// early has the indexes of the slips that lacked a coin, by that coin.
	early map[utxo.Hash][]int
	// short has the indexes of the pay slips that lacked only the balance, by folded payer.
	short map[string][]int
	// heldBack says that an offer waits for nothing but a reset of the clock.
	heldBack bool
}

// try adds one offer if it is ready, and then the slips that waited for its coins.
func (f *filler) try(i int) error {
	v, err := f.add(i)
	if v == nil && err == nil {
		return nil
	}
	f.taken = append(f.taken, i)
	if err != nil {
		return err
	}
	for _, coin := range v.Outputs {
		for _, next := range f.early[coin.ID] {
			if err := f.try(next); err != nil {
				return err
			}
		}
		if err := f.retryShort(coin.Owner); err != nil {
			return err
		}
	}
	return nil
}

// add returns the verdict of an offer that it has added, or nil if it left the offer out.
func (f *filler) add(i int) (*ledger.Verdict, error) {
	b := f.block
	o := f.offers[i]
	if o.Later || len(b.Entries) >= f.room || b.full() || o.Slip == nil && b.pulls == ledger.MaxPulls {
		return nil, nil
	}
	v, err := b.Judge(o)
	if r := ledger.AsRefusal(err); r != nil {
		f.putAside(i, r)
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if v.Kind.Alone() && !b.Empty() {
		return nil, nil
	}
	votes, approved, err := o.Votes(v)
	if err != nil || !approved {
		return nil, err
	}
	if b.waitsForReset(v) {
		f.heldBack = true
		return nil, nil
	}
	if raises, err := f.raisesQuorum(v); err != nil || raises {
		return nil, err
	}
	return v, b.Add(o.Number, o.Head, o.Author, v, votes)
}

// putAside notes a refused slip that a later entry of the block could make valid.
func (f *filler) putAside(i int, r *ledger.Refusal) {
	slip := f.offers[i].Slip
	switch {
	case slip == nil:
	case r.Rule == ledger.RuleSpent:
		f.early[r.Coin] = append(f.early[r.Coin], i)
	case r.Rule == ledger.RuleBalance && r.Kind.PicksCoins():
		payer := ledger.Fold(slip.Payer())
		f.short[payer] = append(f.short[payer], i)
	}
}

// Judge judges an offer as the block's next entry. It picks the coins of a pay slip.
func (b *Block) Judge(o Offer) (*ledger.Verdict, error) {
	if o.Slip == nil {
		return b.chain.Judge(b.State, o.Head, o.Author, o.Body)
	}
	posting := ledger.Posting{Slip: o.Slip, By: o.Author, At: b.Date}
	if !needsCoins(b.State, o.Slip) {
		return ledger.JudgeSlip(b.State, posting)
	}
	coins, err := b.holdings.coinsOf(o.Slip.Payer())
	if err != nil {
		return nil, err
	}
	return judgePay(ledger.Court{}, b.State, posting, coins, b.holdings.reserved)
}
