package chain

import (
	"fmt"

	"github.com/gitcoin/gitcoin/internal/encoding/trie"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// folderBits is the length of the prefix that names a folder right below utxo/.
const folderBits = 8

// Digests are the parts of a format 2 trie that stand for the folders right
// below utxo/. With them, a root costs only the folders that have changed.
type Digests [1 << folderBits]Digest

// A Digest is the hash of one folder's txids. The zero Digest is of no folder.
type Digest struct {
	Tree  object.ID `json:"tree,omitzero"`
	Hash  utxo.Hash `json:"hash,omitzero"`
	Coins int       `json:"coins,omitzero"`
}

// Trust has the chain work roots out from digests that the caller has kept,
// and keep those up to date. It may be given nil.
func (c *Chain) Trust(d *Digests) { c.roots.digests = d }

// Digests brings digests, which may be nil, up to the tip. In format 1 it returns nil.
func (c *Chain) Digests(d *Digests) (*Digests, error) {
	if format, err := c.formatOf(c.tip); err != nil || format != ledger.Format2 {
		return nil, err
	}
	if d == nil {
		d = new(Digests)
	}
	_, err := d.update(c.Repo, c.tip.coins)
	return d, err
}

// update returns how many folders it had to read.
func (d *Digests) update(repo *gitdb.Repo, coins object.ID) (read int, err error) {
	for i := range d {
		name := fmt.Sprintf("%02x", i)
		folder, err := repo.Stat(coins, name)
		if err != nil {
			return read, err
		}
		if folder.Mode != object.Dir {
			d[i] = Digest{}
		} else if folder.ID != d[i].Tree {
			txids, err := listCoins(repo, folder.ID, ledger.CoinsDir+"/"+name+"/", ledger.Format2)
			if err != nil {
				return read, err
			}
			d[i], read = Digest{folder.ID, trie.Hash(txids, folderBits), len(txids)}, read+1
		}
	}
	return read, nil
}

// join returns the digest of a run of folders that make up one part of the trie.
func join(folders []Digest) Digest {
	if len(folders) == 1 {
		return folders[0]
	}
	zeros, ones := join(folders[:len(folders)/2]), join(folders[len(folders)/2:])
	switch coins := zeros.Coins + ones.Coins; {
	case coins > 1:
		return Digest{Hash: trie.Node(zeros.Hash, ones.Hash), Coins: coins}
	case ones.Coins == 1:
		return ones
	}
	return zeros
}
