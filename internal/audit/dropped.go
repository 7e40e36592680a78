package audit

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// checkNoneDropped refuses a merge that brings a valid block of this ledger
// beside main's line. A forged one is junk, and drops nothing.
//
// No proposal can cause this. Every block writes ledger files of its own, which
// the judge forbids the commits of any other proposal. Before adoption nothing
// looked at single commits, so there only a head counts whose ledger files the
// merge throws away, as no button does.
func (m *merge) checkNoneDropped(changesLedger bool) error {
	if len(m.step.Parents) < 2 || m.recounts {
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
		// Before adoption a maintainer may do to keys as they like.
		if block, err := side.dropped(m.ctx, m.Repo, m.Tip(), m.state.HasPolicy); err != nil {
			return err
		} else if block != nil {
			return ledger.Refuse(RuleDropped, "it merges the block %s, and leaves out what that block did", block.Commit.Short())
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

// dropped returns the first block of a side whose work the line up to tip has
// not done too. It has done it if a block was amended or rebased, if a proposal
// was squashed and its branch merged later, and if a pull brought it.
func (s *side) dropped(ctx context.Context, repo *gitdb.Repo, tip object.ID, keysCount bool) (*Block, error) {
	var line *side
	for _, res := range s.passed {
		for _, e := range res.block.Entries {
			if e.Kind == ledger.KindChange && !res.block.Recorded || e.Key != nil && !keysCount {
				continue
			}
			if line == nil {
				var err error
				if line, err = replayFrom(ctx, repo, s.fork, tip, (*replayer).recount); err != nil {
					return nil, err
				}
			}
			if !slices.ContainsFunc(line.passed, func(r *result) bool { return r.block.does(e) }) {
				return res.block, nil
			}
		}
	}
	return nil, nil
}

// does reports whether a block does what an entry of another did. Before
// adoption a key may come with no entry, and a transfer without its memo.
func (b *Block) does(e Entry) bool {
	if e.Key != nil {
		key, _ := b.Registers.Keys.Get(e.Author)
		return key == e.Key.Key
	}
	return slices.ContainsFunc(b.Entries, func(own Entry) bool {
		return own.ID == e.ID || own.Transfer != nil && e.Transfer != nil && own.Outputs[0].ID == e.Outputs[0].ID
	})
}

// onLine returns the commit of the line up to tip from which an audit can go on
// in place of one that was main's once. The zero ID says that main has lost
// that commit, or something that it did.
func onLine(ctx context.Context, repo *gitdb.Repo, tip, known object.ID) (object.ID, error) {
	if id, err := chain.OnLine(repo, tip, known); err != nil || !id.IsZero() {
		return id, err
	}
	if reached, err := chain.Reaches(repo, tip, known); err != nil || !reached {
		return object.ID{}, err
	}
	s, err := replaySide(ctx, repo, tip, known)
	if err != nil || s.good() != known {
		return object.ID{}, err
	}
	if done, err := s.isDoneBy(ctx, repo, tip); err != nil || !done {
		return object.ID{}, err
	}
	return s.fork, nil
}

// isDoneBy reports whether the line up to tip has done all that a side did, to
// coins, keys and the policy.
func (s *side) isDoneBy(ctx context.Context, repo *gitdb.Repo, tip object.ID) (bool, error) {
	for _, res := range s.passed {
		if !slices.ContainsFunc(res.findings, func(f Finding) bool { return f.Rule == RuleKeyChange }) {
			continue
		}
		// No entry says which keys it set, so all of them count.
		for name, key := range res.block.Registers.Keys.All() {
			res.block.Entries = append(res.block.Entries, Entry{Author: name, Key: &txbody.KeyChange{Key: key}})
		}
	}
	block, err := s.dropped(ctx, repo, tip, true)
	return block == nil, err
}
