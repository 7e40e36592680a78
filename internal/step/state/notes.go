package step

import (
	"context"
	"maps"
	"strconv"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const (
	notesSubject = "Notes of the last sweep\n\n"

	// noteLife bounds the harm of a wrong note, and of a change that the forge
	// does not show in a pull request's time, such as a deleted comment.
	noteLife = 24 * time.Hour
	// rejectedLife is how long a proposal rests after the forge refused its block.
	rejectedLife = time.Hour
	// stampMargin keeps a comment written in the same second from going unseen.
	stampMargin = 10 * time.Second
)

// notes are what one sweep leaves for the next, in a ref beside the ledger. They
// only say what needs no second look, so they can never land a proposal that is
// invalid or unapproved. Deleting them costs one slow sweep.
type notes struct {
	position
	Of      map[int]note `json:"notes"`
	Backlog *backlog     `json:"backlog,omitempty"`
}

type position struct {
	// Published is the last tip for which Pages was started.
	Published object.ID `json:"published,omitzero"`
	// Audited is the last tip whose history is known to stand.
	Audited object.ID `json:"audited,omitzero"`
	// Told is the last block whose pull requests have told their recipients, and
	// ToldPull the highest number in the next block that has.
	Told     object.ID `json:"told,omitzero"`
	ToldPull int       `json:"told_pull,omitzero"`
	// Alarm says that an issue about a failed history may be open.
	Alarm bool `json:"alarm,omitzero"`
	// FollowUps counts the sweeps that sweeps have started since the last block.
	FollowUps int `json:"follow_ups,omitzero"`
}

// A note says how a pull request or a slip was when a sweep last dealt with it.
type note struct {
	Checked int64  `json:"checked"` // in Unix seconds
	Stamp   string `json:"stamp"`
	Outcome string `json:"outcome"`
	// Ballot is set if anyone had tried to vote, or signers were asked. Then the voters matter too.
	Ballot string `json:"ballot,omitempty"`
	// Hopeless says that no block can make this head valid, so it is not fetched.
	Hopeless bool `json:"hopeless,omitzero"`
	Rejected bool `json:"rejected,omitzero"`
	// Unshown says that the votes were counted, and the forge does not show it yet.
	Unshown bool `json:"unshown,omitzero"`
}

// stamp changes with every push, edit, label and new comment.
func stamp(p forge.Pull) string {
	parts := []string{strconv.FormatInt(p.Updated.Unix(), 10), p.Head, p.Body, p.BaseBranch, p.Author.Login, strconv.FormatBool(p.Draft)}
	if p.Comments >= 0 {
		parts = append(parts, strconv.Itoa(p.Comments))
	}
	return digest(parts...)
}

func outcome(r *proposal.Review) string {
	switch {
	case r.Landed:
		return aboutLanded
	case r.Refusal != nil && r.Refusal.Waits:
		return aboutWaiting
	case r.Refusal != nil:
		return string(r.Refusal.Rule)
	}
	return digest(r.Verdict.ID.String(), strconv.FormatBool(r.NeedsMaintainer()), strconv.FormatBool(r.Ballot.Needed == 0))
}

func ballot(r *proposal.Review) string {
	b := r.Ballot
	return digest(append([]string{strconv.Itoa(b.Needed), strconv.FormatBool(b.SignedOnly), r.Deadline.UTC().String()}, b.Voters...)...)
}

// newNote describes a review whose comments were read no earlier than a time.
func newNote(r *proposal.Review, read time.Time) note {
	n := note{Checked: read.Unix(), Outcome: outcome(r)}
	if read.Sub(r.Pull.Updated) > stampMargin {
		n.Stamp = stamp(r.Pull)
	}
	if r.Refusal != nil {
		n.Hopeless = r.Refusal.Rule == ledger.RuleTooLarge || r.Refusal.Rule == ledger.RuleAncestry || r.Refusal.Rule == ledger.RuleCommits
	} else if len(r.Tally.Votes)+len(r.Tally.Ignored) > 0 || ofFund(r) {
		n.Ballot = ballot(r)
	}
	return n
}

// covers reports whether the pull request is as it was, and the note still good.
func (n note) covers(p forge.Pull, now time.Time) bool {
	life := noteLife
	if n.Rejected {
		life = rejectedLife
	}
	age := now.Sub(time.Unix(n.Checked, 0))
	return n.Stamp == stamp(p) && 0 <= age && age < life
}

// idle reports whether a look at a review's comments would find nothing new.
func (n note) idle(r *proposal.Review, now time.Time) bool {
	return n.covers(r.Pull, now) && !r.Expired(now) && n.Outcome == outcome(r) && (n.Ballot == "" || r.Ballot != nil && n.Ballot == ballot(r))
}

func (n notes) clone() notes {
	of := map[int]note{}
	maps.Copy(of, n.Of)
	n.Of = of
	return n
}

func (n notes) equal(other notes) bool {
	return n.position == other.position && n.Backlog == other.Backlog && maps.Equal(n.Of, other.Of)
}

// loadNotes gives empty notes for those that cannot be had.
func (s *Step) loadNotes(ctx context.Context, id object.ID) notes {
	if id.IsZero() {
		return notes{}
	}
	var n notes
	err := s.Remote.Fetch(ctx, id)
	if err == nil {
		err = s.readMessage(id, notesSubject, &n)
	}
	if err != nil {
		s.logf("The notes of the last sweep cannot be read, so all is looked at again: %v", err)
		// Their count is lost with them, and must not start from nothing for ever.
		return notes{position: position{FollowUps: maxFollowUps}}
	}
	return n
}

func (w *sweep) saveNotes(ctx context.Context) error {
	commit, err := w.writeMessage(notesSubject, w.notes)
	if err != nil {
		return err
	}
	return w.overwrite(ctx, SweepRef, w.refs[SweepRef], commit)
}

// writeMessage makes a value the message of an empty commit on top of main, so
// that it touches no file.
func (w *sweep) writeMessage(subject string, value any) (object.ID, error) {
	by := gitdb.Author{Name: "settle", Email: "settle@invalid", When: w.Now()}
	return w.chain.Propose(nil, by, subject+string(strictjson.Marshal(value)))
}

func (s *Step) readMessage(id object.ID, subject string, value any) error {
	commit, err := s.Repo.Commit(id)
	if err != nil {
		return err
	}
	return strictjson.Unmarshal([]byte(strings.TrimPrefix(commit.Message, subject)), value)
}
