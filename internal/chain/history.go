package chain

import (
	"iter"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/mainline"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// history implements [ledger.History] for the line that ends at one link.
type history struct {
	*Chain
	end *link
}

// back yields the links from the end to the genesis.
func (h history) back() iter.Seq2[*link, error] {
	return func(yield func(*link, error) bool) {
		for l := h.end; l != nil && yield(l, nil); {
			var err error
			if l, err = h.before(l); err != nil {
				yield(nil, err)
			}
		}
	}
}

func (h history) Roots() iter.Seq2[utxo.Hash, error] {
	return func(yield func(utxo.Hash, error) bool) {
		var later object.ID
		for l, err := range h.back() {
			var root utxo.Hash
			if err == nil && l.coins == later {
				continue
			} else if err == nil {
				later = l.coins
				root, err = h.rootAt(l)
			}
			if !yield(root, err) || err != nil {
				return
			}
		}
	}
}

func (h history) RootAt(commit object.ID) (utxo.Hash, bool, error) {
	for more := h.last.founded; h.links[commit] == nil && more; {
		l, err := h.before(h.last)
		if err != nil {
			return utxo.Hash{}, false, err
		}
		more = l != nil
	}
	l := h.links[commit]
	if l == nil || !l.founded || l.index > h.end.index {
		return utxo.Hash{}, false, nil
	}
	root, err := h.rootAt(l)
	return root, err == nil, err
}

// Versions also yields what a pull has put beside the line, since a wallet may
// have taken that for the tip. Such a commit stands for the one at which it left
// the line, which is older than any signature that names it.
func (h history) Versions(path string) iter.Seq2[ledger.Version, error] {
	return func(yield func(ledger.Version, error) bool) {
		aside := map[object.ID][]object.ID{}
		for l, err := range h.back() {
			var v ledger.Version
			if err == nil {
				v.Commit = l.id
				v.File, err = h.Repo.Stat(l.tree, path)
			}
			if !yield(v, err) || err != nil {
				return
			}
			for _, v.Commit = range aside[l.id] {
				if !yield(v, nil) {
					return
				}
			}
			if side, err := pulledAside(h.Repo, l.id); err != nil {
				yield(ledger.Version{}, err)
				return
			} else if side != nil {
				aside[side[0]] = append(aside[side[0]], side[1:]...)
			}
		}
	}
}

// pulledAside returns the line of a pull's second parent, from where it leaves
// that of the first. It is nil for what settle or the forge has merged.
func pulledAside(repo *gitdb.Repo, id object.ID) ([]object.ID, error) {
	merge, err := repo.Commit(id)
	if err != nil {
		return nil, err
	}
	isPull, err := mainline.IsPull(repo, merge)
	if err != nil || !isPull {
		return nil, err
	}
	fork, err := Fork(repo, id, merge.Parents[1])
	if err != nil {
		return nil, err
	}
	return Line(repo, merge.Parents[1], fork)
}

func (h history) HoldsSlip(id utxo.Hash) (bool, error) {
	for l, err := range h.back() {
		if err != nil {
			return false, err
		}
		landing, err := h.landing(l)
		if err != nil {
			return false, err
		}
		holds := func(e ledger.Entry) bool { return e.ID == id }
		if landing.Record != nil && slices.ContainsFunc(landing.Record.Entries, holds) {
			return true, nil
		}
	}
	return false, nil
}

func (h history) Genesis() (object.ID, error) {
	var first object.ID
	for l, err := range h.back() {
		if err != nil {
			return object.ID{}, err
		}
		first = l.id
	}
	return first, nil
}
