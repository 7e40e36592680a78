package audit

import (
	"reflect"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// orPull judges a block as a whole, or else as a `git pull` that brings several
// proposals to a maintainer who has committed meanwhile.
func (m *merge) orPull(whole func() ([]Entry, error)) ([]Entry, error) {
	findings, claims := len(m.res.findings), len(m.res.claims)
	entries, refusal := whole()
	if ledger.AsRefusal(refusal) == nil || len(m.step.Parents) != 2 || m.step.Parents[0] != m.Tip() || m.pull != 0 {
		return entries, refusal
	}
	s, err := m.pulled()
	if err != nil {
		return nil, err
	} else if s == nil {
		return nil, refusal
	}
	entries, m.res.findings, m.res.claims = nil, m.res.findings[:findings], m.res.claims[:claims]
	for _, res := range s.passed {
		entries, m.res.findings = append(entries, res.block.Entries...), append(m.res.findings, res.findings...)
	}
	return entries, nil
}

// pulled returns the line that a merge brings, if that passes and would do just
// the same on top of the tip. Else it returns nil.
func (m *merge) pulled() (*side, error) {
	other := m.step.Parents[1]
	bases := slices.DeleteFunc(slices.Clone(m.step.Branch.BuiltOn), func(id object.ID) bool { return id == m.Tip() })
	if len(bases) == 0 {
		return nil, nil
	}
	s, err := replaySide(m.ctx, m.Repo, bases[0], other)
	if err != nil || s.good() != other || !m.stillValid(s) {
		return nil, err
	}
	// A coin that both lines have spent is in one of these lists alone.
	theirs, err := chain.Diff(m.Repo, s.fork, other)
	if err != nil || !slices.Equal(ledgerChanges(theirs), ledgerChanges(m.step.Changes)) {
		return nil, err
	}
	return s, nil
}

// stillValid reports whether the tip's keys and policy allow what a side did.
// A side may replace neither: the tip's line could have begun long ago, and
// have spent with a key that was given up since.
func (m *merge) stillValid(s *side) bool {
	added := map[string]txbody.PublicKey{}
	for _, res := range s.passed {
		if !reflect.DeepEqual(res.block.Registers.Policy, m.state.Policy) {
			return false
		}
		for _, e := range res.block.Entries {
			key, known := m.state.Keys.Get(e.Author)
			switch {
			case e.Kind == ledger.KindRegister:
				added[e.Author] = e.Key.Key
			case e.Kind == ledger.KindChange:
			case e.Kind == ledger.KindTransfer && (known && e.SenderKey == key || !known && e.SenderKey == added[e.Author]):
			default:
				return false
			}
		}
	}
	return true
}

func ledgerChanges(changes []object.Change) []object.Change {
	return slices.DeleteFunc(slices.Clone(changes), func(c object.Change) bool { return !isLedger(c) })
}
