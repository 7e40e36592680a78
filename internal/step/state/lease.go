package state

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const (
	leaseSubject = "Lease on the slips\n\n"
	// LeaseLife is how long slips wait for a run that has died.
	LeaseLife = 5 * time.Minute
	// leaseMargin outlasts a request with all its tries.
	leaseMargin = 4 * time.Minute
)

// ErrBusy means that another run has the lease, or has had it since this one began.
var ErrBusy = errors.New("another run has the lease")

// A Lease lets one run at a time land and answer slips, and tell those who were paid.
//
// A forge cannot post a comment on condition that there is none, but git can move
// a ref on one. A run that moves [LeaseRef] from where it first saw it knows that
// no other run has answered since.
type Lease struct {
	// OnlyGiveWay is for a run whose token cannot push. Such a run never takes the
	// lease, and stops as soon as another has.
	OnlyGiveWay bool

	view   *View
	record leaseRecord
	// read says that record is what the ref holds.
	read bool
	held bool
	// barred says that this run can no longer have the lease.
	barred bool
}

// A leaseRecord is the stored form of a lease.
type leaseRecord struct {
	// Until is in Unix seconds, and 0 once the lease is given back.
	Until int64 `json:"until,omitzero"`
	// Nonce keeps two runs from making the same commit.
	Nonce string `json:"nonce"`
	// Posts counts the comments of the last hour, by Unix minute.
	Posts map[int64]int `json:"posts,omitempty"`
}

// NewLease returns a run's handle on the lease, which it has neither read nor taken.
func NewLease(v *View) *Lease { return &Lease{view: v} }

// Guards reports whether only the holder of the lease may deal with a proposal.
// On a forge that does not queue runs, nothing else keeps two runs apart.
func (l *Lease) Guards(p proposal.Proposal) bool {
	return p.IsSlip() || !l.view.step.Forge.Traits().QueuesRuns
}

// Barred reports whether this run has found that it cannot have the lease.
func (l *Lease) Barred() bool { return l.barred }

// Read looks at the lease as it was when the view was loaded. Only the first call does anything.
func (l *Lease) Read(ctx context.Context) error {
	at := l.view.Refs[LeaseRef]
	if l.read || at.IsZero() {
		return nil
	}
	if err := l.view.step.Remote.Fetch(ctx, at); err != nil {
		return err
	}
	if err := l.view.readMessage(at, leaseSubject, &l.record); err != nil {
		l.view.step.Logf("%s cannot be read, and is taken to be free: %v", LeaseRef, err)
		l.record = leaseRecord{}
	}
	// A lease from a clock that is far ahead must not bar every run until then.
	left := time.Unix(l.record.Until, 0).Sub(l.view.Start)
	l.barred = 0 < left && left < 2*LeaseLife
	l.read = true
	return nil
}

// Hold takes or renews the lease, for long enough to make one write, or returns
// [ErrBusy]. The lease must have been read.
func (l *Lease) Hold(ctx context.Context) error {
	if !l.barred {
		if err := l.renew(ctx); err != nil {
			return err
		}
	}
	if l.barred {
		return ErrBusy
	}
	return nil
}

// HoldFor holds the lease if it guards any of some proposals.
func (l *Lease) HoldFor(ctx context.Context, statuses ...*proposal.Status) error {
	for _, s := range statuses {
		if l.Guards(s.Proposal) {
			return l.Hold(ctx)
		}
	}
	return nil
}

// renew sets barred if another run has moved the ref.
func (l *Lease) renew(ctx context.Context) error {
	if l.OnlyGiveWay {
		refs, err := l.view.step.Remote.Refs(ctx, LeaseRef)
		if err != nil {
			return err
		}
		l.barred = refs[LeaseRef] != l.view.Refs[LeaseRef]
		return nil
	}
	now := l.view.step.Now()
	if l.held && time.Unix(l.record.Until, 0).Sub(now) >= leaseMargin {
		return nil
	}
	return l.write(ctx, now.Add(LeaseLife).Unix())
}

// Release gives the lease back if this run holds it, which spares the next run the wait.
func (l *Lease) Release(ctx context.Context) {
	if !l.held {
		return
	}
	if err := l.write(ctx, 0); err != nil {
		l.view.step.Logf("The lease on the slips is left to run out: %v", err)
	}
}

// write stores the lease with a new end, or else sets barred if another run came first.
func (l *Lease) write(ctx context.Context, until int64) error {
	remote := l.view.step.Remote
	record := leaseRecord{Until: until, Nonce: rand.Text(), Posts: l.record.Posts}
	commit, err := l.view.writeMessage(leaseSubject, record)
	if err != nil {
		return err
	}
	old := l.view.Refs[LeaseRef]
	errPush := Replace(ctx, remote.Push, LeaseRef, old, commit)
	if errPush != nil {
		refs, err := remote.Refs(ctx, LeaseRef)
		if err != nil {
			return err
		}
		switch {
		case refs[LeaseRef] == commit:
			// The push took effect after all.
		case refs[LeaseRef] != old:
			l.held = false
			l.barred = true
			return nil
		case errors.Is(errPush, gitdb.ErrRejected):
			l.view.step.Logf("%s cannot be written, so only a concurrency group can keep runs apart: %v",
				LeaseRef, errPush)
			commit = old
		default:
			return errPush
		}
	}
	l.record = record
	l.read = true
	l.held = until != 0
	l.view.Refs[LeaseRef] = commit
	return nil
}

// CountComment records a comment, for this run and for those that follow within the hour.
func (l *Lease) CountComment(now time.Time) {
	if l.record.Posts == nil {
		l.record.Posts = map[int64]int{}
	}
	l.record.Posts[now.Unix()/60]++
}

// CommentsInHour returns how many comments count against the hour that ends now, and forgets the others.
func (l *Lease) CommentsInHour(now time.Time) int {
	total := 0
	for minute, count := range l.record.Posts {
		end := time.Unix(60*(minute+1), 0)
		if now.Sub(end).Abs() > time.Hour {
			delete(l.record.Posts, minute)
		} else {
			total += count
		}
	}
	return total
}
