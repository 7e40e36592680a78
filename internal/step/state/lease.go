package step

import (
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const (
	leaseSubject = "Lease on the slips\n\n"
	// leaseLife is how long slips wait for a run that has died.
	leaseLife = 5 * time.Minute
	// leaseMargin outlasts a request with all its tries.
	leaseMargin = 4 * time.Minute
)

var errBusy = errors.New("another run has the lease")

// A lease lets one run at a time land and answer slips, and tell those who were
// paid. A forge cannot post a comment on condition that there is none, but git
// can move a ref on one: a run that moves [LeaseRef] from where it first saw it
// knows that no other has answered since. No rule of the ledger rests on it.
type lease struct {
	// Until is in Unix seconds, and 0 once the lease is given back.
	Until int64 `json:"until,omitzero"`
	// Nonce keeps two runs from making the same commit.
	Nonce string `json:"nonce"`
	// Posts counts the comments of the last hour, by Unix minute.
	Posts map[int64]int `json:"posts,omitempty"`

	read, held bool
	barred     bool // another run has it, or has had it since this one began
}

// posted returns how many comments count against the hour that ends now.
func (l *lease) posted(now time.Time) (total int) {
	maps.DeleteFunc(l.Posts, func(minute int64, _ int) bool { return now.Sub(time.Unix(60*(minute+1), 0)).Abs() > time.Hour })
	for _, n := range l.Posts {
		total += n
	}
	return total
}

func (l *lease) post(now time.Time) {
	if l.Posts == nil {
		l.Posts = map[int64]int{}
	}
	l.Posts[now.Unix()/60]++
}

// leased reports whether only the holder of the lease may deal with a proposal.
// Where no run starts the next, no concurrency group keeps runs apart either.
func (w *sweep) leased(r *proposal.Review) bool { return r.IsSlip() || w.Workflows == nil }

// readLease looks at the lease as it was when the run began.
func (w *sweep) readLease(ctx context.Context) error {
	at := w.refs[LeaseRef]
	if w.lease.read || at.IsZero() {
		return nil
	}
	if err := w.Remote.Fetch(ctx, at); err != nil {
		return err
	}
	if err := w.readMessage(at, leaseSubject, &w.lease); err != nil {
		w.logf("%s cannot be read, and is taken to be free: %v", LeaseRef, err)
		w.lease = lease{}
	}
	left := time.Unix(w.lease.Until, 0).Sub(w.start)
	w.lease.read, w.lease.barred = true, 0 < left && left < 2*leaseLife
	return nil
}

// hold takes or renews the lease, for long enough to make one write.
func (w *sweep) hold(ctx context.Context) (err error) {
	switch {
	case w.lease.barred:
	case w.expiring:
		// The token of expire-tx cannot push, so it only gives way.
		refs, err := w.Remote.Refs(ctx, LeaseRef)
		if err != nil {
			return err
		}
		w.lease.barred = refs[LeaseRef] != w.refs[LeaseRef]
	case !w.lease.held || time.Unix(w.lease.Until, 0).Sub(w.Now()) < leaseMargin:
		err = w.writeLease(ctx, w.Now().Add(leaseLife).Unix())
	}
	if w.lease.barred {
		return errBusy
	}
	return err
}

// release spares the next run the wait.
func (w *sweep) release(ctx context.Context) {
	if !w.lease.held {
		return
	}
	if err := w.writeLease(ctx, 0); err != nil {
		w.logf("The lease on the slips is left to run out: %v", err)
	}
}

func (w *sweep) writeLease(ctx context.Context, until int64) error {
	next := w.lease
	next.Until, next.Nonce, next.read, next.held = until, rand.Text(), true, until != 0
	commit, err := w.writeMessage(leaseSubject, next)
	if err != nil {
		return err
	}
	old := w.refs[LeaseRef]
	if err = w.overwrite(ctx, LeaseRef, old, commit); err != nil {
		refs, errLook := w.Remote.Refs(ctx, LeaseRef)
		switch at := refs[LeaseRef]; {
		case errLook != nil:
			return errLook
		case at == commit:
		case at != old:
			w.lease.held, w.lease.barred = false, true
			return nil
		case errors.Is(err, gitdb.ErrRejected):
			w.logf("%s cannot be written, so only a concurrency group can keep runs apart: %v", LeaseRef, err)
			commit = old
		default:
			return err
		}
	}
	w.lease, w.refs[LeaseRef] = next, commit
	return nil
}
