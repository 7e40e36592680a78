package mainline

import (
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// broughtCommits returns the commits that a merge's second parent brings, or
// none if they are more than a proposal may have. It needs no graph of the history.
func broughtCommits(repo *gitdb.Repo, merge *gitdb.Commit) ([]*gitdb.Commit, error) {
	known := map[object.ID]bool{}
	for commit, err := range inspect.Nearest(repo, merge.Parents[0], ledger.MaxCommits) {
		if err != nil {
			return nil, err
		}
		known[commit.ID] = true
	}
	var brought []*gitdb.Commit
	isKnown := func(id object.ID) bool { return known[id] }
	collect := func(commit *gitdb.Commit) { brought = append(brought, commit) }
	err := inspect.Walk(repo, merge.Parents[1:], isKnown, inspect.ProposalLimit, collect)
	if inspect.IsFault(err) || slices.ContainsFunc(brought, inspect.IsRoot) {
		return nil, nil
	}
	return brought, err
}

// bringsNewSender reports whether a merge brings a transfer that is signed by a
// key which it brings too. Before and after are the key list's files.
//
// Before adoption a merge may land several proposals, but all are judged by the
// keys before it. So such a merge can only be a pull of main.
func bringsNewSender(repo *gitdb.Repo, merge *gitdb.Commit, before, after object.File) (bool, error) {
	if before == after {
		return false, nil
	}
	oldKeys, errOld := ledger.ReadFile(repo, ledger.KeysPath, before, ledger.MaxListSize, ledger.ParseKeys)
	newKeys, errNew := ledger.ReadFile(repo, ledger.KeysPath, after, ledger.MaxListSize, ledger.ParseKeys)
	brought, errBrought := broughtCommits(repo, merge)
	if err := errors.Join(errOld, errNew, errBrought); err != nil {
		return false, err
	}
	for _, commit := range brought {
		tx, err := txbody.Parse(commit.Message)
		if err != nil {
			continue
		}
		oldKey, _ := oldKeys.Get(tx.From)
		newKey, listed := newKeys.Get(tx.From)
		if listed && newKey != oldKey && txbody.Verify(newKey, tx.Message(), tx.Signature) {
			return true, nil
		}
	}
	return false, nil
}

// bringsFreeChange reports whether a commit that a merge brings touches a file
// that is not the ledger's.
func bringsFreeChange(repo *gitdb.Repo, merge *gitdb.Commit) (bool, error) {
	brought, err := broughtCommits(repo, merge)
	if err != nil {
		return false, err
	}
	for _, commit := range brought {
		if len(commit.Parents) > 1 {
			continue
		}
		changes, err := inspect.Diff(repo, commit.Parents[0], commit.ID)
		if err != nil {
			return false, err
		}
		if ledger.ByArea(changes)[ledger.AreaFree] != nil {
			return true, nil
		}
	}
	return false, nil
}
