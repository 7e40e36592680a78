// Package faults makes the local forge misbehave, for tests: it fails requests,
// and does what GitHub is reported to do now and then.
//
// It owns every such failure, so that no binary holds one. The forge has only the
// two interfaces that it implements, [local.Interruption] and [local.Behaviour].
package faults

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// A Forge is a [local.Forge], or a test's type that embeds one.
type Forge interface {
	Intercept(hook func(local.Request) local.Interruption)
	SetBehaviour(local.Behaviour)
}

// A Fault fails one request.
type Fault struct {
	// Status is the answer, such as 500 or 502. Zero drops the connection. 403
	// and 429 are rate limits, secondary ones unless Exhausted is set.
	Status int
	// After lets the request take effect first.
	After bool
	// RetryAfter, if set, is sent as Retry-After, or as the time to the reset.
	RetryAfter time.Duration
	// Exhausted says that the hour's requests are used up.
	Exhausted bool
}

// OnRequest calls hook before each API request, fetch and push, and fails those
// for which it returns a Fault. The hook may call the forge, for instance to move
// a branch at the worst moment, and then sees those requests too. It runs on the
// request's goroutine. A nil hook removes it.
func OnRequest(f Forge, hook func(local.Request) *Fault) {
	if hook == nil {
		f.Intercept(nil)
		return
	}
	f.Intercept(func(r local.Request) local.Interruption {
		if fault := hook(r); fault != nil {
			return fault
		}
		return nil
	})
}

// TakesEffect implements [local.Interruption].
func (f *Fault) TakesEffect() bool { return f.After }

// Answer implements [local.Interruption].
func (f *Fault) Answer(w http.ResponseWriter, now time.Time) {
	if f.Status == 0 {
		panic(http.ErrAbortHandler) // how net/http is told to hang up
	}
	header := w.Header()
	clear(header)
	header.Set("Date", now.Format(http.TimeFormat))
	header.Set("Content-Type", "application/json; charset=utf-8")
	if f.Exhausted {
		header.Set("X-Ratelimit-Limit", "1000")
		header.Set("X-Ratelimit-Used", "1000")
		header.Set("X-Ratelimit-Remaining", "0")
		header.Set("X-Ratelimit-Reset", strconv.FormatInt(now.Add(f.RetryAfter).Unix(), 10))
		header.Set("X-Ratelimit-Resource", "core")
	} else if f.RetryAfter > 0 {
		header.Set("Retry-After", strconv.Itoa(int(f.RetryAfter.Seconds())))
	}
	w.WriteHeader(f.Status)
	body := map[string]string{"message": f.message(), "status": strconv.Itoa(f.Status)}
	_ = json.NewEncoder(w).Encode(body) // a failure means that the client left
}

func (f *Fault) message() string {
	switch {
	case f.Exhausted:
		return local.PrimaryLimit
	case f.isRateLimit():
		return local.SecondaryLimit
	}
	return http.StatusText(f.Status)
}

// Err implements [local.Interruption]. Like an answer on the wire, the error
// does not tell whether the request took effect.
func (f *Fault) Err() error {
	switch {
	case f.isRateLimit():
		return fmt.Errorf("HTTP %d: %w", f.Status, forge.ErrRateLimited)
	case f.Status == 0:
		return fmt.Errorf("the connection was dropped; %w", forge.ErrUncertain)
	}
	return fmt.Errorf("HTTP %d; %w", f.Status, forge.ErrUncertain)
}

func (f *Fault) isRateLimit() bool {
	return f.Status == http.StatusForbidden || f.Status == http.StatusTooManyRequests
}
