package pending

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An Entry is a proposal's status, with what only a wallet knows of it.
// A slip that is no issue has the number 0, and is open until it is given up.
type Entry struct {
	*proposal.Status
	// Known and Set are nil for a pull request, and for a slip that the wallet has only had judged.
	Known *Slip
	Set   *Set
	// After is the slip whose change it spends, if any. It is judged as if that had landed.
	After *Entry
	// Cover is set for a payment by id that is short, and that pending payments would cover.
	Cover *Cover
	// Cautions name the slips that compete with a fund's payment, or make it too.
	Cautions []string

	now time.Time // by the forge's clock, as expiry goes
}

// Ref returns what a command line calls the proposal.
func (e *Entry) Ref() string { return route.Ref(e.Number, e.ID()) }

// Label returns what a sentence calls the proposal.
func (e *Entry) Label() string { return route.Label(e.Number, e.ID()) }

// ID returns the proposal's id, or zero if nothing tells it.
func (e *Entry) ID() utxo.Hash {
	switch {
	case e.Known != nil:
		return e.Known.ID
	case e.Verdict != nil:
		return e.Verdict.ID
	default:
		return e.Recorded
	}
}

// File returns the file that a slip was written to or read from, if any.
func (e *Entry) File() string {
	if e.Known == nil {
		return ""
	}
	return e.Known.File
}

// UnreadLines returns the lines that stand inside a slip and are no part of it. It looks at each
// copy that the user may have read, since the file that they name can differ from the journal's.
func (e *Entry) UnreadLines() []txbody.UnreadLine {
	if !e.IsSlip() {
		return nil
	}
	copies := []string{e.Body}
	if e.Known != nil {
		copies = []string{e.Known.FileText(), e.Known.Text, e.Body}
	}
	var lines []txbody.UnreadLine
	seen := map[string]bool{}
	for _, copied := range copies {
		for _, line := range txbody.UnreadLines(copied) {
			if !seen[line.Text] {
				seen[line.Text] = true
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// Submission returns the proposal as a route takes it.
func (e *Entry) Submission() route.Submission {
	if e.Known != nil {
		return e.Known.Submission()
	}
	return route.Submission{
		Kind:   e.Kind(),
		Title:  e.Title(),
		ID:     e.ID(),
		Body:   e.Body,
		IsSlip: e.IsSlip(),
		Posted: true,
		Number: e.Number,
		URL:    e.URL,
		Branch: e.HeadBranch,
		Commit: e.HeadID,
		Author: e.Author,
		Closed: !e.Open,
	}
}

// InFile reports whether its votes are lines in its text, and `gitcoin settle` lands
// it: on a ledger with no forge, and for a move that no account has posted.
func (e *Entry) InFile() bool {
	filedMove := e.Verdict != nil && e.Verdict.Filed && e.Known != nil && e.Known.Way == journal.AsFile
	return !e.Policy.HasForge() || filedMove
}

// HandedIn is false for a slip that its author has yet to post as an issue.
func (e *Entry) HandedIn() bool { return e.OnForge() || e.InFile() }

// StageNow returns the stage at the time of reading.
func (e *Entry) StageNow() proposal.Stage {
	stage := e.Stage(e.now)
	if stage == proposal.Refused && e.Cover != nil {
		return proposal.Early
	}
	return stage
}

// PaymentStateNow returns the state of a slip of rules 2 at the time of reading, and "" for any other proposal.
func (e *Entry) PaymentStateNow() proposal.PaymentState {
	switch {
	case e.Slip == nil || !ledger.Kind(e.Slip.Kind).NeedsRules2():
		return ""
	case e.StageNow() == proposal.Early:
		return proposal.PaymentPending
	default:
		return e.PaymentState(e.now)
	}
}

// Done reports whether a slip's id has been used just as the slip asks, by it or by an equal one.
func (e *Entry) Done() bool { return e.Used != nil && (e.Used.Proposal == e.ID() || e.DoneByOther()) }

// CanLand is like [Entry.Viable], and also true of a payment that pending payments would cover.
func (e *Entry) CanLand() bool { return e.Viable() || e.Cover != nil }

// Viable reports whether the proposal can land as it stands, once it has its votes.
func (e *Entry) Viable() bool { return e.Verdict != nil && !e.Expired(e.now) }

// Failure returns why the proposal will not land as it stands, or nil.
func (e *Entry) Failure() error {
	const history = "`gitcoin history` lists what was paid"
	it := e.Label()
	switch {
	case e.Landed:
		return nil
	case !e.Block.IsZero() && e.IsSlip():
		err := fmt.Errorf("%s is a copy of a slip that landed in the block %s, and pays nothing more", it,
			e.Block.Short())
		return console.Refuse(err, history)
	case !e.Block.IsZero():
		err := fmt.Errorf("%s has not landed as it now reads, but the block %s moved the same coins in the same way",
			it, e.Block.Short())
		return console.Refuse(err, "look at `gitcoin history` before you pay again")
	case e.Used != nil || e.Rival != nil:
		return e.lostID()
	case e.Merged:
		return console.Refuse(fmt.Errorf("%s is shown as merged, but no block holds what it proposes", it), history)
	case !e.Open && !e.OnForge():
		return console.Refuse(fmt.Errorf("%s was cancelled or dropped, and has not landed", it),
			"its author can run the command that made it again")
	case !e.Open:
		return console.Refuse(fmt.Errorf("%s was closed, and has not landed", it), "see why at %s", e.URL)
	case e.Refusal != nil && !e.Early() && e.Cover == nil:
		return fmt.Errorf("%s is refused (%s): %w", it, e.Refusal.Rule, e.Refusal)
	case e.Expired(e.now):
		return console.Refuse(errors.New(it+" did not land in time"),
			"its sender can make it again with `gitcoin send`")
	default:
		return nil
	}
}

// lostID says what has taken a slip's payment id, or is about to.
func (e *Entry) lostID() error {
	const history = "`gitcoin history` lists what was paid"
	it := e.Label()
	var other string
	if e.Used != nil {
		other = route.Label(0, e.Used.Proposal)
	} else {
		other = route.Label(e.Rival.Number, ledger.SlipID(e.Rival.Slip))
	}
	isCancelled := e.StageNow() == proposal.Cancelled
	switch {
	case e.Used == nil && isCancelled:
		return console.Refuse(fmt.Errorf("%s is cancelled by %s, which is final once it has landed", it, other),
			"`gitcoin status` shows what that waits for")
	case e.Used == nil:
		return console.Refuse(fmt.Errorf("%s is replaced by %s, which is pending", it, other),
			"`gitcoin status` shows what that waits for")
	case e.Used.Proposal == e.ID():
		return console.Refuse(fmt.Errorf("%s is a copy of a slip that has landed, and does nothing more", it), history)
	case e.TooLate():
		return console.Refuse(fmt.Errorf("%s is refused: the payment that it cancels has landed, as %s", it, other),
			"a payment that has landed is final; ask its recipient to pay it back")
	case isCancelled:
		return console.Refuse(fmt.Errorf("%s is cancelled by %s, which has landed; nothing was paid", it, other),
			"to pay after all, run `gitcoin send` again")
	case e.DoneByOther():
		return console.Refuse(fmt.Errorf("%s is replaced by %s, which has made the same payment", it, other), history)
	default:
		return console.Refuse(fmt.Errorf("%s is replaced by %s, which has landed", it, other), history)
	}
}

// WaitsFor says what stands between the proposal and its block. It is empty if it has landed, or will not.
func (e *Entry) WaitsFor() string {
	switch {
	case e.Rival != nil:
		return ""
	case e.Cover != nil && len(e.Cover.By) > 0:
		return Labels(e.Cover.By) + ", without which the balance is too little"
	case e.Cover != nil:
		return "the next block"
	case e.Early() && !e.Expired(e.now):
		return "the slip whose change it spends"
	case !e.Viable():
		return ""
	case !e.HandedIn():
		return e.Verdict.Author + " to post it as an issue"
	case e.Draft:
		return "its author to mark it ready"
	case !e.Approved():
		return e.missingApprovals()
	case e.NeedsMaintainer() && !e.InFile():
		return "a maintainer to merge it"
	case e.After != nil:
		return e.After.Label() + ", whose change it spends"
	case e.InFile():
		return "`gitcoin settle`"
	default:
		return "the next block"
	}
}

func (e *Entry) missingApprovals() string {
	missing := console.Some(e.MissingVoters())
	if len(e.Ballot.Voters) == 1 {
		return "the approval of " + missing
	}
	if fund := e.Verdict.Fund; fund != nil {
		return fmt.Sprintf("approvals (%d of %d) from %s", len(e.Approvers()), fund.Threshold, missing)
	}
	return fmt.Sprintf("approvals (%d of %d) from %s", len(e.Tally.Votes), e.Ballot.Needed, missing)
}

// HasVoted reports whether a name's vote is among those that count.
func (e *Entry) HasVoted(name string) bool {
	return slices.ContainsFunc(e.Tally.Votes, func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) })
}

// HasSigned reports whether a name has given a signed vote. A slip's signature is its author's vote.
func (e *Entry) HasSigned(name string) bool {
	signed := func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) && v.Signature != "" }
	return ledger.SameName(e.Ballot.Signer, name) || slices.ContainsFunc(e.Tally.Votes, signed)
}

// AwaitsVoteOf reports whether the proposal waits for approvals, and lacks that of a name, which would count.
func (e *Entry) AwaitsVoteOf(name string) bool {
	voting := e.Ballot != nil && e.HandedIn() && e.Failure() == nil && !e.Tally.Approved
	return voting && e.Ballot.Admits(name) && !e.HasVoted(name)
}
