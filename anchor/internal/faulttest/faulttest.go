// Package faulttest has the assertions about errors that tests share.
package faulttest

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// Must returns v, and ends the test with a panic if a step of its set-up failed.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Refused checks that err is a refusal that mentions want.
func Refused(t testing.TB, err error, want string) {
	t.Helper()
	if !fault.IsRefusal(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a refusal with %q", err, want)
	}
}

// Failed checks that err mentions want, and is not a refusal.
func Failed(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || fault.IsRefusal(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a failure to judge with %q", err, want)
	}
}
