package chain

import (
	"iter"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// roots works out Merkle roots from utxo trees. It keeps one set of txids, and
// moves it from tree to tree by their difference.
type roots struct {
	known map[object.ID]utxo.Hash // by utxo tree

	set    ledger.Set // nil until needed, and after any error
	at     object.ID
	format ledger.Format

	digests *Digests
	reread  int // folders read for them so far
}

// Set returns the unspent txids at the tip, for making proofs. It is good
// until the chain is next used, and the caller must not change it.
func (c *Chain) Set() (ledger.Set, error) {
	format, err := c.formatOf(c.tip)
	if err != nil {
		return nil, err
	}
	return c.setOf(c.tip.coins, format)
}

// Root works out the Merkle root at the tip from its coins, trusting no record.
func (c *Chain) Root() (utxo.Hash, error) {
	if root, ok := c.roots.known[c.tip.coins]; ok {
		return root, nil
	}
	format, err := c.formatOf(c.tip)
	if err != nil {
		return utxo.Hash{}, err
	}
	return c.rootOf(c.tip.coins, format)
}

// rootAt takes the root of format 2 from the block record if that is about
// these very coins, since a million of them are too many to read for one
// transfer. The record is on main like the coins, and each audit checks it.
func (c *Chain) rootAt(l *link) (utxo.Hash, error) {
	if root, ok := c.roots.known[l.coins]; ok {
		return root, nil
	}
	format, err := c.formatOf(l)
	if err != nil {
		return utxo.Hash{}, err
	}
	if format == ledger.Format2 {
		record, err := recordIn(c.Repo, l.tree)
		if err != nil {
			return utxo.Hash{}, err
		}
		if record != nil && record.Coins == l.coins {
			return record.Root, nil
		}
	}
	return c.rootOf(l.coins, format)
}

func (c *Chain) formatOf(l *link) (ledger.Format, error) {
	s, err := ledger.Load(c.Repo, history{c, l}, l.tree, c.state)
	if err != nil {
		return 0, err
	}
	return s.Policy.Format, nil
}

func (c *Chain) rootOf(coins object.ID, format ledger.Format) (utxo.Hash, error) {
	r := &c.roots
	if r.known == nil {
		r.known = map[object.ID]utxo.Hash{}
	}
	// Once the digests have cost as much as the set would, the set takes over.
	if format == ledger.Format2 && r.digests != nil && r.reread < len(r.digests) {
		read, err := r.digests.update(c.Repo, coins)
		if err != nil {
			return utxo.Hash{}, err
		}
		r.known[coins], r.reread = join(r.digests[:]).Hash, r.reread+read
		return r.known[coins], nil
	}
	set, err := c.setOf(coins, format)
	if err != nil {
		return utxo.Hash{}, err
	}
	r.known[coins] = set.Root()
	return r.known[coins], nil
}

func (c *Chain) setOf(coins object.ID, format ledger.Format) (ledger.Set, error) {
	r := &c.roots
	if r.set != nil && r.format == format {
		err := r.move(coins, c.Repo.Changes(r.at, coins, ledger.CoinsDir+"/"))
		return r.set, err
	}
	txids, err := listCoins(c.Repo, coins, ledger.CoinsDir+"/", format)
	if err != nil {
		return nil, err
	}
	r.set, r.at, r.format = format.NewSet(txids), coins, format
	return r.set, nil
}

// listCoins returns the txids in the tree of a folder, which are in order.
func listCoins(repo *gitdb.Repo, tree object.ID, folder string, format ledger.Format) (txids []utxo.Hash, err error) {
	for change, err := range repo.Changes(object.ID{}, tree, folder) {
		if err != nil {
			return nil, err
		}
		if id, isCoin, err := format.ClassifyCoin(change.Path); err != nil {
			return nil, err
		} else if isCoin {
			txids = append(txids, id)
		}
	}
	return txids, nil
}

// follow moves the set along with the tip, by changes that are read already.
func (r *roots) follow(from, to object.ID, changes []object.Change) {
	if r.set == nil || r.at != from {
		return
	}
	// A failure, as at a change of format, only means that the set is built anew.
	_ = r.move(to, func(yield func(object.Change, error) bool) {
		for _, c := range changes {
			if ledger.AreaOf(c.Path) == ledger.AreaCoins && !yield(c, nil) {
				return
			}
		}
	})
}

func (r *roots) move(to object.ID, changes iter.Seq2[object.Change, error]) error {
	set := r.set
	r.set = nil
	for c, err := range changes {
		if err != nil {
			return err
		}
		switch id, isCoin, err := r.format.ClassifyCoin(c.Path); {
		case err != nil:
			return err
		case isCoin && c.New.Exists():
			set.Add(id)
		case isCoin:
			set.Remove(id)
		}
	}
	r.set, r.at = set, to
	return nil
}

// Coins yields the unspent coins at the tip, in txid order.
func (c *Chain) Coins() iter.Seq2[utxo.Coin, error] {
	return func(yield func(utxo.Coin, error) bool) {
		format, err := c.formatOf(c.tip)
		if err != nil {
			yield(utxo.Coin{}, err)
			return
		}
		for f, err := range c.Repo.Files(c.tip.tree, ledger.CoinsDir) {
			var coin utxo.Coin
			if err == nil && ledger.IsPlaceholder(f.Path) {
				continue
			} else if err == nil {
				coin, err = format.ReadCoin(c.Repo, f.Path, f.New)
			}
			if !yield(coin, err) || err != nil {
				return
			}
		}
	}
}
