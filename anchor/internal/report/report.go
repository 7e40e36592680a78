// Package report records which checks a verification ran and how each ended.
package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// Status is how a check ended.
type Status string

// The ways in which a check can end.
const (
	Passed  Status = "passed"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// Check is one question that a verification asked.
type Check struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
	Hint   string `json:"hint,omitempty"`
}

// Report is a verdict and its grounds. It is valid once a check has passed and
// none has failed, so a report that compared nothing is not.
type Report struct {
	Valid    bool     `json:"valid"`
	Checks   []Check  `json:"checks"`
	Warnings []string `json:"warnings,omitempty"`
}

// Anchor is the last commit that a chain holds, and the date of its block. Both
// are absent unless the chain bore a valid report out.
type Anchor struct {
	Commit    *git.ID   `json:"commit,omitempty"`
	BlockTime time.Time `json:"block_time,omitzero"`
}

// Add records a check: passed, with the given detail, if err is nil, and failed
// if err is a refusal. Any other error is no verdict, and Add returns it.
func (r *Report) Add(name string, err error, passed string) error {
	switch {
	case err == nil:
		r.Checks = append(r.Checks, Check{Name: name, Status: Passed, Detail: passed})
	case fault.IsRefusal(err):
		r.Checks = append(r.Checks, Check{Name: name, Status: Failed, Detail: err.Error(), Hint: fault.Hint(err)})
	default:
		return err
	}
	r.Valid = len(r.Names(Failed)) == 0
	return nil
}

// Skip records why the named checks did not run.
func (r *Report) Skip(why string, names ...string) {
	for _, name := range names {
		r.Checks = append(r.Checks, Check{Name: name, Status: Skipped, Detail: why})
	}
}

// Warnf records something that limits what a valid report proves.
func (r *Report) Warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// HasFailed reports whether the named check ran and failed.
func (r *Report) HasFailed(name string) bool { return slices.Contains(r.Names(Failed), name) }

// Names lists the checks that ended with the given status.
func (r *Report) Names(status Status) []string {
	var names []string
	for _, c := range r.Checks {
		if c.Status == status {
			names = append(names, c.Name)
		}
	}
	return names
}
