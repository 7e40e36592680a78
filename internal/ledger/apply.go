package ledger

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// Apply returns the state after a verdict, which [Judge], [JudgeSlip] or
// [JudgeReturn] must have given for s.
func Apply(s *State, v *Verdict) *State {
	next := *s
	edits := slices.Clone(v.edits)
	for _, c := range v.Files {
		edits = append(edits, object.Edit{Path: c.Path, File: c.New})
	}
	if v.Policy != nil {
		next.Policy, next.HasPolicy = *v.Policy, true
	}
	if v.funds != nil {
		next.Policy.Funds = v.funds
	}
	if v.Accounts != nil {
		// An adoption brings its own file.
		next.Accounts, next.newAccounts = *v.Accounts, v.Kind != KindPolicy || v.Moves
	}
	if v.Key != nil {
		next.Keys, next.newKeys = s.Keys.With(v.Key.Username, v.Key.Key), true
	}
	next.pending = s.pending.with(edits)
	return &next
}

// Edits returns how the state differs from its commit, sorted by path. The
// lists are written afresh, so that two registrations never conflict.
func (s *State) Edits() []object.Edit {
	var lists []object.Edit
	if s.newKeys {
		lists = append(lists, object.Edit{Path: KeysPath, Data: FormatKeys(s.Keys)})
	}
	if s.newAccounts {
		lists = append(lists, object.Edit{Path: AccountsPath, Data: FormatAccounts(s.Accounts)})
	}
	return s.pending.with(lists).all()
}
