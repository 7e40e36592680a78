package wallet

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Standing is where a proposal stands. A slip that is no issue has the number
// 0, and is open until it is given up. One that spends the change of another is
// judged as if that had landed.
type Standing struct {
	*proposal.Review
	// After is that other slip.
	After *Standing
	// Cautions name the slips that compete with a fund's payment, or make it too.
	Cautions []string
	// SetAside says that [Wallet.Cancel] has only stopped the clone from building on another signer's slip.
	SetAside bool

	now     time.Time // by the forge's clock, as expiry goes
	slip    *slip     // nil for a pull request, and for a slip that cannot be read
	outlook *outlook  // goes with slip
}

// Ref returns what a command line calls it.
func (s *Standing) Ref() string { return ref(s.Pull.Number, s.ID()) }

// Label returns what a sentence calls it.
func (s *Standing) Label() string { return label(s.Pull.Number, s.ID()) }

func ref(number int, id utxo.Hash) string {
	if number == 0 {
		return fmt.Sprintf("%.12s", id)
	}
	return strconv.Itoa(number)
}

func label(number int, id utxo.Hash) string {
	if number == 0 {
		return "slip " + ref(0, id)
	}
	return "#" + ref(number, id)
}

// ID returns the proposal's id, or zero if nothing tells it.
func (s *Standing) ID() utxo.Hash {
	switch {
	case s.slip != nil:
		return s.slip.id
	case s.Verdict != nil:
		return s.Verdict.ID
	}
	return s.Recorded
}

// File returns the file that a slip was written to or read from, if any.
func (s *Standing) File() string {
	if s.slip == nil {
		return ""
	}
	return s.slip.File
}

// InFile reports whether its votes are lines in its text, and `gitcoin settle` lands
// it: on a ledger with no forge, and for a move that no account has posted.
func (s *Standing) InFile() bool {
	return !s.Policy.HasForge() || s.Verdict != nil && s.Verdict.Filed && s.slip != nil && s.slip.Way == asFile
}

// Late reports whether its time is up.
func (s *Standing) Late() bool { return s.Expired(s.now) }

// Early reports whether it is a slip that spends a coin which the ledger has yet to see.
func (s *Standing) Early() bool { return s.Refusal != nil && s.Refusal.Waits }

// alive reports whether it can land as it stands.
func (s *Standing) alive() bool { return s.Verdict != nil && !s.Late() }

// Failure returns why a proposal will not land as it stands, or nil.
func Failure(r *Standing) error {
	switch it := r.Label(); {
	case r.Landed:
		return nil
	case !r.Block.IsZero() && r.IsSlip():
		return hint.Refused(hint.With(fmt.Errorf("%s is a copy of a slip that landed in the block %s, and pays nothing more", it, r.Block.Short()), "`gitcoin history` lists what was paid"))
	case !r.Block.IsZero():
		return hint.Refused(hint.With(fmt.Errorf("%s has not landed as it now reads, but the block %s moved the same coins in the same way", it, r.Block.Short()),
			"look at `gitcoin history` before you pay again"))
	case r.Pull.Merged:
		return hint.Refused(hint.With(fmt.Errorf("%s is shown as merged, but no block holds what it proposes", it), "`gitcoin history` lists what was paid"))
	case !r.Pull.Open && r.Pull.Number == 0:
		return hint.Refused(hint.With(fmt.Errorf("%s was cancelled or dropped, and has not landed", it), "its author can run the command that made it again"))
	case !r.Pull.Open:
		return hint.Refused(hint.With(fmt.Errorf("%s was closed, and has not landed", it), "see why at %s", r.Pull.URL))
	case r.Refusal != nil && !r.Early():
		return fmt.Errorf("%s is refused (%s): %w", it, r.Refusal.Rule, r.Refusal)
	case r.Late():
		return hint.Refused(hint.With(errors.New(it+" did not land in time"), "its sender can make it again with `gitcoin send`"))
	}
	return nil
}

// WaitsFor says what stands between a proposal and its block. It is empty if it
// has landed, or will not.
func WaitsFor(r *Standing) string {
	switch {
	case r.Early() && !r.Late():
		return "the slip whose change it spends"
	case !r.alive():
		return ""
	case r.Pull.Number == 0 && !r.InFile():
		return r.Verdict.Author + " to post it as an issue"
	case r.Pull.Draft:
		return "its author to mark it ready"
	case r.Approved() && r.NeedsMaintainer() && !r.InFile():
		return "a maintainer to merge it"
	case r.Approved() && r.After != nil:
		return r.After.Label() + ", whose change it spends"
	case r.Approved() && r.InFile():
		return "`gitcoin settle`"
	case r.Approved():
		return "the next block"
	}
	signed, silent := r.signatures()
	if len(r.Ballot.Voters) == 1 {
		return "the approval of " + silent[0]
	} else if f := r.Verdict.Fund; f != nil {
		return fmt.Sprintf("approvals (%d of %d) from %s", len(signed), f.Threshold, some(silent))
	}
	return fmt.Sprintf("approvals (%d of %d) from %s", len(r.Tally.Votes), r.Ballot.Needed, some(silent))
}

// HasVoted reports whether a name's approval is among those that count.
func HasVoted(r *Standing, name string) bool {
	return slices.ContainsFunc(r.Tally.Votes, func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) })
}

// hasSigned is true for the author of a slip too, whose signature is their vote.
func hasSigned(r *Standing, name string) bool {
	return ledger.SameName(r.Ballot.Signer, name) ||
		slices.ContainsFunc(r.Tally.Votes, func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) && v.Signature != "" })
}
