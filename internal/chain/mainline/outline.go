package mainline

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// followsSecondByOutline decides where a maintainer merges, and no record tells
// main from a proposal. Main is the side to which the merge adds no more than
// one proposal.
func followsSecondByOutline(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	plain, err := isPlainBranch(repo, merge.Parents[1], merge.Parents[0])
	if err != nil || plain {
		return false, err
	}
	addsOneToFirst, err := addsOneProposal(repo, merge, merge.Parents[0])
	if err != nil || addsOneToFirst {
		return false, err
	}
	return addsOneProposal(repo, merge, merge.Parents[1])
}

// isPlainBranch reports whether a head is a row of commits right on top of a
// base, none of which a forge has landed.
func isPlainBranch(repo *gitdb.Repo, head, base object.ID) (bool, error) {
	for commit, err := range inspect.Nearest(repo, head, ledger.MaxCommits) {
		if err != nil {
			return false, err
		}
		if len(commit.Parents) != 1 || commit.Reapplied || inspect.PullOf(commit.Message) != 0 {
			return false, nil
		}
		if commit.Parents[0] == base {
			return true, nil
		}
	}
	return false, nil
}

// addsOneProposal reports whether what a merge adds to one of its parents has
// the outline of a single proposal. Every valid proposal has, however its
// commits are arranged, so that none can draw main's line through them.
func addsOneProposal(repo *gitdb.Repo, merge *gitdb.Commit, parent object.ID) (bool, error) {
	changes, err := inspect.Diff(repo, parent, merge.ID)
	if err != nil {
		return false, err
	}
	areas := ledger.ByArea(changes)
	if areas[ledger.AreaFree] == nil && parent == merge.Parents[0] {
		// A proposal's commits may touch nothing that the whole does not.
		touchesMore, err := bringsFreeChange(repo, merge)
		if err != nil || touchesMore {
			return false, err
		}
	}
	switch {
	case areas[ledger.AreaPolicy] != nil:
		return isOnePolicy(areas), nil
	case len(areas) > 1:
		return false, nil
	case areas[ledger.AreaCoins] != nil:
		return isOneTransfer(repo, merge, areas[ledger.AreaCoins])
	case areas[ledger.AreaKeys] != nil:
		return isOneKeyChange(repo, areas[ledger.AreaKeys][0])
	}
	return true, nil
}

// isOnePolicy reports whether some changes, one of them to the policy, could be one proposal.
func isOnePolicy(areas map[ledger.Area][]object.Change) bool {
	adopts := !areas[ledger.AreaPolicy][0].Old.Exists()
	if areas[ledger.AreaKeys] != nil || areas[ledger.AreaFree] != nil && !adopts {
		return false
	}
	return onlyRenames(areas[ledger.AreaCoins])
}

// onlyRenames reports whether every file that some changes add is one that they remove.
func onlyRenames(changes []object.Change) bool {
	removed := map[object.ID]bool{}
	for _, c := range changes {
		removed[c.Old.ID] = true
	}
	for _, c := range changes {
		if !c.New.ID.IsZero() && !removed[c.New.ID] {
			return false
		}
	}
	return true
}

// isOneKeyChange reports whether a change to the key list sets exactly one key.
func isOneKeyChange(repo *gitdb.Repo, change object.Change) (bool, error) {
	_, err := ledger.ReadKeyEdit(repo, change)
	if inspect.IsFault(err) {
		return false, nil
	}
	return err == nil, err
}

// isOneTransfer reports whether one body in a commit near a merge accounts for
// every coin that the merge changes.
func isOneTransfer(repo *gitdb.Repo, merge *gitdb.Commit, changes []object.Change) (bool, error) {
	added, spent, err := readCoins(repo, changes)
	if err != nil {
		return false, err
	}
	isMissing := func(coin utxo.Coin) bool { return !slices.Contains(added, coin.ID) }
	for commit, err := range inspect.Nearest(repo, merge.ID, ledger.MaxCommits) {
		if err != nil {
			return false, err
		}
		tx, err := txbody.Parse(commit.Message)
		if err != nil || len(tx.Inputs)+len(added) != len(changes) {
			continue
		}
		outputs, err := tx.Outputs(spent)
		if err == nil && len(outputs) == len(added) && !slices.ContainsFunc(outputs, isMissing) {
			return true, nil
		}
	}
	return false, nil
}

// readCoins returns the txids that some changes add, and the worth of the coins that they remove.
func readCoins(repo *gitdb.Repo, changes []object.Change) (added []utxo.Hash, spent utxo.Amount, err error) {
	for _, c := range changes {
		file := c.New
		if !file.Exists() {
			file = c.Old
		}
		coin, err := ledger.ReadFile(repo, c.Path, file, utxo.MaxSize, utxo.Parse)
		if err != nil {
			return nil, 0, err
		}
		if c.New.Exists() {
			added = append(added, coin.ID)
		} else {
			spent = min(spent+coin.Amount, utxo.MaxAmount)
		}
	}
	return added, spent, nil
}
