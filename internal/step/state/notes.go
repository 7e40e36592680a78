package state

import (
	"context"
	"maps"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const notesSubject = "Notes of the last sweep\n\n"

// Notes are what one sweep leaves for the next. They only say what needs no
// second look, so they can never land a proposal that is invalid or unapproved.
// Deleting them costs one slow sweep.
type Notes struct {
	Position
	// Of has a note for each open proposal that a sweep has dealt with, by number.
	Of map[int]Note `json:"notes"`
	// Backlog is nil unless open issues are many. It is replaced, and never edited.
	Backlog *Backlog `json:"backlog,omitempty"`
}

// A Position says how far the sweeps have come.
type Position struct {
	// Published is the last tip for which Pages was started.
	Published object.ID `json:"published,omitzero"`
	// Audited is the last tip whose history is known to pass the audit.
	Audited object.ID `json:"audited,omitzero"`
	// Told is the last block whose pull requests have told their payees.
	Told object.ID `json:"told,omitzero"`
	// ToldPull is the highest pull request of the next block that has.
	ToldPull int `json:"told_pull,omitzero"`
	// Alarm says that an issue about a failed history may be open.
	Alarm bool `json:"alarm,omitzero"`
	// FollowUps counts the sweeps that sweeps have started since the last block.
	FollowUps int `json:"follow_ups,omitzero"`
}

// A Backlog lets a sweep list only the issues that have changed. Otherwise anyone
// could spend the ledger's requests by leaving thousands open. It holds the slips
// that were open, and none of those is acted on before the forge has confirmed it.
type Backlog struct {
	// Whole is when all issues were last listed, in Unix seconds.
	Whole int64 `json:"whole"`
	// Since is the time from which the next sweep lists changes, in Unix seconds.
	Since int64      `json:"since"`
	Slips []KeptSlip `json:"slips,omitempty"`
}

// A KeptSlip is an open issue as a backlog stores it.
type KeptSlip struct {
	Number   int    `json:"number"`
	Login    string `json:"login"`
	ID       int64  `json:"id"`
	Body     string `json:"body"`
	Created  int64  `json:"created"`
	Updated  int64  `json:"updated"`
	Comments int    `json:"comments"`
	Reopened bool   `json:"reopened,omitzero"`
}

// Keep returns what a backlog stores of an issue.
func Keep(p proposal.Proposal) KeptSlip {
	return KeptSlip{
		Number:   p.Number,
		Login:    p.Author.Login,
		ID:       p.Author.ID,
		Body:     p.Body,
		Created:  p.Created.Unix(),
		Updated:  p.Updated.Unix(),
		Comments: p.CommentCount,
		Reopened: p.Reopened,
	}
}

// Proposal returns the issue as it was when it was kept.
func (k KeptSlip) Proposal() proposal.Proposal {
	return proposal.FromIssue(forge.Issue{
		Number:   k.Number,
		Author:   forge.User{Login: k.Login, ID: k.ID},
		Body:     k.Body,
		Open:     true,
		Reopened: k.Reopened,
		Created:  time.Unix(k.Created, 0),
		Updated:  time.Unix(k.Updated, 0),
		Comments: k.Comments,
	})
}

// LoadNotes returns the notes of the last sweep. If there are none, or with an
// error, it returns empty notes, with which a sweep looks at everything again.
func LoadNotes(ctx context.Context, v *View) (*Notes, error) {
	empty := &Notes{Of: map[int]Note{}}
	id := v.Refs[NotesRef]
	if id.IsZero() {
		return empty, nil
	}
	if err := v.step.Remote.Fetch(ctx, id); err != nil {
		return empty, err
	}
	var notes Notes
	if err := v.readMessage(id, notesSubject, &notes); err != nil {
		return empty, err
	}
	if notes.Of == nil {
		notes.Of = map[int]Note{}
	}
	return &notes, nil
}

// Save stores the notes, unless another run has stored its own since the view was loaded.
func (n *Notes) Save(ctx context.Context, v *View) error {
	commit, err := v.writeMessage(notesSubject, n)
	if err != nil {
		return err
	}
	return Replace(ctx, v.step.Remote.Push, NotesRef, v.Refs[NotesRef], commit)
}

// Clone returns a copy that later changes to n leave alone.
func (n *Notes) Clone() *Notes {
	clone := *n
	clone.Of = maps.Clone(n.Of)
	return &clone
}

// Equal reports whether n is unchanged since a clone was made.
func (n *Notes) Equal(clone *Notes) bool {
	return n.Position == clone.Position && n.Backlog == clone.Backlog && maps.Equal(n.Of, clone.Of)
}
