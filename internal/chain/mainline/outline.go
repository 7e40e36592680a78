package chain

import (
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// isPlainBranch reports whether a head is a row of commits right on top of a
// base, none of which a forge has landed.
func isPlainBranch(repo *gitdb.Repo, head, base object.ID) (bool, error) {
	for commit, err := range nearest(repo, head, ledger.MaxCommits) {
		if err != nil || len(commit.Parents) != 1 || commit.Reapplied || PullOf(commit.Message) != 0 {
			return false, err
		} else if commit.Parents[0] == base {
			return true, nil
		}
	}
	return false, nil
}

// addsOne reports whether what a merge adds to one of its parents has the
// outline of a single proposal. Every valid proposal has, however its commits
// are arranged, so that none can draw main's line through them.
func addsOne(repo *gitdb.Repo, merge *gitdb.Commit, parentID object.ID) (bool, error) {
	areas, err := changedAreas(repo, parentID, merge)
	if err != nil {
		return false, err
	}
	if areas[ledger.AreaFree] == nil && parentID == merge.Parents[0] {
		if strays, err := bringsFreeChange(repo, merge); err != nil || strays {
			return false, err
		}
	}
	switch {
	case areas[ledger.AreaPolicy] != nil:
		adopts := !areas[ledger.AreaPolicy][0].Old.Exists()
		return areas[ledger.AreaKeys] == nil && (adopts || areas[ledger.AreaFree] == nil) && onlyMoves(areas[ledger.AreaCoins]), nil
	case len(areas) > 1:
		return false, nil
	case areas[ledger.AreaCoins] != nil:
		return carriesTransfer(repo, merge, areas[ledger.AreaCoins])
	case areas[ledger.AreaKeys] != nil:
		if _, err = ledger.ReadKeyEdit(repo, areas[ledger.AreaKeys][0]); isFault(err) {
			return false, nil
		}
	}
	return true, err
}

// recentBranch returns the commits that a merge's second parent brings, or none
// if they are more than a proposal may have. It needs no graph of the history.
func recentBranch(repo *gitdb.Repo, merge *gitdb.Commit) (brought []*gitdb.Commit, err error) {
	known := map[object.ID]bool{}
	for commit, err := range nearest(repo, merge.Parents[0], ledger.MaxCommits) {
		if err != nil {
			return nil, err
		}
		known[commit.ID] = true
	}
	err = walk(repo, merge.Parents[1:], func(id object.ID) bool { return known[id] }, proposalBound, func(c *gitdb.Commit) { brought = append(brought, c) })
	if isFault(err) || slices.ContainsFunc(brought, isRoot) {
		return nil, nil
	}
	return brought, err
}

// bringsNewSender reports whether a merge brings a transfer that is signed by a
// key which it brings too. Before adoption a merge may land several proposals,
// but all are judged by the keys before it.
func bringsNewSender(repo *gitdb.Repo, merge *gitdb.Commit, before, after object.File) (bool, error) {
	if before == after {
		return false, nil
	}
	old, errOld := ledger.ReadFile(repo, ledger.KeysPath, before, ledger.MaxListSize, ledger.ParseKeys)
	keys, errKeys := ledger.ReadFile(repo, ledger.KeysPath, after, ledger.MaxListSize, ledger.ParseKeys)
	brought, err := recentBranch(repo, merge)
	if err := errors.Join(errOld, errKeys, err); err != nil {
		return false, err
	}
	return slices.ContainsFunc(brought, func(commit *gitdb.Commit) bool {
		tx, err := txbody.Parse(commit.Message)
		if err != nil {
			return false
		}
		was, _ := old.Get(tx.From)
		key, listed := keys.Get(tx.From)
		return listed && key != was && txbody.Verify(key, tx.Message(), tx.Signature)
	}), nil
}

// bringsFreeChange reports whether a commit that a merge brings touches a file
// that is not the ledger's.
func bringsFreeChange(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	brought, err := recentBranch(repo, merge)
	if err != nil {
		return false, err
	}
	for _, commit := range brought {
		if len(commit.Parents) > 1 {
			continue
		}
		if areas, err := changedAreas(repo, commit.Parents[0], commit); err != nil || areas[ledger.AreaFree] != nil {
			return err == nil, err
		}
	}
	return false, nil
}

func changedAreas(repo *gitdb.Repo, from object.ID, to *gitdb.Commit) (map[ledger.Area][]object.Change, error) {
	changes, err := Diff(repo, from, to.ID)
	return ledger.ByArea(changes), err
}

func onlyMoves(changes []object.Change) bool {
	removed := map[object.ID]bool{{}: true}
	for _, c := range changes {
		removed[c.Old.ID] = true
	}
	return !slices.ContainsFunc(changes, func(c object.Change) bool { return !removed[c.New.ID] })
}

// carriesTransfer reports whether one body near a merge accounts for every
// coin that it adds.
func carriesTransfer(repo *gitdb.Repo, merge *gitdb.Commit, changes []object.Change) (bool, error) {
	var funds utxo.Amount
	var added []utxo.Hash
	for _, c := range changes {
		file := c.New
		if !file.Exists() {
			file = c.Old
		}
		coin, err := ledger.ReadFile(repo, c.Path, file, utxo.MaxSize, utxo.Parse)
		if err != nil {
			return false, err
		}
		if c.New.Exists() {
			added = append(added, coin.ID)
		} else {
			funds = min(funds+coin.Amount, utxo.MaxAmount)
		}
	}
	for commit, err := range nearest(repo, merge.ID, ledger.MaxCommits) {
		if err != nil {
			return false, err
		}
		tx, err := txbody.Parse(commit.Message)
		if err != nil || len(tx.Inputs)+len(added) != len(changes) {
			continue
		}
		outputs, err := tx.Outputs(funds)
		absent := func(c utxo.Coin) bool { return !slices.Contains(added, c.ID) }
		if err == nil && len(outputs) == len(added) && !slices.ContainsFunc(outputs, absent) {
			return true, nil
		}
	}
	return false, nil
}
