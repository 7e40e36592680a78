package chain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// SameRepair reports whether two commits differ only in who made them, and when.
func SameRepair(repo *gitdb.Repo, a, b object.ID) (bool, error) {
	x, errX := repo.Commit(a)
	y, errY := repo.Commit(b)
	if err := errors.Join(errX, errY); err != nil {
		return false, err
	}
	return x.Tree == y.Tree && x.Message == y.Message && slices.Equal(x.Parents, y.Parents), nil
}

// WriteRepair returns a commit on top of a failed tip that has the ledger files
// of the last good block. It is in memory until the repository is flushed.
func WriteRepair(repo *gitdb.Repo, failed, good object.ID, by gitdb.Author) (object.ID, error) {
	tree, err := repairTree(repo, failed, good)
	if err != nil {
		return object.ID{}, err
	}
	message := fmt.Sprintf("%s%s\n\nThe history after that block fails its audit. `gitcoin audit` says why,\nand lists what this undoes.", inspect.RepairSubject, good.Short())
	return repo.WriteCommit(tree, []object.ID{failed, good}, by, message)
}

// repairTree keeps the other files as they are at the failed tip, if git could
// check those out.
func repairTree(repo *gitdb.Repo, failed, goodID object.ID) (object.ID, error) {
	good, err := repo.Commit(goodID)
	if err != nil {
		return object.ID{}, err
	}
	changes, err := inspect.Diff(repo, goodID, failed)
	if inspect.IsFault(err) {
		return good.Tree, nil
	} else if err != nil {
		return object.ID{}, err
	}
	policy, err := ledger.PolicyIn(repo, good.Tree)
	if err != nil {
		return object.ID{}, err
	}
	var edits []object.Edit
	for _, c := range policy.ByArea(changes)[ledger.AreaFree] {
		if c.New.Mode != object.Dir {
			edits = append(edits, object.Edit{Path: c.Path, File: c.New})
		}
	}
	return repo.Edit(good.Tree, edits)
}
