package proposal

import (
	"bytes"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// judgePull fills in the status of a pull request.
func (s *Status) judgePull(c *chain.Chain, tip *ledger.State) error {
	var err error
	s.HeadID, err = object.ParseID(s.Head)
	if err != nil {
		return fmt.Errorf("the head of #%d: %w", s.Number, err)
	}
	// A branch that cannot be read is for the judge to explain.
	branch, err := c.Branch(s.HeadID)
	onMain := err == nil && len(branch.Commits) == 0
	if onMain || !s.Open {
		if err := s.findPull(c, onMain); err != nil {
			return fmt.Errorf("cannot tell whether #%d has landed: %w", s.Number, err)
		}
	}
	if s.Landed || !s.Open {
		return nil
	}

	err = s.refuseDeletedAuthor()
	if err == nil {
		s.Verdict, err = c.Judge(tip, s.HeadID, s.Account(), s.Body)
	}
	s.Refusal = ledger.AsRefusal(err)
	if err == nil {
		s.Ballot, err = vote.Open(tip, s.Verdict, s.Number)
	}
	if err != nil && s.Refusal == nil {
		return fmt.Errorf("cannot judge #%d: %w", s.Number, err)
	}
	if s.Kind() == ledger.KindTransfer {
		s.Deadline = s.Created.Add(tip.Policy.Expiry())
	}
	return nil
}

// findPull works out whether a block holds this very pull request. That main has
// the head proves nothing, and nor does a pull request shown as merged: its
// author can point the branch at any commit, and edit the body at any time.
func (s *Status) findPull(c *chain.Chain, onMain bool) error {
	transfer, _ := txbody.Parse(s.Body) // any other body is no transfer
	isTransfer := transfer != nil

	var landing *chain.Landing
	var err error
	if isTransfer {
		landing, err = c.Holding(transfer)
	} else if onMain || s.Merged {
		landing, err = c.Bringing(s.HeadID, s.Number)
	}
	if err != nil {
		return err
	}
	if landing == nil {
		// Only a maintainer's rebase merges a head that main lacks.
		s.Landed = !isTransfer && s.Merged && !onMain
		return nil
	}

	switch {
	case landing.Elsewhere && !s.atOldHome():
		// The block is from before a move, and this pull request from after it.
	case landing.Record != nil:
		s.findEntry(landing)
	case landing.Pull != 0:
		s.Landed = landing.Pull == s.Number && (isTransfer || s.Merged)
	case landing.Block == s.HeadID && s.Open && saysTheSame(s.Body, ""):
		// A repair is its own block, which the forge may not have noticed yet.
		s.Landed, err = inspect.IsRepair(c.Repo, s.HeadID)
		if err != nil {
			return err
		}
	default:
		s.Landed = s.Merged || isTransfer && s.Open
	}
	if s.Landed || isTransfer {
		s.Block = landing.Block
	}
	return nil
}

// findEntry looks for the pull request in the record of a block.
func (s *Status) findEntry(landing *chain.Landing) {
	for _, entry := range landing.Record.Entries {
		named := entry.Pull == s.Number || landing.Elsewhere && entry.Head == s.HeadID
		if named && saysTheSame(s.Body, entry.Body) {
			s.Landed = true
			s.Recorded = entry.ID
		}
	}
}

// atOldHome reports whether the proposal was posted on a host that the ledger has left, as
// the move itself was. Blocks no longer give that host's numbers, so the content decides.
func (s *Status) atOldHome() bool {
	if s.Policy.Moves == 0 || s.URL == "" {
		return false
	}
	return !s.Policy.HasForge() || s.Policy.Serves(s.Policy.Forge, forge.HostOf(s.URL)) != nil
}

// saysTheSame reports whether a body claims nothing but what a block recorded.
func saysTheSame(body, recorded string) bool {
	if transfer, err := txbody.Parse(body); err == nil {
		landed, err := txbody.Parse(recorded)
		return err == nil && bytes.Equal(transfer.Message(), landed.Message())
	}
	if change, err := txbody.ParseKeyChange(body); err == nil {
		landed, err := txbody.ParseKeyChange(recorded)
		return err == nil && change.Key == landed.Key && ledger.SameName(change.Username, landed.Username)
	}
	return true
}
