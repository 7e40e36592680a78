package proposal

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Status is where a proposal stands at a chain's tip.
//
// Exactly one of Verdict, Refusal and Landed is set. The exception is a
// proposal that was closed without landing, which has none of them.
type Status struct {
	Proposal
	// Slip is set if the proposal is a slip that can be read.
	Slip *txbody.Slip
	// HeadID is the head of a pull request.
	HeadID object.ID
	// Policy is the policy at the tip.
	Policy ledger.Policy
	// Deadline is set for a slip and for a transfer, valid or not.
	Deadline time.Time

	// Verdict says what a valid proposal does, and Ballot who must approve it.
	Verdict *ledger.Verdict
	Ballot  *vote.Ballot

	// Refusal says which rule the proposal breaks.
	Refusal *ledger.Refusal

	// Landed says that a block holds this very proposal, whatever the forge shows.
	Landed bool
	// Block is that block, unless a rebase hides it. Without Landed, it is a block
	// that made the same payment through another pull request or issue. For a slip
	// of rules 2 it is looked for only if that is an open issue: see [Status.FindBlock].
	Block object.ID
	// Recorded is the proposal's id in the record of Block, if Block has a record.
	Recorded utxo.Hash
	// RecordedNumber is the issue that the record gives for a slip, or 0.
	RecordedNumber int

	// Used is what has used the payment id of a slip, which may be that very slip.
	Used *ledger.UsedID
	// Rival is set by [FindRivals]: it is the ready slip that would take this one's id.
	Rival *Status

	// Conflict is set by [StatusAfter] if the pending state lacks a coin that the
	// slip spends. The other fields then say how the slip stands at the tip.
	Conflict *ledger.Refusal

	// Comments and Tally are empty until the votes have been counted.
	Comments []forge.Comment
	Tally    vote.Tally
}

// StatusOf judges a proposal as a block made now would. It makes no request, and
// counts no votes: see [Status.ReadVotes], [Status.Count] and [Status.CountLines].
//
// The head of an open pull request must have been fetched. A closed proposal is
// only looked for in the blocks.
//
// A refusal is part of the status. An error means that no verdict was reached.
func StatusOf(c *chain.Chain, p Proposal, now time.Time) (*Status, error) {
	return StatusAfter(c, nil, p, now)
}

// StatusAfter is like [StatusOf], but judges a slip as if some others had landed
// first. Pending is the tip's state with those applied, or nil if there are none.
// A pull request is always judged at the tip.
func StatusAfter(c *chain.Chain, pending *ledger.State, p Proposal, now time.Time) (*Status, error) {
	tip, err := c.State()
	if err != nil {
		return nil, err
	}
	s := &Status{Proposal: p, Policy: tip.Policy}
	switch p.Origin {
	case PullRequest:
		err = s.judgePull(c, tip)
	case Issue, Inbox, File:
		err = s.judgeSlip(c, tip, pending, now)
	default:
		err = fmt.Errorf("cannot judge a proposal of the unknown origin %q", p.Origin)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// A Stage sums a status up in one word.
type Stage string

// The stages. A status is in the first of these that describes it.
const (
	// Landed is for a proposal that a block holds.
	Landed Stage = "landed"
	// Cancelled is for a slip whose id a void slip has used, or is ready to use.
	Cancelled Stage = "cancelled"
	// Replaced is for a payment whose id another version has paid, or is ready to pay.
	Replaced Stage = "replaced"
	// Closed is for a proposal that was closed without landing.
	Closed Stage = "closed"
	// Withdrawn is for a slip that is still open, though its author has taken it back.
	Withdrawn Stage = "withdrawn"
	// Early is for a slip that spends a coin which no block has made yet.
	Early Stage = "early"
	// Refused is for a proposal that breaks any rule but that of its deadline.
	Refused Stage = "refused"
	// Expired is for a proposal whose deadline has passed.
	Expired Stage = "expired"
	// Approved is for a valid proposal that waits only for a block or a merge.
	Approved Stage = "approved"
	// Voting is for a valid proposal that lacks votes, or is still a draft.
	Voting Stage = "voting"
)

// Stage classifies the status. Until its votes are counted, a valid proposal is Voting.
func (s *Status) Stage(now time.Time) Stage {
	switch {
	case s.Landed:
		return Landed
	case s.cancelled():
		return Cancelled
	case s.replaced():
		return Replaced
	case !s.Open:
		return Closed
	case s.Tally.Withdrawn:
		return Withdrawn
	case s.Early():
		return Early
	case s.Refusal != nil && s.Refusal.Rule != ledger.RuleExpired:
		return Refused
	case s.Refusal != nil || s.Expired(now):
		return Expired
	case s.Approved():
		return Approved
	default:
		return Voting
	}
}

// Early reports whether the proposal is a slip that waits for a coin.
func (s *Status) Early() bool { return s.Refusal != nil && s.Refusal.Waits }

// CouldLand reports whether the proposal is valid, or another of its block could make it so.
func (s *Status) CouldLand() bool { return s.Verdict != nil || s.Early() || s.Short() }

// Refuse turns the status of an open proposal into a refusal, for a reason that only its forge knows.
func (s *Status) Refuse(refusal *ledger.Refusal) {
	refusal.Kind = s.Kind()
	s.Refusal = refusal
	s.Verdict = nil
	s.Ballot = nil
	s.Tally = vote.Tally{}
}

// Approved reports whether the proposal is valid, has its votes and is no draft.
func (s *Status) Approved() bool { return s.Tally.Approved && !s.Draft }

// Expired reports whether the deadline has passed. Approved or not, the proposal never lands then.
func (s *Status) Expired(now time.Time) bool {
	return !s.Deadline.IsZero() && now.After(s.Deadline)
}

// NeedsMaintainer reports whether a person must merge the proposal once it is approved.
func (s *Status) NeedsMaintainer() bool {
	return !s.Policy.AutoMerge || s.Verdict != nil && s.Verdict.Workflows
}

// NeedsSigners reports whether the proposal is valid, and a fund's signers decide on it.
func (s *Status) NeedsSigners() bool { return s.Verdict != nil && s.Verdict.Fund != nil }

// Kind returns what the proposal does, or "" if the judge did not get that far.
func (s *Status) Kind() ledger.Kind {
	switch {
	case s.Verdict != nil:
		return s.Verdict.Kind
	case s.Refusal != nil:
		return s.Refusal.Kind
	default:
		return ""
	}
}

// Title names a valid proposal, or any slip that can be read. Otherwise it is empty.
func (s *Status) Title() string {
	switch {
	case s.Verdict != nil:
		return s.Verdict.Title()
	case s.Slip != nil:
		return s.Slip.Title()
	default:
		return ""
	}
}

// refuseDeletedAuthor returns a refusal if the account that posted a proposal is gone.
func (p Proposal) refuseDeletedAuthor() error {
	if p.OnForge() && p.Author.ID < 1 {
		return ledger.Refuse(ledger.RuleAuthor, "the account that opened it is gone")
	}
	return nil
}
