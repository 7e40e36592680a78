// Package state is what sweeps keep between runs, in refs beside the ledger: the
// [Notes] of the last sweep, and the [Lease] that lets one run at a time answer slips.
//
// It owns those two stored formats, and a run's [View] of the refs. It calls git
// through a step's Remote, and makes no request to the forge's API. No rule of
// the ledger rests on anything here.
package state

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
)

// The refs that belong to the steps.
const (
	NotesRef   = "refs/gitcoin/sweep"
	LeaseRef   = "refs/gitcoin/lease"
	StagingRef = "refs/heads/" + step.StagingBranch
)

// A View is main and the steps' own refs, as one sweep last saw them.
type View struct {
	// Start is when the sweep began. All that it reads is at least this new.
	Start time.Time
	// Chain is main. It is replaced when the view is reloaded, so do not keep it.
	Chain *chain.Chain
	// Refs lacks a ref that does not exist.
	Refs map[string]object.ID

	step *step.Step
}

// Load fetches main, and looks at the steps' refs.
func Load(ctx context.Context, s *step.Step) (*View, error) {
	start := s.Now()
	c, refs, err := s.Load(ctx, StagingRef, NotesRef, LeaseRef)
	if err != nil {
		return nil, err
	}
	return &View{Start: start, Chain: c, Refs: refs, step: s}, nil
}

// Reload looks again at main, and at one other ref.
func (v *View) Reload(ctx context.Context, other string) error {
	c, refs, err := v.step.Load(ctx, other)
	if err != nil {
		return err
	}
	v.Chain = c
	v.Refs[other] = refs[other]
	v.Refs[v.step.MainRef()] = c.Tip()
	return nil
}

// A PushFunc moves a ref, with the contract of [step.Remote]'s Push.
type PushFunc func(ctx context.Context, ref string, old, next object.ID) error

// Replace moves one of the steps' own refs. Their token may not move a ref across
// a change of workflows, but may delete it and make it anew.
func Replace(ctx context.Context, push PushFunc, ref string, old, next object.ID) error {
	err := push(ctx, ref, old, next)
	if !errors.Is(err, gitdb.ErrRejected) || old.IsZero() || next.IsZero() {
		return err
	}
	if err := push(ctx, ref, old, object.ID{}); err != nil {
		return err
	}
	return push(ctx, ref, object.ID{}, next)
}

// writeMessage makes a value the message of an empty commit on top of main, so
// that it touches no file.
func (v *View) writeMessage(subject string, value any) (object.ID, error) {
	by := gitdb.Author{Name: "settle", Email: "settle@invalid", When: v.step.Now()}
	return v.Chain.Propose(nil, by, subject+string(strictjson.Marshal(value)))
}

// readMessage reads what writeMessage wrote, from a commit that has been fetched.
func (v *View) readMessage(id object.ID, subject string, value any) error {
	commit, err := v.step.Repo.Commit(id)
	if err != nil {
		return err
	}
	return strictjson.Unmarshal([]byte(strings.TrimPrefix(commit.Message, subject)), value)
}
