package chain

import (
	"cmp"
	"errors"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// isFault reports whether an error is about what the objects say, and not
// about reading them.
func isFault(err error) bool {
	_, broken := errors.AsType[*ledger.BrokenError](err)
	return broken || ledger.AsRefusal(err) != nil || errors.Is(err, object.ErrMalformed) || errors.Is(err, object.ErrTooLarge)
}

// Diff returns how one commit's files differ from another's.
func Diff(repo *gitdb.Repo, from, to object.ID) ([]object.Change, error) {
	a, errA := repo.Commit(from)
	b, errB := repo.Commit(to)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	return repo.Diff(a.Tree, b.Tree, MaxStep)
}

// ledgerFiles is what stands at the ledger's paths.
type ledgerFiles struct{ record, coins, genesis, keys, accounts, policy object.File }

func filesAt(repo *gitdb.Repo, id object.ID) (ledgerFiles, error) {
	commit, err := repo.Commit(id)
	stat := func(path string) (f object.File) {
		if err == nil {
			f, err = repo.Stat(commit.Tree, path)
		}
		return f
	}
	files := ledgerFiles{
		stat(ledger.RecordPath), stat(ledger.CoinsDir), stat(ledger.GenesisDir), stat(ledger.KeysPath), stat(ledger.AccountsPath), stat(ledger.PolicyPath),
	}
	return files, err
}

// SameLedger reports whether two commits have the same ledger files. A tree
// that is not well formed is like no other.
func SameLedger(repo *gitdb.Repo, a, b object.ID) (bool, error) {
	inA, errA := filesAt(repo, a)
	inB, errB := filesAt(repo, b)
	if err := errors.Join(errA, errB); !isFault(err) {
		return inA == inB, err
	}
	return false, nil
}

// sameRecord is the part of [SameLedger] that decides for most blocks.
func sameRecord(repo *gitdb.Repo, a, b object.ID) (bool, error) {
	var records [2]object.File
	for i, id := range [...]object.ID{a, b} {
		commit, err := repo.Commit(id)
		if err == nil {
			records[i], err = repo.Stat(commit.Tree, ledger.RecordPath)
		}
		if err != nil {
			return false, err
		}
	}
	return records[0] == records[1], nil
}
