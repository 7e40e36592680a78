package audit

import (
	"reflect"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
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
	if len(m.step.Parents) < 2 {
		return nil
	}
	if !m.state.HasPolicy {
		if discards, err := m.discardsHead(changesLedger); err != nil || !discards {
			return err
		}
	}
	tried := map[object.ID]bool{}
	for _, commit := range slices.Backward(m.step.Branch.Commits) {
		if suspect, err := m.mayBeBlock(commit, changesLedger); err != nil {
			return err
		} else if !suspect || tried[commit.ID] {
			continue
		}
		side, err := replaySide(m.ctx, m.Repo, m.Tip(), commit.ID)
		if err != nil {
			return err
		}
		for _, id := range side.line {
			tried[id] = true
		}
		for _, res := range side.passed {
			if honoured, err := m.honours(res.block, side.fork); err != nil {
				return err
			} else if !honoured {
				return ledger.Refuse(RuleDropped, "it merges the block %s, and leaves out what that block did", res.commit.Short())
			}
		}
	}
	return nil
}

func (m *merge) discardsHead(changesLedger bool) (bool, error) {
	if changesLedger {
		return false, nil
	}
	for _, head := range m.step.Parents {
		discarded := true
		for _, base := range m.step.Branch.BuiltOn {
			same, err := chain.SameLedger(m.Repo, head, base)
			if err != nil {
				return false, err
			}
			discarded = discarded && !same
		}
		if discarded {
			return true, nil
		}
	}
	return false, nil
}

// mayBeBlock picks the commits that are worth a replay. One with no record
// looks the same as the proposal that a merge lands.
func (m *merge) mayBeBlock(commit *gitdb.Commit, changesLedger bool) (bool, error) {
	if record, err := chain.RecordOf(m.Repo, commit); err != nil || record != nil || len(commit.Parents) != 1 || changesLedger {
		return record != nil, err
	}
	same, err := chain.SameLedger(m.Repo, commit.ID, commit.Parents[0])
	return !same, err
}

// honours reports whether the line has done, since a fork, what a block beside
// it did. It has if a proposal was squashed, and its branch merged later.
func (m *merge) honours(b *Block, fork object.ID) (bool, error) {
	if b.Recorded {
		return false, nil
	}
	for _, e := range b.Entries {
		switch {
		case e.Transfer != nil:
			if made, err := m.hadFile(b.Registers.Policy.Format.CoinPath(e.Outputs[0].ID), fork); err != nil || !made {
				return false, err
			}
		case e.Key != nil && m.state.HasPolicy:
			if key, _ := m.state.Keys.Get(e.Author); key != e.Key.Key {
				return false, nil
			}
		case e.Kind == ledger.KindPolicy && !reflect.DeepEqual(b.Registers.Policy, m.state.Policy):
			return false, nil
		}
	}
	return true, nil
}

func (m *merge) hadFile(path string, since object.ID) (bool, error) {
	for id, err := range chain.Back(m.Repo, m.Tip()) {
		if err != nil || id == since {
			return false, err
		}
		commit, err := m.Repo.Commit(id)
		if err != nil {
			return false, err
		}
		if f, err := m.Repo.Stat(commit.Tree, path); err != nil || f.Exists() {
			return err == nil, err
		}
	}
	return false, nil
}
