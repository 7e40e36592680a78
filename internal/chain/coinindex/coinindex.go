// Package coinindex lists a ledger's unspent coins without reading a file for
// each. It keeps the list in the git folder, and brings it up to date by the
// difference between two utxo trees.
//
// The file is disposable: one that is missing, damaged or about a tree that the
// clone no longer has is built again. Nothing is judged by it.
package coinindex

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An Index is the coins of one utxo tree.
type Index struct {
	tree   object.ID
	format ledger.Format
	owners []string // each spelling once
	coins  []entry  // in txid order
}

// An entry holds no pointer, so that a million cost the collector nothing.
type entry struct {
	id     utxo.Hash
	amount utxo.Amount
	owner  uint32
}

// Path returns where a repository keeps its index.
func Path(repo *gitdb.Repo) string { return filepath.Join(repo.CommonDir, "gitcoin", "coins.index") }

// Open returns the coins in a commit's tree.
func Open(ctx context.Context, repo *gitdb.Repo, tree object.ID, format ledger.Format) (*Index, error) {
	folder, err := repo.Stat(tree, ledger.CoinsDir)
	if err != nil {
		return nil, err
	}
	data, _ := os.ReadFile(Path(repo)) // what cannot be read does not decode
	x, ok := decode(data)
	if ok = ok && x.format == format; ok && x.tree == folder.ID {
		return x, nil
	}
	if !ok || x.move(ctx, repo, folder.ID) != nil {
		x = &Index{format: format}
		if err := x.move(ctx, repo, folder.ID); err != nil {
			return nil, err
		}
	}
	_ = atomicfile.WriteShared(Path(repo), x.encode()) // a clone that is read-only is only slower
	return x, nil
}

// At returns the index of a later tree, and leaves the file as it is. After an
// error it returns nil. The receiver must not be used again.
func (x *Index) At(ctx context.Context, repo *gitdb.Repo, tree object.ID, format ledger.Format) (*Index, error) {
	folder, err := repo.Stat(tree, ledger.CoinsDir)
	if err != nil {
		return nil, err
	}
	if x.format != format {
		x = &Index{format: format}
	}
	if err := x.move(ctx, repo, folder.ID); err != nil {
		return nil, err
	}
	return x, nil
}

// expect has a shallow checkout fetch all the new coins at once.
func (x *Index) expect(repo *gitdb.Repo, tree object.ID) {
	if !repo.Deepens() {
		return
	}
	for change, err := range repo.Changes(x.tree, tree, ledger.CoinsDir+"/") {
		if err != nil {
			return // move meets it too
		}
		repo.Expect(change.New)
	}
}

// move merges the difference in. Git orders coins of either format by txid.
func (x *Index) move(ctx context.Context, repo *gitdb.Repo, tree object.ID) error {
	x.expect(repo, tree)
	numbers := make(map[string]uint32, len(x.owners))
	for i, owner := range x.owners {
		numbers[owner] = uint32(i)
	}
	rest, merged := x.coins, make([]entry, 0, len(x.coins)+1024)
	for change, err := range repo.Changes(x.tree, tree, ledger.CoinsDir+"/") {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		id, isCoin, err := x.format.ClassifyCoin(change.Path)
		if err != nil {
			return err
		} else if !isCoin {
			continue
		}
		at, found := slices.BinarySearchFunc(rest, id, func(e entry, id utxo.Hash) int { return e.id.Compare(id) })
		if merged, rest = append(merged, rest[:at]...), rest[at:]; found {
			rest = rest[1:]
		}
		if !change.New.Exists() {
			continue
		}
		coin, err := x.format.ReadCoin(repo, change.Path, change.New)
		if err != nil {
			return err
		}
		if _, known := numbers[coin.Owner]; !known {
			numbers[coin.Owner], x.owners = uint32(len(x.owners)), append(x.owners, coin.Owner) //nolint:gosec // at most one for each coin
		}
		merged = append(merged, entry{id, coin.Amount, numbers[coin.Owner]})
	}
	merged = append(merged, rest...)
	x.tree, x.coins = tree, merged
	return nil
}

// Set returns the unspent txids, for making proofs.
func (x *Index) Set() ledger.Set {
	txids := make([]utxo.Hash, len(x.coins))
	for i, e := range x.coins {
		txids[i] = e.id
	}
	return x.format.NewSet(txids)
}

// Coins returns the txid, owner and amount of one holder's coins, largest first.
func (x *Index) Coins(owner string) []utxo.Coin {
	matches := make([]bool, len(x.owners))
	for i, name := range x.owners {
		matches[i] = ledger.SameName(name, owner)
	}
	var coins []utxo.Coin
	for _, e := range x.coins {
		if matches[e.owner] {
			coins = append(coins, utxo.Coin{ID: e.id, Owner: x.owners[e.owner], Amount: e.amount})
		}
	}
	slices.SortFunc(coins, func(a, b utxo.Coin) int {
		if a.Amount != b.Amount {
			return cmp.Compare(b.Amount, a.Amount)
		}
		return a.ID.Compare(b.ID)
	})
	return coins
}

// A Balance is all that one account holds.
type Balance struct {
	Owner  string      `json:"login"`
	Amount utxo.Amount `json:"balance"`
	Coins  int         `json:"coins"`
}

// Balances returns every holder's, largest first. Names are spelled as in keys.
func (x *Index) Balances(keys ledger.Keys) (balances []Balance, err error) {
	places := map[string]int{}          // by folded name, from 1
	known := make([]int, len(x.owners)) // the same, by spelling
	for _, e := range x.coins {
		if known[e.owner] == 0 {
			name := x.owners[e.owner]
			if places[ledger.Fold(name)] == 0 {
				balances = append(balances, Balance{Owner: keys.Spelling(name)})
				places[ledger.Fold(name)] = len(balances)
			}
			known[e.owner] = places[ledger.Fold(name)]
		}
		b := &balances[known[e.owner]-1]
		if b.Amount, err = b.Amount.Add(e.amount); err != nil {
			return nil, err
		}
		b.Coins++
	}
	slices.SortFunc(balances, func(a, b Balance) int {
		return cmp.Or(cmp.Compare(b.Amount, a.Amount), cmp.Compare(ledger.Fold(a.Owner), ledger.Fold(b.Owner)))
	})
	return balances, nil
}
