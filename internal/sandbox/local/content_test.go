package local_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestJobsShareTheLimitsOnContent(t *testing.T) {
	w, ctx := newWorldWith(t, local.Options{Brief: true}), t.Context()
	must(w.guest.OpenIssue(ctx, "a title", ""))
	for range 80 {
		ok(t, w.bot.Comment(ctx, 1, "hello"))
	}
	equal(t, w.Now(), epoch)
	w.Advance(20 * time.Second)
	late := w.raw(w.Job(ledger, everything), http.MethodPost, "/issues/1/comments", `{"body":"hello"}`)
	equal(t, late.status, http.StatusForbidden)
	equal(t, late.header.Get("Retry-After"), "40")

	for range 420 {
		ok(t, w.bot.Comment(ctx, 1, "hello"))
	}
	equal(t, int(w.Now().Sub(epoch).Minutes()), 6)
	fails(t, w.bot.Comment(ctx, 1, "one too many"), forge.ErrRateLimited, "secondary rate limit")
	equal(t, must(w.bot.Issue(ctx, 1)).Comments, 500)
	equal(t, w.Counts().Content, 500)
	ok(t, w.guest.Comment(ctx, 1, "people do not share the limit"))
	ok(t, w.bot.CloseIssue(ctx, 1, forge.Completed))

	w.SetTime(epoch.Add(time.Hour))
	ok(t, w.bot.Comment(ctx, 1, "the first minute's have left the hour"))
	equal(t, w.Now(), epoch.Add(time.Hour))
}
