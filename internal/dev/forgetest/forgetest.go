// Package forgetest starts a local forge for a test, and fails the test if a
// request, an answer or an event departs from GitHub's own description.
//
//	f := forgetest.Start(t)
//	alice := f.User("alice")
//	f.Repository("alice/ledger")
//	client := f.As(alice.Token, "alice/ledger")
//
// The methods that it adds to [local.Forge] end the test on an error, so call
// them from the test's goroutine.
package forgetest

import (
	"sync"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/conformance"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// maxReported keeps one mismatch in a loop from burying a test's own output.
const maxReported = 5

// A Forge is a local forge that lasts as long as its test.
type Forge struct {
	*local.Forge
	t testing.TB
}

// Start starts a forge with the zero Options.
func Start(t testing.TB) *Forge {
	t.Helper()
	return StartWith(t, local.Options{})
}

// StartWith starts a forge. It sets the options' observers. With Brief, which
// gives up GitHub's shapes for speed, nothing is checked.
func StartWith(t testing.TB, options local.Options) *Forge {
	t.Helper()
	if !options.Brief {
		observe(t, &options)
	}
	f, err := local.Start(t.TempDir(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := f.Close(); err != nil {
			t.Error(err)
		}
	})
	return &Forge{f, t}
}

// observe reports at the test's end, since a request may outlive the test.
func observe(t testing.TB, options *local.Options) {
	t.Helper()
	checker := conformance.Optional(t)
	if checker == nil {
		return
	}
	var mu sync.Mutex
	var mismatches []error
	note := func(err error) {
		mu.Lock()
		defer mu.Unlock()
		if err != nil && len(mismatches) < maxReported {
			mismatches = append(mismatches, err)
		}
	}
	options.ObserveExchange = func(e local.Exchange) { note(checker.Exchange(e)) }
	options.ObserveEvent = func(e local.Event) { note(checker.Event(e)) }
	t.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		for _, err := range mismatches {
			t.Errorf("not as GitHub describes it: %v", err)
		}
	})
}

func (f *Forge) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// User creates an account.
func (f *Forge) User(login string) local.Account {
	f.t.Helper()
	account, err := f.AddUser(login)
	f.must(err)
	return account
}

// Repository creates the empty public repository "owner/name", on which
// pull_request_target is still blocked.
func (f *Forge) Repository(repo string) {
	f.t.Helper()
	f.must(f.CreateRepository(repo, local.RepositoryOptions{}))
}

// Job returns a job token.
func (f *Forge) Job(repo string, permissions local.Permissions) string {
	f.t.Helper()
	token, err := f.JobToken(repo, permissions)
	f.must(err)
	return token
}

// As returns a client that is connected in this process and never waits.
func (f *Forge) As(token, repo string, options ...rest.Option) *github.Client {
	f.t.Helper()
	client, err := f.Client(token, repo, options...)
	f.must(err)
	return client
}

// Write commits text files to a branch, and returns the commit.
func (f *Forge) Write(token, repo, branch string, files map[string]string) string {
	f.t.Helper()
	contents := map[string][]byte{}
	for path, text := range files {
		contents[path] = append([]byte{}, text...)
	}
	id, err := f.Commit(token, repo, branch, "Write files to "+branch+"\n", contents)
	f.must(err)
	return id
}

// Tip returns the commit at the tip of a branch, or "" if there is no such branch.
func (f *Forge) Tip(repo, branch string) string {
	f.t.Helper()
	id, err := f.Ref(repo, "refs/heads/"+branch)
	f.must(err)
	return id
}
