package mainline

import (
	"cmp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// maxAfterAmend is how many commits are searched for a block that was amended.
const maxAfterAmend = 20

// amendsSecond reports whether a merge's first parent has the last block of its
// second with other files, as after `git commit --amend` and `git pull`.
func amendsSecond(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	ours, errOurs := lastBlock(repo, merge.Parents[0])
	theirs, errTheirs := lastBlock(repo, merge.Parents[1])
	if err := cmp.Or(errOurs, errTheirs); err != nil {
		return false, err
	}
	if ours == nil || theirs == nil {
		return false, nil
	}
	return inspect.Redone(ours) && ours.Tree != theirs.Tree && slices.Equal(ours.Parents, theirs.Parents), nil
}

// lastBlock follows first parents to the commit that changed the record. It
// returns nil if that is not within [maxAfterAmend] commits.
func lastBlock(repo *gitdb.Repo, id object.ID) (*gitdb.Commit, error) {
	for range maxAfterAmend {
		commit, err := repo.Commit(id)
		if err != nil || inspect.IsRoot(commit) {
			return nil, err
		}
		keepsRecord, err := inspect.SameRecord(repo, id, commit.Parents[0])
		if err != nil {
			return nil, err
		}
		if !keepsRecord {
			return commit, nil
		}
		id = commit.Parents[0]
	}
	return nil, nil
}
