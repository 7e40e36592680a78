package replayed

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Block is one commit of main's line that passed the audit.
type Block struct {
	Commit object.ID
	// Height counts all commits that the block reaches, itself included.
	Height int64
	Time   time.Time
	// Root and Registers are as the block leaves them.
	Root      utxo.Hash
	Registers ledger.Registers

	// Start is set on the first block alone: the coins of the genesis, or those
	// at the commit that the audit took as given.
	Start []utxo.Coin
	// Recorded says that block.json explains the block. If not, a person merged
	// or pushed it, and git holds no votes for it.
	Recorded bool
	Entries  []Entry
	// Mended is set on a repair alone: its warnings, which are about commits
	// that are no blocks.
	Mended []Finding
}

// An Entry is one proposal that landed.
type Entry struct {
	Kind ledger.Kind
	// Slip is set if it came as one. Pull is then its issue, and Commit its block.
	Slip *txbody.Slip
	// Pull is 0 if unknown. Outside a recorded block it is read from the commit's
	// subject, and so is only its maker's word.
	Pull int
	// Commit is the one that made the change, and Authored the date written in it.
	Commit   object.ID
	Authored time.Time
	// Author is empty for a change or policy outside a recorded block.
	Author string
	// ID is the proposal id. It is zero for a change outside a recorded block.
	ID    utxo.Hash
	Votes []ledger.Vote

	// For a transfer. If Unsigned, git holds no body: Transfer is worked out
	// from the coins, and has no signature, memo or proofs.
	Transfer *txbody.Transfer
	Inputs   []utxo.Coin
	Outputs  []utxo.Coin
	Unsigned bool
	// SenderKey is the sender's key at the time.
	SenderKey txbody.PublicKey

	// Fund and NextFund are as in [ledger.Verdict].
	Fund     *ledger.Fund
	NextFund *ledger.Fund

	// Opens, Escrows and Release are as in [ledger.Verdict]. A return is an entry
	// too, with a Release and no author.
	Opens   *ledger.Bounty
	Escrows []*ledger.Escrow
	Release *ledger.Release

	// For a registration, rotation or recovery.
	Key *txbody.KeyChange

	// LostCommit is as [ledger.Verdict.LostCommit].
	LostCommit bool
}

// Payer returns whose coins a transfer spent: its author's, a fund's or an escrow's.
func (e Entry) Payer() string {
	v := ledger.Verdict{Author: e.Author, Fund: e.Fund, Release: e.Release}
	return v.Payer()
}

// NewEntry returns the entry for a verdict that was given for a state. The
// caller adds where it came from: its number, its commit and its votes.
func NewEntry(s *ledger.State, v *ledger.Verdict) Entry {
	e := Entry{
		Kind:       v.Kind,
		Slip:       v.Slip,
		Author:     v.Author,
		ID:         v.ID,
		Transfer:   v.Transfer,
		Inputs:     v.Inputs,
		Outputs:    v.Outputs,
		Fund:       v.Fund,
		NextFund:   v.NextFund,
		Opens:      v.Opens,
		Escrows:    v.Escrows,
		Release:    v.Release,
		Key:        v.Key,
		LostCommit: v.LostCommit,
	}
	if v.Transfer != nil {
		e.SenderKey, _ = s.Keys.Get(v.Author)
	}
	return e
}
