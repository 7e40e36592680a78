// Package hint attaches to an error what a command needs to report it: the next
// step, and whether it is a verdict.
package hint

import (
	"errors"
	"fmt"
)

type hinted struct {
	error
	step string
}

func (h hinted) Unwrap() error { return h.error }

func (h hinted) NextStep() string { return h.step }

// With returns err with a next step, or nil if err is nil.
func With(err error, format string, args ...any) error {
	if err == nil {
		return nil
	}
	return hinted{err, fmt.Sprintf(format, args...)}
}

// Of returns the outermost next step in err, or "" if it has none. Any error
// can give one through a method NextStep.
func Of(err error) string {
	var h interface{ NextStep() string }
	if errors.As(err, &h) {
		return h.NextStep()
	}
	return ""
}

type refused struct{ error }

func (r refused) Unwrap() error { return r.error }

// Refused marks an error as a verdict, and not a failure to reach one.
func Refused(err error) error { return refused{err} }

// IsRefused reports whether err has the mark of [Refused].
func IsRefused(err error) bool {
	_, ok := errors.AsType[refused](err)
	return ok
}
