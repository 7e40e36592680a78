package local

import (
	"net/http"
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

// An Interruption takes the place of the answer to one request. The forge makes
// none itself: tests bring them, through package faults.
type Interruption interface {
	// TakesEffect reports whether the request is carried out all the same.
	TakesEffect() bool
	// Answer writes what an HTTP client gets, at the forge's time now. To drop
	// the connection, it panics with [http.ErrAbortHandler].
	Answer(w http.ResponseWriter, now time.Time)
	// Err returns what a caller in this process gets. It is never nil.
	Err() error
}

// Intercept calls hook before each API request, fetch and push. The hook returns
// nil to have the request served as usual. It runs on the request's goroutine
// with no lock held, so it may call the Forge. A nil hook removes it.
func (f *Forge) Intercept(hook func(Request) Interruption) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.intercept = hook
}

// begin counts a request, and returns its interruption or nil.
func (f *Forge) begin(token string, r Request) Interruption {
	f.mu.Lock()
	if who := f.caller(token); who.account != nil {
		r.User = who.account.User
		r.Job = who.job != nil
	}
	f.counts.add(r)
	hook := f.intercept
	f.mu.Unlock()
	if hook == nil {
		return nil
	}
	return hook(r)
}
