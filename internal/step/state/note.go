package state

import (
	"slices"
	"strconv"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
)

const (
	// NoteLife bounds the harm of a wrong note, and of a change that the forge
	// does not show in a proposal's time, such as a deleted comment.
	NoteLife = 24 * time.Hour
	// rejectedLife is how long a proposal rests after the forge refused its block.
	rejectedLife = time.Hour
	// StampMargin is how old a proposal's last change must be for a note to vouch
	// for it. It keeps a comment written in the same second from going unseen.
	StampMargin = 10 * time.Second
)

// These outcomes are neither a rule nor a digest.
const (
	outcomeLanded  = "landed"
	outcomeWaiting = "waiting"
	// OutcomeAway is for a proposal that has been told that the ledger lives elsewhere.
	OutcomeAway = "home"
)

// A Note says how a proposal was when a sweep last dealt with it. The zero Note vouches for nothing.
type Note struct {
	// Checked is when, in Unix seconds.
	Checked int64 `json:"checked"`
	// Stamp is the proposal's [Stamp], or empty if it had only just changed.
	Stamp string `json:"stamp"`
	// Outcome is the rule that it broke, a digest of its verdict, or one of the words above.
	Outcome string `json:"outcome"`
	// Ballot is a digest of the voters. It is set only if they matter: anyone had
	// tried to vote, or a fund's signers were asked.
	Ballot string `json:"ballot,omitempty"`
	// Hopeless says that no block can make this head valid, so it is not fetched.
	Hopeless bool `json:"hopeless,omitzero"`
	// Rejected says that the forge refused a block of this proposal alone.
	Rejected bool `json:"rejected,omitzero"`
	// Unshown says that the votes were counted, and the forge does not show it yet.
	Unshown bool `json:"unshown,omitzero"`
}

// hopelessRules are broken by a head itself, whatever main holds.
var hopelessRules = []ledger.Rule{ledger.RuleTooLarge, ledger.RuleAncestry, ledger.RuleCommits}

// NewNote describes the status of an open proposal whose comments were read no earlier than a time.
func NewNote(s *proposal.Status, read time.Time) Note {
	n := Note{Checked: read.Unix(), Outcome: outcome(s)}
	if read.Sub(s.Updated) > StampMargin {
		n.Stamp = Stamp(s.Proposal)
	}
	if s.Refusal != nil {
		n.Hopeless = slices.Contains(hopelessRules, s.Refusal.Rule)
	} else if len(s.Tally.Votes)+len(s.Tally.Ignored) > 0 || s.NeedsSigners() {
		n.Ballot = ballotDigest(s)
	}
	return n
}

// IsHopeless reports whether a proposal is known to be refused, and need not even be judged.
func (n Note) IsHopeless(p proposal.Proposal, now time.Time) bool {
	return n.Hopeless && !n.Unshown && n.covers(p, now)
}

// IsCurrent reports whether a look at a proposal's comments would find nothing new.
func (n Note) IsCurrent(s *proposal.Status, now time.Time) bool {
	if !n.covers(s.Proposal, now) || s.Expired(now) || n.Outcome != outcome(s) {
		return false
	}
	return n.Ballot == "" || s.Ballot != nil && n.Ballot == ballotDigest(s)
}

// covers reports whether the proposal is as it was, and the note is still good.
func (n Note) covers(p proposal.Proposal, now time.Time) bool {
	life := NoteLife
	if n.Rejected {
		life = rejectedLife
	}
	age := now.Sub(time.Unix(n.Checked, 0))
	return n.Stamp == Stamp(p) && 0 <= age && age < life
}

// Stamp returns a digest that changes with every push, edit, label and new comment.
func Stamp(p proposal.Proposal) string {
	parts := []string{
		strconv.FormatInt(p.Updated.Unix(), 10),
		p.Head,
		p.Body,
		p.BaseBranch,
		p.Author.Login,
		strconv.FormatBool(p.Draft),
	}
	if p.CommentCount >= 0 {
		parts = append(parts, strconv.Itoa(p.CommentCount))
	}
	return notify.Digest(parts...)
}

func outcome(s *proposal.Status) string {
	switch {
	case s.Landed:
		return outcomeLanded
	case s.Early():
		return outcomeWaiting
	case s.Refusal != nil:
		return string(s.Refusal.Rule)
	default:
		needsNoVote := s.Ballot.Needed == 0
		return notify.Digest(
			s.Verdict.ID.String(), strconv.FormatBool(s.NeedsMaintainer()), strconv.FormatBool(needsNoVote))
	}
}

func ballotDigest(s *proposal.Status) string {
	parts := []string{strconv.Itoa(s.Ballot.Needed), strconv.FormatBool(s.Ballot.SignedOnly), s.Deadline.UTC().String()}
	return notify.Digest(append(parts, s.Ballot.Voters...)...)
}
