// Package notify decides what the bot shows on a proposal: its commit statuses,
// its label and its comments, and whether it is closed.
//
// [For] is a pure function from [Facts] to a [Plan]. The plan has only what the
// forge does not show yet, so a run that is repeated writes nothing. Package post
// gathers the facts and applies the plan.
//
// The package owns the words of the bot's comments on proposals. It makes no
// request, and reads neither git nor the clock. Every word of a stranger's goes
// through package text.
package notify

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// The labels of a pull request, which has at most one of them.
const (
	LabelValid   = "tx-valid"
	LabelInvalid = "tx-invalid"
	LabelExpired = "tx-expired"
)

// The commit statuses.
const (
	StatusValidate  = "validate-tx/validate"
	StatusConsensus = "consensus-check/passed"
	StatusBlock     = "settle/block"
)

// Facts are all that the reply to one proposal depends on.
type Facts struct {
	// Status is that of an open pull request or issue, with its conversation counted.
	Status *proposal.Status
	// State is the ledger at the tip. It may be nil if the proposal is refused.
	State *ledger.State
	Now   time.Time
	// Rejection is why the forge refused the proposal's block, if it did.
	Rejection error
	// EarlierBlock is the block that holds an earlier text of a refused slip's issue, if any does.
	EarlierBlock object.ID

	// Escrows has those that a receipt speaks of, by folded account. One that does not exist is nil.
	Escrows map[string]*ledger.Escrow

	// Site is the explorer's address. If it is empty, comments name only commands.
	Site   string
	Traits forge.Traits
	// Shown has the commit statuses that are on the head of a pull request.
	Shown []forge.Status
	// People has the logins of those whom the comments mention.
	People People
}

// Needs says which of the costly facts a plan depends on. The others may stay empty.
type Needs struct {
	Shown        bool
	EarlierBlock bool
	// Escrows has the accounts whose escrows are needed.
	Escrows []string
	// People has the names whose logins are needed. It is complete only once the facts have those escrows.
	People []string
}

// A Plan is what to write on one proposal, in the order of its fields.
type Plan struct {
	Statuses     []forge.Status
	RemoveLabels []string
	AddLabel     string
	Comments     []string
	// Close is why the proposal is closed, or empty if it stays open. Closing comes
	// last, so that the next run finishes the plan of a run that died.
	Close forge.Reason
}

// IsEmpty reports whether the forge shows all that it should.
func (p Plan) IsEmpty() bool {
	return len(p.Statuses)+len(p.RemoveLabels)+len(p.Comments) == 0 && p.AddLabel == "" && p.Close == ""
}

// A reply is one of the things that the bot can have to say.
type reply int

const (
	// replyNothing is for an approved slip, which gets its receipt once it has landed.
	replyNothing reply = iota

	// These are for a pull request.
	replyVerdict
	replyExpiry

	// These are for a slip, which gets no label or status, and so costs two requests.
	replyReceipt
	replyClose
	replyWait
	replyRefusal
	replyAskForVotes
	replyRejection
)

func (f Facts) reply() reply {
	s := f.Status
	if !s.IsSlip() {
		if s.Expired(f.Now) {
			return replyExpiry
		}
		return replyVerdict
	}
	stage := s.Stage(f.Now)
	switch {
	case stage == proposal.Landed:
		return replyReceipt
	case Dismissed(s):
		return replyClose
	case stage == proposal.Early:
		return replyWait
	case stage == proposal.Withdrawn, s.Refusal != nil:
		return replyRefusal
	case !s.Approved():
		return replyAskForVotes
	case f.Rejection != nil:
		return replyRejection
	default:
		return replyNothing
	}
}

// NeedsOf returns what must be looked up before [For] is called.
func NeedsOf(f Facts) Needs {
	said := readConversation(f.Status.Comments)
	switch f.reply() {
	case replyVerdict:
		// The verdict's comment is written after the statuses. With no such
		// comment there are none to compare with, and so no need to ask.
		return Needs{Shown: said.verdict != "", People: votersToMention(f.Status, said)}
	case replyAskForVotes:
		return Needs{People: votersToMention(f.Status, said)}
	case replyReceipt:
		if isOfRules2(f.Status.Slip) {
			return receiptNeeds(f)
		}
		return Needs{People: PayeesToMention(&f.State.Registers, f.Status.Slip.Transfer())}
	case replyRefusal:
		return Needs{EarlierBlock: true}
	default:
		return Needs{}
	}
}

// For returns what a proposal should show, and does not show yet.
func For(f Facts) Plan {
	said := readConversation(f.Status.Comments)
	switch f.reply() {
	case replyVerdict:
		return planVerdict(f, said)
	case replyExpiry:
		return planExpiry(f.Status, said)
	case replyReceipt:
		return planReceipt(f, said)
	case replyClose:
		return Plan{Close: forge.NotPlanned}
	case replyWait:
		return planWait(f.Status, said)
	case replyRefusal:
		return planRefusal(f, said)
	case replyAskForVotes:
		return Plan{Comments: verdictComments(f, said)}
	case replyRejection:
		return Rejected(f.Status, f.Rejection)
	default:
		return Plan{}
	}
}

// Rejected returns the plan that tells an approved proposal why its block was refused.
func Rejected(s *proposal.Status, cause error) Plan {
	body := "### ⚠️ Approved, but not landed\n\nIts block was refused: " + Quote(cause.Error()) + "\n\n" +
		"A new comment here has it tried again. If this goes on, a maintainer should run `gitcoin doctor`.\n"
	return Plan{Comments: readConversation(s.Comments).once(marker(aboutRejected, s.Head), body)}
}
