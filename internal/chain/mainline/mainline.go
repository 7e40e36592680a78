// Package mainline works out which parent of a merge was main.
//
// A block that settle makes always follows its first parent, so a reader who
// cares only for blocks with records can skip this package. It exists because
// people also merge by hand. `git pull` and "Update branch" put main second, and
// git does not record that. Stored ledgers hold such merges, and must keep their
// line, so no answer here may change. docs/protocol.md has the same rules as a
// table, under "Main's line".
//
// It owns that one inference, and keeps no state. Its answer excuses nothing:
// an audit judges each commit against the parent that was chosen. It may call
// inspect, gitdb and ledger, and only package chain calls it.
package mainline

import (
	"errors"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

// FollowsSecond reports whether main's line goes through the second parent of a
// commit. A commit whose objects are at fault follows its first, and is left
// for the audit to fail.
func FollowsSecond(repo *gitdb.Repo, commit *gitdb.Commit) (bool, error) {
	if len(commit.Parents) != 2 {
		return false, nil
	}
	second, err := followsSecond(repo, commit)
	if inspect.IsFault(err) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return second, nil
}

// IsPull reports whether a commit looks like a `git pull` that follows its own
// side, and so has put the commits that it pulled beside main's line.
func IsPull(repo *gitdb.Repo, commit *gitdb.Commit) (bool, error) {
	if len(commit.Parents) != 2 || inspect.PullOf(commit.Message) != 0 {
		return false, nil
	}
	return inspect.SameRecord(repo, commit.ID, commit.Parents[0])
}

// followsSecond goes by the form of a merge, then by its record, and then by its other files.
func followsSecond(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	isRepair, err := inspect.IsRepair(repo, merge.ID)
	if err != nil || isRepair {
		return isRepair, err
	}
	if inspect.PullOf(merge.Message) != 0 {
		// The forge's button puts main first. Only a repair leaves that line.
		mergesRepair, err := inspect.IsRepair(repo, merge.Parents[1])
		if err != nil || !mergesRepair {
			return false, err
		}
	}
	keepsRecord, err := inspect.SameRecord(repo, merge.ID, merge.Parents[0])
	if err != nil {
		return false, err
	}
	if !keepsRecord {
		return inspect.SameRecord(repo, merge.ID, merge.Parents[1])
	}
	return followsSecondByFiles(repo, merge)
}

// followsSecondByFiles decides for a merge that has its first parent's record.
func followsSecondByFiles(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	own, errOwn := inspect.FilesAt(repo, merge.ID)
	first, errFirst := inspect.FilesAt(repo, merge.Parents[0])
	second, errSecond := inspect.FilesAt(repo, merge.Parents[1])
	if err := errors.Join(errOwn, errFirst, errSecond); err != nil {
		return false, err
	}
	if own == second {
		brings, err := bringsRepair(repo, merge)
		if err != nil || brings {
			return brings, err
		}
	}
	switch {
	case own == first && first == second && own.Record.Exists():
		return amendsSecond(repo, merge)
	case own == first:
		return false, nil
	case own.Policy.Exists():
		return followsSecondByOutline(repo, merge)
	case own == second:
		return bringsNewSender(repo, merge, first.Keys, own.Keys)
	}
	return false, nil
}

// bringsRepair reports whether a merge's second parent has a recent repair that its first lacks.
func bringsRepair(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	for commit, err := range inspect.Nearest(repo, merge.Parents[1], ledger.MaxCommits) {
		if err != nil {
			return false, err
		}
		isRepair, err := inspect.IsRepair(repo, commit.ID)
		if err != nil {
			return false, err
		}
		if isRepair {
			known, err := inspect.Reaches(repo, merge.Parents[0], commit.ID)
			return !known, err
		}
	}
	return false, nil
}
