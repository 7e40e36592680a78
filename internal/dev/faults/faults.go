package local

import (
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// The operations of git, beside those of the API that [Operations] lists.
const (
	OpFetch = "git/fetch" // also a clone or ls-remote
	OpPush  = "git/push"  // also UpdateRef and Commit
)

// A Request describes what is about to be served.
type Request struct {
	Operation  string // such as "issues/create-comment" or OpPush
	Method     string // empty for git
	Repository string
	Pull       int    // if the path names one
	Ref        string // the first that a push updates
	User       forge.User
	Job        bool // whether it carries a job token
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
// for which it returns a Fault. The hook may call the Forge, for instance to move
// a branch at the worst moment, and then sees those requests too. It runs on the
// request's goroutine. A nil hook removes it.
func (f *Forge) OnRequest(hook func(Request) *Fault) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.onRequest = hook
}

// begin counts a request and asks the hook about it.
func (f *Forge) begin(token string, r Request) *Fault {
	f.mu.Lock()
	if who := f.caller(token); who.account != nil {
		r.User, r.Job = who.account.User, who.job != nil
	}
	f.counts.add(r)
	hook := f.onRequest
	f.mu.Unlock()
	if hook == nil {
		return nil
	}
	return hook(r)
}

func (fault *Fault) isRateLimit() bool {
	return fault.Status == http.StatusForbidden || fault.Status == http.StatusTooManyRequests
}

// fail answers a request with its fault.
func (f *Forge) fail(w http.ResponseWriter, fault *Fault) {
	if fault.Status == 0 {
		panic(http.ErrAbortHandler) // how net/http is told to hang up
	}
	now, header, message := f.Now(), w.Header(), http.StatusText(fault.Status)
	clear(header)
	header.Set("Date", now.Format(http.TimeFormat))
	if fault.isRateLimit() {
		message = secondaryLimit
	}
	if fault.Exhausted {
		message = primaryLimit
		quota{used: 1000, reset: now.Add(fault.RetryAfter)}.describe(header, 1000)
	} else if fault.RetryAfter > 0 {
		header.Set("Retry-After", strconv.Itoa(int(fault.RetryAfter.Seconds())))
	}
	problem(fault.Status, message).write(w)
}

// err is the fault as a caller in this process meets it. Like an answer on the
// wire, it does not tell whether the request took effect.
func (fault *Fault) err() error {
	switch {
	case fault.isRateLimit():
		return fmt.Errorf("HTTP %d: %w", fault.Status, forge.ErrRateLimited)
	case fault.Status == 0:
		return fmt.Errorf("%w; %w", errDropped, forge.ErrUncertain)
	}
	return fmt.Errorf("HTTP %d; %w", fault.Status, forge.ErrUncertain)
}
