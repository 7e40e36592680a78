package local

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// The messages with which GitHub refuses a request over its limits.
const (
	PrimaryLimit   = "API rate limit exceeded"
	SecondaryLimit = "You have exceeded a secondary rate limit. Please wait a few minutes before you try again."
)

// A quotaKey names who shares an allowance: a user, the jobs of one repository,
// or everyone without a token. Each has a second for GraphQL.
type quotaKey struct {
	account *account
	job     *repository
	graphQL bool
}

type quota struct {
	used  int
	reset time.Time
}

// spend takes a request from the caller's hour, if one is left, and says so in
// the headers.
func (f *Forge) spend(who caller, graphQL bool, header http.Header) bool {
	limit := 5000
	switch {
	case f.options.JobRequestsPerHour < 0:
		return true
	case who.job != nil:
		limit = cmp.Or(f.options.JobRequestsPerHour, 1000)
	case who.account == nil:
		limit = 60
	}
	key := quotaKey{who.account, who.job, graphQL}
	q := f.quotas[key]
	if now := f.now(); q == nil || !now.Before(q.reset) {
		q = &quota{reset: now.Add(time.Hour)}
		f.quotas[key] = q
	}
	allowed := q.used < limit
	if allowed {
		q.used++
	}
	if q.describe(header, limit); graphQL {
		header.Set("X-Ratelimit-Resource", "graphql")
	}
	return allowed
}

func (q quota) describe(header http.Header, limit int) {
	header.Set("X-Ratelimit-Limit", strconv.Itoa(limit))
	header.Set("X-Ratelimit-Used", strconv.Itoa(q.used))
	header.Set("X-Ratelimit-Remaining", strconv.Itoa(limit-q.used))
	header.Set("X-Ratelimit-Reset", strconv.FormatInt(q.reset.Unix(), 10))
	header.Set("X-Ratelimit-Resource", "core")
}

// Counts says what the forge has been asked since it started. Failed requests
// count too.
type Counts struct {
	Jobs  Usage // with job tokens
	Users Usage // with users' tokens, or none
	// Deploys is those of the jobs' requests that deployed a site.
	Deploys int
	// Content is what jobs have created: see [CreatesContent].
	Content int
	// BlockedEvents were not queued, because no policy allowed them or every
	// workflow was off.
	BlockedEvents int
}

// Usage counts one kind of caller's requests.
type Usage struct {
	Requests int // to the REST API
	Writes   int // those of Requests that were not GET
	Queries  int // to GraphQL
	Fetches  int
	Pushes   int
}

// Counts returns the counters.
func (f *Forge) Counts() Counts {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.counts
}

func (c *Counts) add(r Request) {
	usage := &c.Users
	if r.Job {
		usage = &c.Jobs
	}
	switch r.Operation {
	case OpFetch:
		usage.Fetches++
	case OpGraphQL:
		usage.Queries++
	case OpPush:
		usage.Pushes++
	default:
		usage.Requests++
		if r.Job && strings.HasSuffix(r.Operation, "-pages-deployment") {
			c.Deploys++
		}
		if r.Method != http.MethodGet {
			usage.Writes++
		}
	}
}
