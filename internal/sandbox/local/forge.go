// Package local is a forge on loopback: real git repositories behind the part of
// GitHub's REST API that package github uses. It runs no workflow. It queues
// the events that would start one, and its caller plays the runner.
//
//	f, err := local.Start(dir, local.Options{})
//	defer f.Close()
//	alice, err := f.AddUser("alice")
//	err = f.CreateRepository("alice/ledger", local.RepositoryOptions{})
//	// git push f.CloneURL("alice/ledger"), with alice.Token as the password
//	client, err := f.Client(alice.Token, "alice/ledger")
//	for _, event := range f.Events() {
//		token, err := f.JobToken(event.Repository, local.Permissions{"contents": local.Read})
//		env, err := f.Environment(event, token, jobDir)
//		// run a step with env
//	}
//
// Tests start it through package forgetest, which also holds every exchange to
// GitHub's own description.
//
// # What it enforces, as GitHub does
//
//   - Pages of 30, or up to 100 on request; limits on bodies, titles, labels and
//     statuses; a status only on a commit that was pushed.
//   - Branch protection, on pushes and on merges.
//   - A job token has only its permissions, cannot change .github/workflows, and
//     starts no event except by a dispatch.
//   - 1,000 requests an hour for all the job tokens of a repository, 5,000 for a
//     user and 60 without a token. The jobs may create 80 pieces of content in any
//     minute, and 500 in any hour: see [CreatesContent].
//   - pull_request_target is blocked on a public repository until an Actions
//     policy allows it. See [Forge.AllowEvents].
//   - Times have whole seconds, so an edit within the second does not show.
//   - Issues and pull requests share their numbers, and "fixes #1" closes either
//     when it reaches the default branch.
//
// # Where it differs
//
// It has no reviews, organizations, rulesets or refs/pull/N/merge, and no
// web pages but those of [Forge.ServeWeb]. Forks are ready at once.
// Merges go file by file. A job token needs permission even
// to read what is public. People may create any amount of content, as a flood
// from many accounts could. It has no other secondary limit, and no outage:
// tests add those with package faults.
// Only the git repositories outlast the process.
//
// A Forge is safe for concurrent use. Only git's own requests start a process.
package local

import (
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// apiRoot is where GitHub Enterprise Server has its API, so a client finds ours
// from a clone URL in the same way.
const apiRoot = "/api/v3"

// Options configure a Forge. The zero value is like GitHub.
type Options struct {
	// JobRequestsPerHour replaces 1,000. A negative number lifts every limit,
	// those of users too.
	JobRequestsPerHour int
	// Brief leaves out of answers and events the URL templates and counters that
	// no client of ours reads, which are most of their bytes.
	Brief bool
	// ObserveExchange sees each API request with its answer, unless an Interruption
	// kept the request from being served.
	ObserveExchange func(Exchange)
	// ObserveEvent sees each event as it is queued. It must not call the Forge.
	ObserveEvent func(Event)
}

// A Forge is a running local forge.
type Forge struct {
	options Options
	dir     string
	url     string
	mux     *http.ServeMux
	server  *http.Server

	mu        sync.Mutex
	stopped   time.Time     // the time, if the clock is stopped
	offset    time.Duration // from the real time, if it is not
	lastID    int64
	accounts  map[string]*account    // by lower-case login
	callers   map[string]caller      // by token
	repos     map[string]*repository // by lower-case full name, former ones too
	stores    []*githost.Store
	quotas    map[quotaKey]*quota
	counts    Counts
	behaviour Behaviour
	events    []Event
	intercept func(Request) Interruption
	onPush    func(Push) error
	web       http.Handler
}

// Start serves a forge on a free port of 127.0.0.1. It keeps repositories in a
// new folder inside dir, which it creates if need be.
func Start(dir string, options Options) (*Forge, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, fmt.Errorf("start the local forge: %w", err)
	}
	dir, err := os.MkdirTemp(dir, "forge-")
	if err != nil {
		return nil, fmt.Errorf("start the local forge: %w", err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("start the local forge: %w", errors.Join(err, os.Remove(dir)))
	}
	f := &Forge{
		options:   options,
		behaviour: documented{},
		dir:       dir,
		url:       "http://" + listener.Addr().String(),
		lastID:    100000, // clear of the ghost's id
		accounts:  map[string]*account{},
		callers:   map[string]caller{},
		repos:     map[string]*repository{},
		quotas:    map[quotaKey]*quota{},
	}
	f.mux = f.routes()
	f.server = &http.Server{Handler: f, ReadHeaderTimeout: time.Minute, ErrorLog: log.New(io.Discard, "", 0)}
	go f.server.Serve(listener) //nolint:errcheck // it ends, with an error, at Close
	return f, nil
}

// Close stops serving. It leaves the repositories on disk.
func (f *Forge) Close() error {
	err := f.server.Close()
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, store := range f.stores {
		err = errors.Join(err, store.Close())
	}
	return err
}

// URL returns the forge's address, as in GITHUB_SERVER_URL.
func (f *Forge) URL() string { return f.url }

// APIURL returns the address of the REST API, as in GITHUB_API_URL.
func (f *Forge) APIURL() string { return f.url + apiRoot }

// CloneURL returns the address of "owner/name" for git, which authenticates with
// any user name and a token as the password.
func (f *Forge) CloneURL(repo string) string { return f.url + "/" + repo + ".git" }

// ServeHTTP serves the API and git.
func (f *Forge) ServeHTTP(w http.ResponseWriter, r *http.Request) { f.mux.ServeHTTP(w, r) }

// Now returns the forge's time, in whole seconds. It follows the real time
// until SetTime.
func (f *Forge) Now() time.Time {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.now()
}

func (f *Forge) now() time.Time {
	base := f.stopped
	if base.IsZero() {
		base = time.Now()
	}
	return base.Add(f.offset).UTC().Truncate(time.Second)
}

// SetTime stops the clock at t. From then on only Advance moves it.
func (f *Forge) SetTime(t time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stopped, f.offset = t, 0
}

// Advance moves the clock forward.
func (f *Forge) Advance(d time.Duration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.offset += d
}

func (f *Forge) newID() int64 {
	f.lastID++
	return f.lastID
}
