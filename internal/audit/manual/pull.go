package manual

import (
	"reflect"
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// wholeOrPull judges the block as a whole. If that is refused, it tries the
// block as a `git pull`, which brings several proposals to a maintainer who has
// committed meanwhile.
func (m *merge) wholeOrPull(whole func() ([]replayed.Entry, error)) ([]replayed.Entry, error) {
	before := m.result
	entries, errWhole := whole()
	mayBePull := len(m.Step.Parents) == 2 && m.Step.Parents[0] == m.Chain.Tip() && m.result.Pull == 0
	if ledger.AsRefusal(errWhole) == nil || !mayBePull {
		return entries, errWhole
	}
	side, err := m.pulledSide()
	if err != nil {
		return nil, err
	}
	if side == nil {
		return nil, errWhole
	}
	m.result = before
	m.result.Findings = append(m.result.Findings, side.Findings...)
	var pulled []replayed.Entry
	for _, block := range side.Blocks {
		pulled = append(pulled, block.Entries...)
	}
	return pulled, nil
}

// pulledSide returns the line that the merge brings, if that passes and would
// do just the same on top of the tip. Else it returns nil.
func (m *merge) pulledSide() (*Side, error) {
	bases := m.Step.Branch.BuiltOn
	i := slices.IndexFunc(bases, func(id object.ID) bool { return id != m.Chain.Tip() })
	if i < 0 {
		return nil, nil
	}
	head := m.Step.Parents[1]
	side, err := m.Auditor.ReplaySide(bases[i], head)
	if err != nil {
		return nil, err
	}
	if side.Good != head || !m.isStillValid(side) {
		return nil, nil
	}
	theirs, err := inspect.Diff(m.Chain.Repo, side.Fork, head)
	if err != nil {
		return nil, err
	}
	// A coin that both lines have spent is in one of these lists alone.
	if !slices.Equal(m.ledgerChanges(theirs), m.ledgerChanges(m.Step.Changes)) {
		return nil, nil
	}
	return side, nil
}

// isStillValid reports whether the tip's keys and policy allow what a side did.
// A side may replace neither: the tip's line could have begun long ago, and
// have spent with a key that was given up since.
func (m *merge) isStillValid(side *Side) bool {
	registered := map[string]txbody.PublicKey{}
	for _, block := range side.Blocks {
		if !reflect.DeepEqual(block.Registers.Policy, m.State.Policy) {
			return false
		}
		for _, e := range block.Entries {
			switch e.Kind {
			case ledger.KindChange:
			case ledger.KindRegister:
				registered[e.Author] = e.Key.Key
			case ledger.KindTransfer:
				key, known := m.State.Keys.Get(e.Author)
				if !known {
					key = registered[e.Author]
				}
				if e.SenderKey != key {
					return false
				}
			default:
				return false
			}
		}
	}
	return true
}

// ledgerChanges returns the changes to ledger files.
func (m *merge) ledgerChanges(changes []object.Change) []object.Change {
	var kept []object.Change
	for _, c := range changes {
		if m.State.Policy.TouchesLedger(c) {
			kept = append(kept, c)
		}
	}
	return kept
}
