package local

import (
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// Quirks are what GitHub is reported to do now and then. While one is set, the
// forge does it every time.
type Quirks struct {
	// StatusLag is how long protection takes a new status for missing.
	StatusLag time.Duration
	// CommentSkew parts the two times of a comment that nobody edited.
	CommentSkew time.Duration
	// MissMerges leaves a pull request open when a push brings its head to the base.
	MissMerges bool
	// StaleDispatch runs a dispatched workflow on the commit before the tip.
	StaleDispatch bool
	// FailDeploys fails deployments to Pages.
	FailDeploys bool
}

// SetQuirks replaces the quirks in force.
func (f *Forge) SetQuirks(q Quirks) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.quirks = q
}

// checkLag refuses a push to a protected branch whose statuses are too new.
func (f *Forge) checkLag(r *repository, u githost.Update) error {
	unseen := func(s *status) bool { return f.now().Before(s.created.Add(f.quirks.StatusLag)) }
	if i := slices.IndexFunc(r.statuses[u.New], unseen); f.quirks.StatusLag > 0 && i >= 0 && u.Ref == heads+r.defaultBranch {
		return declined(u.Ref, `Required status check "`+r.statuses[u.New][i].context+`" is expected.`)
	}
	return nil
}

// dispatchedAt returns the commit on which a dispatch for a branch runs.
func (f *Forge) dispatchedAt(r *repository, branch string) string {
	if tip, err := r.git.Store.Commit(r.tip(branch)); f.quirks.StaleDispatch && err == nil && len(tip.Parents) > 0 {
		return tip.Parents[0]
	}
	return r.tip(branch)
}
