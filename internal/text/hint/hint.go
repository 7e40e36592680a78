// Package hint attaches a next step to an error, for a command to print after it.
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
