package chain

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/object"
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
	parent, err := repo.Commit(parentID)
	if err != nil {
		return false, err
	}
	changes, err := repo.Diff(parent.Tree, merge.Tree, MaxStep)
	if err != nil {
		return false, err
	}
	switch areas := ledger.ByArea(changes); {
	case areas[ledger.AreaPolicy] != nil:
		adopts := !areas[ledger.AreaPolicy][0].Old.Exists()
		return areas[ledger.AreaKeys] == nil && (adopts || areas[ledger.AreaFree] == nil) && onlyMoves(areas[ledger.AreaCoins]), nil
	case len(areas) > 1:
		return false, nil
	case areas[ledger.AreaCoins] != nil:
		return carriesTransfer(repo, merge, changes)
	case areas[ledger.AreaKeys] != nil:
		if _, err = ledger.ReadKeyEdit(repo, changes[0]); isFault(err) {
			return false, nil
		}
	}
	return true, err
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

// checkLine refuses a branch that would lead main's line astray. It is no rule
// of the audit, which takes a branch that has landed as it is.
func (c *Chain) checkLine(s *ledger.State, b *Branch, v *ledger.Verdict) error {
	for _, commit := range b.Commits {
		if repair, err := IsRepair(c.Repo, commit.ID); err != nil {
			return err
		} else if repair {
			return ledger.Refuse(ledger.RuleCommits, "its commit %s is a repair, and no proposal may carry one", commit.ID.Short())
		}
	}
	if !v.Workflows || !s.HasPolicy || !s.Policy.AutoMerge {
		return nil
	}
	// A maintainer lands this one, perhaps by a fast-forward.
	head := b.Commits[len(b.Commits)-1].ID
	fork, err := Fork(c.Repo, c.tip.id, head)
	if err != nil {
		return err
	}
	line, err := Line(c.Repo, head, fork)
	if err != nil {
		return err
	}
	for _, id := range line {
		if same, err := SameLedger(c.Repo, id, head); err != nil {
			return err
		} else if !same {
			return ledger.Refuse(ledger.RuleCommits, "its merges would put %s on the default branch's line, with other ledger files", id.Short())
		}
	}
	return nil
}
