package local

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// CreatesContent reports whether an operation counts towards GitHub's limits on
// new content. GitHub lists none, so these are the ones whose description warns of them.
func CreatesContent(operation string) bool {
	return slices.Contains([]string{"issues/create", "issues/create-comment", "pulls/create", "pulls/merge"}, operation)
}

// spendContent counts one creation by a repository's jobs, if the last minute and
// the last hour have room for it. If not, it says in the headers how long to wait.
func (f *Forge) spendContent(r *repository, header http.Header) bool {
	now := f.now()
	var wait time.Duration
	for span, limit := range map[time.Duration]int{time.Minute: forge.GitHub.PostsPerMinute, time.Hour: forge.GitHub.PostsPerHour} {
		if n := len(r.posted); n >= limit {
			wait = max(wait, r.posted[n-limit].Add(span).Sub(now))
		}
	}
	if wait > 0 && f.options.JobRequestsPerHour >= 0 {
		header.Set("Retry-After", strconv.Itoa(int(wait.Seconds())))
		return false
	}
	r.posted = append(r.posted, now)
	f.counts.Content++
	return true
}
