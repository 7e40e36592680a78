package chain

import (
	"bytes"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Landing is the block that took a proposal in.
type Landing struct {
	Block object.ID
	// Record is nil if a maintainer made the block. Its subject may then name a Pull.
	Record *ledger.Record
	Pull   int
	// Elsewhere says that the ledger has moved since. The block's numbers mean
	// nothing on the forge of today, so they are all given as 0.
	Elsewhere bool
}

// Holding returns the block that made a transfer's payments, or nil. It goes by
// the coins, which neither a push nor a way of merging can disguise.
func (c *Chain) Holding(tx *txbody.Transfer) (*Landing, error) {
	var spender *link
	for l, err := range (history{c, c.tip}).back() {
		if err != nil {
			return nil, err
		}
		switch _, unspent, err := c.coinAt(l, tx.Inputs[0]); {
		case err != nil:
			return nil, err
		case !unspent:
			spender = l
		case spender == nil:
			return nil, nil
		default:
			return c.ifPaidAt(spender, tx)
		}
	}
	return nil, nil
}

func (c *Chain) ifPaidAt(l *link, tx *txbody.Transfer) (*Landing, error) {
	want, err := ledger.FirstOutput(tx)
	if err != nil {
		return nil, err
	}
	// In version 1, 15 to bob and 5 to bob1 have one txid.
	got, exists, err := c.coinAt(l, want.ID)
	if want.Height = got.Height; err != nil || exists && got != want {
		return nil, err
	}
	landing, err := c.landing(l)
	if exists || err != nil {
		return landing, err
	}
	// A slip may have spent the coin in the block that made it.
	same := func(e ledger.Entry) bool {
		paid := e.Transfer()
		return paid != nil && bytes.Equal(paid.Message(), tx.Message())
	}
	if landing.Record == nil || !slices.ContainsFunc(landing.Record.Entries, same) {
		return nil, nil
	}
	return landing, nil
}

// coinAt looks where either format would keep a coin, which spares reading the policy.
func (c *Chain) coinAt(l *link, id utxo.Hash) (utxo.Coin, bool, error) {
	for _, format := range []ledger.Format{ledger.Format2, ledger.Format1} {
		path := format.CoinPath(id)
		if file, err := c.Repo.Stat(l.tree, path); err != nil {
			return utxo.Coin{}, false, err
		} else if file.Exists() {
			coin, err := format.ReadCoin(c.Repo, path, file)
			return coin, true, err
		}
	}
	return utxo.Coin{}, false, nil
}

// Bringing returns the block that is a head or merged it, or whose subject says
// that it squashed a pull request. After a rebase there is none.
func (c *Chain) Bringing(head object.ID, pull int) (*Landing, error) {
	for l, err := range (history{c, c.tip}).back() {
		if err != nil {
			return nil, err
		}
		commit, err := c.Repo.Commit(l.id)
		if err != nil {
			return nil, err
		}
		previous, err := Previous(c.Repo, l.id)
		if err != nil {
			return nil, err
		}
		if l.id == head || head != previous && slices.Contains(commit.Parents, head) {
			return c.landing(l)
		} else if inspect.PullOf(commit.Message) != pull {
			continue
		}
		if landing, err := c.landing(l); err != nil || !landing.Elsewhere {
			return landing, err
		}
	}
	return nil, nil
}

func (c *Chain) landing(l *link) (*Landing, error) {
	commit, err := c.Repo.Commit(l.id)
	if err != nil {
		return nil, err
	}
	landing := &Landing{Block: l.id}
	if landing.Record, err = ownRecord(c.Repo, commit); err != nil {
		return nil, err
	}
	if landing.Elsewhere, err = c.madeElsewhere(l); err != nil {
		return nil, err
	}
	switch {
	case landing.Record == nil && !landing.Elsewhere:
		landing.Pull = inspect.PullOf(commit.Message)
	case landing.Record != nil && landing.Elsewhere:
		for i := range landing.Record.Entries {
			landing.Record.Entries[i].Pull = 0
		}
	}
	return landing, nil
}
