package ledger

import "github.com/gitcoin/gitcoin/internal/ledger/object"

// Apply returns the state after a verdict, which [Judge] must have given for s.
func Apply(s *State, v *Verdict) *State {
	next := *s
	edits := make(map[string]object.Edit, len(v.edits)+len(v.Files))
	put := func(e object.Edit) { edits[e.Path] = e }

	for _, e := range v.edits {
		put(e)
	}
	for _, c := range v.Files {
		put(object.Edit{Path: c.Path, File: c.New})
	}
	if v.Policy != nil {
		next.Policy, next.HasPolicy = *v.Policy, true
	}
	if v.Accounts != nil {
		next.Accounts = *v.Accounts
	}
	// The lists are written afresh, so that two registrations never conflict.
	if v.Key != nil {
		next.Keys = s.Keys.With(v.Key.Username, v.Key.Key)
		put(object.Edit{Path: KeysPath, Data: FormatKeys(next.Keys)})
	}
	if v.Accounts != nil && (v.Kind != KindPolicy || v.Moves) { // an adoption brings its own file
		put(object.Edit{Path: AccountsPath, Data: FormatAccounts(next.Accounts)})
	}
	next.pending = s.pending.with(edits)
	return &next
}
