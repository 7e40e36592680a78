package local

import (
	"net/http"
	"slices"
	"strconv"
	"time"
)

// GitHub's limits on the content that one caller creates.
const (
	contentPerMinute = 80
	contentPerHour   = 500
)

// CreatesContent reports whether an operation counts towards those limits. GitHub
// lists none, so these are the ones whose description warns of the limits.
func CreatesContent(operation string) bool {
	return slices.Contains([]string{"issues/create", "issues/create-comment", "pulls/create", "pulls/merge"}, operation)
}

// spendContent counts one creation if the last minute and the last hour have
// room for it. If not, it says in the headers how long to wait.
func (f *Forge) spendContent(who caller, header http.Header) bool {
	if f.options.JobRequestsPerHour < 0 {
		return true
	}
	key, now := quotaKey{account: who.account, job: who.job}, f.now()
	times, free := f.created[key], now
	for limit, span := range map[int]time.Duration{contentPerMinute: time.Minute, contentPerHour: time.Hour} {
		if n := len(times); n >= limit && times[n-limit].Add(span).After(free) {
			free = times[n-limit].Add(span)
		}
	}
	if free.After(now) {
		header.Set("Retry-After", strconv.Itoa(int(free.Sub(now).Seconds())))
		return false
	}
	f.created[key] = append(times, now)
	return true
}
