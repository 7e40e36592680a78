package local

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// A Behaviour decides the matters in which GitHub is reported to be unreliable.
// The forge's own is as GitHub documents, and tests bring others, through
// package faults. The methods run under the forge's lock, and must not call it.
type Behaviour interface {
	// SeesStatus reports whether branch protection sees a status of some age.
	SeesStatus(age time.Duration) bool
	// CommentUpdated returns the updated_at of a comment that is written at some time.
	CommentUpdated(written time.Time) time.Time
	// NoticesMerges reports whether a pull request closes when a push brings its head to the base.
	NoticesMerges() bool
	// DispatchesAt returns the commit on which a dispatched workflow runs, given
	// the tip of its branch and the parents of that tip.
	DispatchesAt(tip string, parents []string) string
	// Deploys reports whether a deployment to Pages succeeds.
	Deploys() bool
}

// documented is the [Behaviour] that GitHub documents.
type documented struct{}

func (documented) SeesStatus(time.Duration) bool              { return true }
func (documented) CommentUpdated(written time.Time) time.Time { return written }
func (documented) NoticesMerges() bool                        { return true }
func (documented) DispatchesAt(tip string, _ []string) string { return tip }
func (documented) Deploys() bool                              { return true }

// SetBehaviour replaces the forge's behaviour, which must not be nil.
func (f *Forge) SetBehaviour(b Behaviour) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.behaviour = b
}

// checkStatusesSeen refuses a push to the default branch of a commit that has a
// status which protection does not see yet.
func (f *Forge) checkStatusesSeen(r *repository, u githost.Update) error {
	if u.Ref != heads+r.defaultBranch {
		return nil
	}
	for _, s := range r.statuses[u.New] {
		if !f.behaviour.SeesStatus(f.now().Sub(s.created)) {
			return declined(u.Ref, `Required status check "`+s.context+`" is expected.`)
		}
	}
	return nil
}

// dispatchedAt returns the commit on which a dispatch for a branch runs.
func (f *Forge) dispatchedAt(r *repository, branch string) string {
	tip := r.tip(branch)
	commit, err := r.git.Store.Commit(tip)
	if err != nil {
		return tip
	}
	return f.behaviour.DispatchesAt(tip, commit.Parents)
}
