package chain

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const repairSubject = "repair: restore the ledger files of "

// IsRepair reports whether a commit has the form of a repair: it has the
// subject of one, and its second parent is behind its first. No merge button
// makes such a commit, whatever a pull request's title and body say. Whether
// it is a valid repair is for an audit to say.
func IsRepair(repo *gitdb.Repo, id object.ID) (bool, error) {
	commit, err := repo.Commit(id)
	if err != nil || len(commit.Parents) != 2 || !strings.HasPrefix(commit.Message, repairSubject) {
		return false, err
	}
	return Reaches(repo, commit.Parents[0], commit.Parents[1])
}

// SameRepair reports whether two commits differ only in who made them, and when.
func SameRepair(repo *gitdb.Repo, a, b object.ID) (bool, error) {
	x, errX := repo.Commit(a)
	y, errY := repo.Commit(b)
	if err := errors.Join(errX, errY); err != nil {
		return false, err
	}
	return x.Tree == y.Tree && x.Message == y.Message && slices.Equal(x.Parents, y.Parents), nil
}

// bringsRepair reports whether a merge's second parent has a recent repair that its first lacks.
func bringsRepair(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	for commit, err := range nearest(repo, merge.Parents[1], ledger.MaxCommits) {
		if err != nil {
			return false, err
		}
		if repair, err := IsRepair(repo, commit.ID); err != nil {
			return false, err
		} else if repair {
			known, err := Reaches(repo, merge.Parents[0], commit.ID)
			return !known, err
		}
	}
	return false, nil
}

// WriteRepair returns a commit on top of a failed tip that has the ledger files
// of the last good block. It is in memory until the repository is flushed.
func WriteRepair(repo *gitdb.Repo, failed, good object.ID, by gitdb.Author) (object.ID, error) {
	tree, err := repairTree(repo, failed, good)
	if err != nil {
		return object.ID{}, err
	}
	message := fmt.Sprintf("%s%s\n\nThe history after that block fails its audit. `gitcoin audit` says why,\nand lists what this undoes.", repairSubject, good.Short())
	return repo.WriteCommit(tree, []object.ID{failed, good}, by, message)
}

// repairTree keeps the other files as they are at the failed tip, if git could
// check those out.
func repairTree(repo *gitdb.Repo, failed, goodID object.ID) (object.ID, error) {
	good, err := repo.Commit(goodID)
	if err != nil {
		return object.ID{}, err
	}
	changes, err := Diff(repo, goodID, failed)
	if isFault(err) {
		return good.Tree, nil
	} else if err != nil {
		return object.ID{}, err
	}
	var edits []object.Edit
	for _, c := range ledger.ByArea(changes)[ledger.AreaFree] {
		if c.New.Mode != object.Dir {
			edits = append(edits, object.Edit{Path: c.Path, File: c.New})
		}
	}
	return repo.Edit(good.Tree, edits)
}
