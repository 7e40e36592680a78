// Package fault gives an error a next step, and tells a refusal ("judged, and
// the answer is no") from a failure to judge.
package fault

import (
	"errors"
	"fmt"
)

// Error is an error that a person can act on.
type Error struct {
	err     error
	hint    string
	refusal bool
}

// Errorf reports that something could not be judged or done.
func Errorf(format string, args ...any) *Error {
	return &Error{err: fmt.Errorf(format, args...)}
}

// Refusef reports that something was judged and found wanting.
func Refusef(format string, args ...any) *Error {
	return &Error{err: fmt.Errorf(format, args...), refusal: true}
}

// Hintf adds what to do next.
func (e *Error) Hintf(format string, args ...any) error {
	return &Error{err: e.err, refusal: e.refusal, hint: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.err.Error() }
func (e *Error) Unwrap() error { return e.err }

// IsRefusal reports whether the outermost Error in err's chain is a refusal.
func IsRefusal(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.refusal
}

// Hint returns the hint of the outermost Error in err's chain, if any.
func Hint(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.hint
	}
	return ""
}
