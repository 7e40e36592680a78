package trust

import (
	"context"
	"fmt"
	"maps"

	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

const (
	// AcceptedRef is the last good block that the clone has seen published. The
	// ledger may not lose anything that landed up to there.
	AcceptedRef = clone.OwnRefs + "accepted"
	// auditedRef is the last block that passed the audit here, published or not.
	// The next audit starts from it.
	auditedRef = clone.OwnRefs + "audited"
	// sourceSetting is the git setting that holds the [source.id] of the accepted tip.
	sourceSetting = "gitcoin.acceptedFrom"
)

func replacedRef(tip object.ID) string { return clone.ReplacedRefs + tip.String() }

// A store is what a clone remembers of the ledger between runs. What cannot be
// written is remembered for this run, and is a note for the user.
type store struct {
	clone *clone.Clone
	// refs is as this run has set them, and stored as the disk was last known to have them.
	refs   map[string]object.ID
	stored map[string]object.ID
	// damaged says that the file of AcceptedRef was found empty.
	damaged bool
	// failed says that a write has failed, and that the user has a note of it.
	failed bool
	notes  []string
}

func openStore(ctx context.Context, c *clone.Clone) (*store, error) {
	s := &store{clone: c, refs: map[string]object.ID{}}
	c.RemoveIfEmpty(clone.FetchedRef)
	c.RemoveIfEmpty(auditedRef)
	s.damaged = c.RemoveIfEmpty(AcceptedRef)
	var err error
	s.stored, err = c.Noted(ctx)
	if err != nil {
		return nil, err
	}
	maps.Copy(s.refs, s.stored)
	if s.damaged {
		s.notes = append(s.notes, AcceptedRef+" was empty, so this clone may not notice an earlier rewrite of the history")
		if audited := s.audited(); !audited.IsZero() {
			s.note(s.set(ctx, AcceptedRef, audited))
		}
	}
	return s, nil
}

func (s *store) accepted() object.ID { return s.refs[AcceptedRef] }

func (s *store) audited() object.ID { return s.refs[auditedRef] }

func (s *store) sourceID(ctx context.Context) string { return s.clone.Config(ctx, sourceSetting) }

// hasStarted reports whether the clone has ever accepted a tip, even if its refs are lost.
func (s *store) hasStarted(ctx context.Context) bool { return s.damaged || s.sourceID(ctx) != "" }

// isReplaced reports whether a source was seen to have dropped a tip.
func (s *store) isReplaced(tip object.ID) bool { return !s.refs[replacedRef(tip)].IsZero() }

// noteAudited remembers a block that has passed.
func (s *store) noteAudited(ctx context.Context, block object.ID) {
	s.note(s.set(ctx, auditedRef, block))
}

func (s *store) accept(ctx context.Context, tip object.ID, from source) {
	s.note(s.set(ctx, AcceptedRef, tip))
	s.note(s.setSource(ctx, from))
}

func (s *store) markReplaced(ctx context.Context, tip object.ID) {
	s.note(s.set(ctx, replacedRef(tip), tip))
}

func (s *store) unmarkReplaced(ctx context.Context, tip object.ID) {
	s.note(s.set(ctx, replacedRef(tip), object.ID{}))
}

// replace accepts a tip in place of an old one. Unlike the other writes it
// returns its error, and it changes nothing unless the old tip has a ref.
func (s *store) replace(ctx context.Context, old, tip object.ID, from source) error {
	if err := s.set(ctx, replacedRef(old), old); err != nil {
		return err
	}
	if err := s.write(ctx, AcceptedRef, tip); err != nil {
		return err
	}
	s.refs[AcceptedRef] = tip
	return s.setSource(ctx, from)
}

func (s *store) setSource(ctx context.Context, from source) error {
	id := from.id(ctx)
	if id == s.sourceID(ctx) {
		return nil
	}
	return s.clone.SetConfig(ctx, sourceSetting, id)
}

// set moves a ref for this run, and then on the disk. The zero ID deletes it.
func (s *store) set(ctx context.Context, ref string, next object.ID) error {
	s.refs[ref] = next
	return s.write(ctx, ref, next)
}

// write moves a ref on the disk. If another process has moved it meanwhile, it
// only ever moves it forward from there.
func (s *store) write(ctx context.Context, ref string, next object.ID) error {
	old := s.stored[ref]
	if old == next {
		return nil
	}
	errWrite := s.clone.UpdateRef(ctx, ref, old, next)
	if errWrite == nil {
		s.stored[ref] = next
		return nil
	}
	now, err := s.clone.Ref(ctx, ref)
	switch {
	case err != nil || now == old:
		return errWrite
	case now == next || s.clone.Descends(ctx, now, next):
		return nil
	case s.clone.Descends(ctx, next, now):
		s.stored[ref] = now
		return s.write(ctx, ref, next)
	}
	return errWrite
}

// note keeps the first failure to write for the user.
func (s *store) note(err error) {
	if err == nil || s.failed {
		return
	}
	s.failed = true
	s.notes = append(s.notes, fmt.Sprintf("this clone cannot keep a note of what it has checked: %v", err))
}

// takeNotes returns the notes that have not been returned yet.
func (s *store) takeNotes() []string {
	notes := s.notes
	s.notes = nil
	return notes
}
