package snapshot

import (
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A Bounty is the escrow of a bounty, as the ledger's own file has it.
type Bounty struct {
	ledger.Escrow
	// CanClose says that the bounty has no outcome yet, and that its arbiter can still sign for it.
	CanClose bool `json:"arbiter_can_close"`
}

// readEscrows fills in the bounties and the unclaimed payments, from a block that has passed the audit.
func (s *Snapshot) readEscrows(repo *gitdb.Repo, block object.ID) error {
	at, err := chain.At(repo, block)
	if err != nil {
		return err
	}
	state, err := at.State()
	if err != nil {
		return err
	}
	for escrow, err := range state.Bounties() {
		if err != nil {
			return err
		}
		bounty := Bounty{Escrow: *escrow}
		if escrow.Holds() {
			bounty.CanClose, err = state.CanClose(escrow.Bounty)
			if err != nil {
				return err
			}
		}
		s.Bounties = append(s.Bounties, bounty)
	}
	for escrow, err := range state.Unclaimed() {
		if err != nil {
			return err
		}
		s.Unclaimed = append(s.Unclaimed, *escrow)
	}
	return nil
}
