package chain

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A pay slip names no coins. This file picks them, from an index of who owns
// which. The judge checks what is picked, and an audit reads it from the block's
// record, so no verdict on a block rests on that index.

// CoinsOf returns the txid, owner and amount of an owner's coins at the tip, largest first.
func (c *Chain) CoinsOf(owner string) ([]utxo.Coin, error) {
	if c.owners == nil || c.ownersAt != c.tip.coins {
		if err := c.indexOwners(); err != nil {
			return nil, err
		}
	}
	return c.owners.Coins(owner), nil
}

// indexOwners brings the index of owners up to the tip.
func (c *Chain) indexOwners() error {
	format, err := c.formatOf(c.tip)
	if err != nil {
		return err
	}
	ctx := context.Background() // as for every other read of a chain
	if c.owners == nil {
		c.owners, err = coinindex.Open(ctx, c.Repo, c.tip.tree, format)
	} else {
		c.owners, err = c.owners.At(ctx, c.Repo, c.tip.tree, format)
	}
	c.ownersAt = c.tip.coins
	return err
}

// TrySlip is [ledger.JudgeSlip], but picks the coins of a pay slip first. For
// such a slip the state must be the tip's.
func (c *Chain) TrySlip(s *ledger.State, p ledger.Posting) (*ledger.Verdict, error) {
	return c.TrySlipIn(ledger.Court{}, s, p)
}

// TrySlipIn is [Chain.TrySlip] in a certain court.
func (c *Chain) TrySlipIn(court ledger.Court, s *ledger.State, p ledger.Posting) (*ledger.Verdict, error) {
	if !needsCoins(s, p.Slip) {
		return court.JudgeSlip(s, p)
	}
	coins, err := c.CoinsOf(p.Slip.Payer())
	if err != nil {
		return nil, err
	}
	return judgePay(court, s, p, coins, nil)
}

// needsCoins reports whether coins must be picked before a slip can be judged.
func needsCoins(s *ledger.State, slip *txbody.Slip) bool {
	return ledger.Kind(slip.Kind).PicksCoins() && s.Policy.PaysByID()
}

// judgePay judges a pay slip, given all of its payer's coins.
func judgePay(
	court ledger.Court, s *ledger.State, p ledger.Posting, coins []utxo.Coin, reserved map[utxo.Hash]bool,
) (*ledger.Verdict, error) {
	total := totalOf(p.Slip)
	p.Picked = draft.Pick(coins, total, reserved)
	v, err := court.JudgeSlip(s, p)
	r := ledger.AsRefusal(err)
	if r == nil || r.Rule != ledger.RuleBalance {
		return v, err
	}
	// The judge has seen only as many coins as one slip may spend.
	most := total - r.Shortfall
	if balance := ledger.Sum(coins); balance < total {
		r = s.RefuseShort(p.Slip.Payer(), balance, total)
	} else {
		r = ledger.Refuse(ledger.RuleTooLarge,
			"the balance of %s arrived in so many small payments that at most %d %s can be paid at once",
			p.Slip.Payer(), most, s.Policy.Unit())
		r.Hint = "pay that much first, and the rest once it has landed"
	}
	r.Kind = ledger.Kind(p.Slip.Kind)
	return nil, r
}

// totalOf returns what a pay slip pays. Reading the slip has checked that it adds up.
func totalOf(slip *txbody.Slip) utxo.Amount {
	total, _ := slip.Spending(nil).Total()
	return total
}

// holdings is who owns which coins in a block in the making.
type holdings struct {
	chain *Chain
	// made has the coins that the block's entries have made, by folded owner.
	made map[string][]utxo.Coin
	// spent has the coins that they have spent.
	spent map[utxo.Hash]bool
	// reserved has the coins that open proposals name.
	reserved map[utxo.Hash]bool
}

func newHoldings(c *Chain) *holdings {
	return &holdings{
		chain:    c,
		made:     map[string][]utxo.Coin{},
		spent:    map[utxo.Hash]bool{},
		reserved: map[utxo.Hash]bool{},
	}
}

// apply follows an entry of the block.
func (h *holdings) apply(v *ledger.Verdict) {
	for _, coin := range v.Inputs {
		h.spent[coin.ID] = true
	}
	for _, coin := range v.Outputs {
		owner := ledger.Fold(coin.Owner)
		h.made[owner] = append(h.made[owner], coin)
	}
}

// coinsOf returns an owner's coins after the entries so far.
func (h *holdings) coinsOf(owner string) ([]utxo.Coin, error) {
	coins, err := h.chain.CoinsOf(owner)
	coins = append(coins, h.made[ledger.Fold(owner)]...)
	return slices.DeleteFunc(coins, func(coin utxo.Coin) bool { return h.spent[coin.ID] }), err
}

// Reserve names coins that an open transfer would spend. The block's pay slips
// leave them alone where their payers have enough others. [Block.Fill] reserves
// those of its own offers.
func (b *Block) Reserve(coins []utxo.Hash) {
	for _, id := range coins {
		b.holdings.reserved[id] = true
	}
}
