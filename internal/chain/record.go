package chain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func recordIn(repo *gitdb.Repo, tree object.ID) (*ledger.Record, error) {
	file, err := repo.Stat(tree, ledger.RecordPath)
	if err != nil || !file.Exists() {
		return nil, err
	}
	return ledger.ReadFile(repo, ledger.RecordPath, file, ledger.MaxRecordSize, ledger.ParseRecord)
}

// RecordOf returns the record that a commit wrote, or nil if it has that of a
// parent, none, or one that cannot be parsed.
func RecordOf(repo *gitdb.Repo, commit *gitdb.Commit) (*ledger.Record, error) {
	record, err := ownRecord(repo, commit)
	if inspect.IsFault(err) {
		return nil, nil
	}
	return record, err
}

func ownRecord(repo *gitdb.Repo, commit *gitdb.Commit) (*ledger.Record, error) {
	if inspect.IsRoot(commit) {
		return nil, nil
	}
	if kept, err := inspect.SameRecord(repo, commit.ID, commit.Parents[0]); err != nil || kept {
		return nil, err
	}
	record, err := recordIn(repo, commit.Tree)
	if err != nil || record == nil || !startsAlike(record.Parents(), commit.Parents) && !MayBeRebased(commit, record) {
		return nil, err
	}
	return record, nil
}

// startsAlike compares the first two of some parents.
func startsAlike(a, b []object.ID) bool { return slices.Equal(a[:min(len(a), 2)], b[:min(len(b), 2)]) }

// MayBeRebased reports whether a commit is a block of slips alone. That has one
// parent, so `git pull --rebase` moves it, record and all. Its subject tells it
// from a revert, which brings back the record of another.
func MayBeRebased(commit *gitdb.Commit, record *ledger.Record) bool {
	return len(commit.Parents) == 1 && len(record.Parents()) == 1 && strings.HasPrefix(commit.Message, blockSubject(record))
}

func blockSubject(r *ledger.Record) string { return fmt.Sprintf("block %d: ", r.Height) }
