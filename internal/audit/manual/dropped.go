package manual

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// checkNoneDropped refuses a merge that brings a valid block of this ledger
// beside main's line. A forged one is junk, and drops nothing.
//
// No proposal can cause this. Every block writes ledger files of its own, which
// the judge forbids the commits of any other proposal. Before adoption nothing
// looked at single commits, so there only a head counts whose ledger files the
// merge throws away, as no button does.
func (m *merge) checkNoneDropped(changesLedger bool) error {
	if len(m.Step.Parents) < 2 || m.SkipDropped {
		return nil
	}
	if !m.State.HasPolicy {
		if changesLedger {
			return nil
		}
		discards, err := m.discardsHead()
		if err != nil || !discards {
			return err
		}
	}
	tried := map[object.ID]bool{}
	for _, commit := range slices.Backward(m.Step.Branch.Commits) {
		suspect, err := m.mayBeBlock(commit, changesLedger)
		if err != nil {
			return err
		}
		if !suspect || tried[commit.ID] {
			continue
		}
		side, err := m.Auditor.ReplaySide(m.Chain.Tip(), commit.ID)
		if err != nil {
			return err
		}
		for _, id := range side.Line {
			tried[id] = true
		}
		// Before adoption a maintainer may do to keys as they like.
		block, err := m.Auditor.FirstDropped(side, m.State.HasPolicy)
		if err != nil {
			return err
		}
		if block != nil {
			return ledger.Refuse(replayed.RuleDropped,
				"it merges the block %s, and leaves out what that block did", block.Commit.Short())
		}
	}
	return nil
}

// discardsHead reports whether a parent has ledger files that none of the
// branch's bases has. It is asked only of a merge that changes none itself.
func (m *merge) discardsHead() (bool, error) {
	for _, head := range m.Step.Parents {
		likeABase := false
		for _, base := range m.Step.Branch.BuiltOn {
			same, err := inspect.SameLedger(m.Chain.Repo, head, base)
			if err != nil {
				return false, err
			}
			likeABase = likeABase || same
		}
		if !likeABase {
			return true, nil
		}
	}
	return false, nil
}

// mayBeBlock picks the commits that are worth a replay. One with no record
// looks the same as the proposal that a merge lands, and so counts only where
// the merge lands none.
func (m *merge) mayBeBlock(commit *gitdb.Commit, changesLedger bool) (bool, error) {
	record, err := chain.RecordOf(m.Chain.Repo, commit)
	if err != nil {
		return false, err
	}
	if record != nil {
		return true, nil
	}
	if len(commit.Parents) != 1 || changesLedger {
		return false, nil
	}
	same, err := inspect.SameLedger(m.Chain.Repo, commit.ID, commit.Parents[0])
	return !same, err
}
