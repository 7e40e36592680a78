package site

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A fundEvent gives a fund its signers and threshold.
type fundEvent struct {
	ledger.Fund
	Time  int64     `json:"time"`
	Block object.ID `json:"block"`
	By    []string  `json:"by"` // none if it came with the ledger's first policy, or with a recovery
}

// followFunds notes each fund that a block creates or edits, or whose signer's key it recovers.
func (as *accounts) followFunds(b *audit.Block) {
	note := func(f ledger.Fund, by []string) {
		a := as.get(f.Account())
		a.Terms = append(a.Terms, fundEvent{f, b.Time.Unix(), b.Commit, by})
	}
	for _, e := range b.Entries {
		if e.NextFund != nil {
			note(*e.NextFund, approvers(e))
		}
	}
	for _, f := range b.Registers.Policy.Funds {
		terms := as.get(f.Account()).Terms
		if terms == nil || !slices.Equal(terms[len(terms)-1].Unconfirmed, f.Unconfirmed) {
			note(f, nil)
		}
	}
}

// approvers returns who wrote a slip, and then who voted for it.
func approvers(e audit.Entry) []string {
	names := []string{e.Author}
	for _, v := range e.Votes {
		names = append(names, v.Voter)
	}
	return names
}
