package inspect

import (
	"errors"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// IsFault reports whether an error is about what the objects say, and not
// about reading them.
func IsFault(err error) bool {
	if _, broken := errors.AsType[*ledger.BrokenError](err); broken {
		return true
	}
	return ledger.AsRefusal(err) != nil || errors.Is(err, object.ErrMalformed) || errors.Is(err, object.ErrTooLarge)
}

// Diff returns how one commit's files differ from another's.
func Diff(repo *gitdb.Repo, from, to object.ID) ([]object.Change, error) {
	before, err := repo.Commit(from)
	if err != nil {
		return nil, err
	}
	after, err := repo.Commit(to)
	if err != nil {
		return nil, err
	}
	return repo.Diff(before.Tree, after.Tree, MaxStep)
}

// Files is what a commit has at the ledger's paths. Two commits have the same
// ledger if their Files are equal.
type Files struct {
	Record   object.File
	Coins    object.File
	Genesis  object.File
	Keys     object.File
	Accounts object.File
	Policy   object.File
	// These two are zero under rules 1, where those folders are like any other.
	UsedIDs object.File
	Escrow  object.File
}

// FilesAt returns the ledger files of a commit.
func FilesAt(repo *gitdb.Repo, id object.ID) (Files, error) {
	commit, err := repo.Commit(id)
	if err != nil {
		return Files{}, err
	}
	var files Files
	for _, place := range []struct {
		path string
		file *object.File
	}{
		{ledger.RecordPath, &files.Record},
		{ledger.CoinsDir, &files.Coins},
		{ledger.GenesisDir, &files.Genesis},
		{ledger.KeysPath, &files.Keys},
		{ledger.AccountsPath, &files.Accounts},
		{ledger.PolicyPath, &files.Policy},
		{ledger.UsedIDsDir, &files.UsedIDs},
		{ledger.EscrowDir, &files.Escrow},
	} {
		*place.file, err = repo.Stat(commit.Tree, place.path)
		if err != nil {
			return Files{}, err
		}
	}
	if !files.UsedIDs.Exists() && !files.Escrow.Exists() {
		return files, nil
	}
	policy, err := ledger.PolicyIn(repo, commit.Tree)
	if policy.Rules < ledger.Rules2 {
		files.UsedIDs = object.File{}
		files.Escrow = object.File{}
	}
	return files, err
}

// SameLedger reports whether two commits have the same ledger files. A tree
// that is not well formed is like no other.
func SameLedger(repo *gitdb.Repo, a, b object.ID) (bool, error) {
	inA, errA := FilesAt(repo, a)
	inB, errB := FilesAt(repo, b)
	err := errors.Join(errA, errB)
	if IsFault(err) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return inA == inB, nil
}

// SameRecord reports whether two commits have the same block.json. It is the
// part of [SameLedger] that decides for most blocks.
func SameRecord(repo *gitdb.Repo, a, b object.ID) (bool, error) {
	inA, err := recordFile(repo, a)
	if err != nil {
		return false, err
	}
	inB, err := recordFile(repo, b)
	if err != nil {
		return false, err
	}
	return inA == inB, nil
}

func recordFile(repo *gitdb.Repo, id object.ID) (object.File, error) {
	commit, err := repo.Commit(id)
	if err != nil {
		return object.File{}, err
	}
	return repo.Stat(commit.Tree, ledger.RecordPath)
}
