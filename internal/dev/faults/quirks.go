package faults

import "time"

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
func SetQuirks(f Forge, q Quirks) { f.SetBehaviour(q) }

// SeesStatus implements [local.Behaviour].
func (q Quirks) SeesStatus(age time.Duration) bool { return q.StatusLag <= 0 || age >= q.StatusLag }

// CommentUpdated implements [local.Behaviour].
func (q Quirks) CommentUpdated(written time.Time) time.Time { return written.Add(q.CommentSkew) }

// NoticesMerges implements [local.Behaviour].
func (q Quirks) NoticesMerges() bool { return !q.MissMerges }

// DispatchesAt implements [local.Behaviour].
func (q Quirks) DispatchesAt(tip string, parents []string) string {
	if q.StaleDispatch && len(parents) > 0 {
		return parents[0]
	}
	return tip
}

// Deploys implements [local.Behaviour].
func (q Quirks) Deploys() bool { return !q.FailDeploys }
