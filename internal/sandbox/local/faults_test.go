package local_test

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func (w *world) failOnce(fault faults.Fault) {
	var done atomic.Bool
	faults.OnRequest(w, func(local.Request) *faults.Fault {
		if done.Swap(true) {
			return nil
		}
		return &fault
	})
}

func TestJobsShareAnHourlyLimit(t *testing.T) {
	w, ctx := newWorldWith(t, local.Options{JobRequestsPerHour: 2}), t.Context()
	equal(t, w.bot.Remaining(), -1)
	must(w.As(w.Job(ledger, nil), ledger).Repository(ctx))
	must(w.bot.Repository(ctx))
	equal(t, w.bot.Remaining(), 0)
	fails(t, errOf(w.bot.Repository(ctx)), forge.ErrRateLimited, "try again in 1h0m1s")
	must(w.owner.Repository(ctx))
	equal(t, w.owner.Remaining(), 4999)

	w.Advance(59 * time.Minute)
	must(w.bot.Repository(ctx))
	equal(t, w.Now(), epoch.Add(time.Hour+time.Second))
	equal(t, w.Counts(), local.Counts{Jobs: local.Usage{Requests: 5}, Users: local.Usage{Requests: 2, Writes: 1, Pushes: 1}})
}

func TestACommentIsNeverPostedTwice(t *testing.T) {
	for _, c := range []struct {
		fault  faults.Fault
		err    error
		posted int
		waited time.Duration
	}{
		{faults.Fault{Status: http.StatusBadGateway}, forge.ErrUncertain, 0, 0},
		{faults.Fault{Status: http.StatusInternalServerError, After: true}, forge.ErrUncertain, 1, 0},
		{faults.Fault{After: true}, forge.ErrUncertain, 1, 0},
		{faults.Fault{Status: http.StatusForbidden}, nil, 1, time.Minute},
		{faults.Fault{Status: http.StatusTooManyRequests, RetryAfter: 7 * time.Second}, nil, 1, 7 * time.Second},
		{faults.Fault{Status: http.StatusForbidden, Exhausted: true, RetryAfter: 9 * time.Second}, nil, 1, 10 * time.Second},
	} {
		for name, wire := range map[string]bool{"in process": false, "on loopback": true} {
			t.Run(fmt.Sprint(c.fault, name), func(t *testing.T) {
				w := newWorld(t)
				w.propose("one", nil)
				if wire {
					w.bot = must(github.New(w.APIURL(), w.job, ledger, rest.WithSleep(w.Sleep)))
					must(w.bot.Pull(t.Context(), 1)) // net/http itself resends some requests on a used connection
				}
				w.failOnce(c.fault)
				if err := w.bot.Comment(t.Context(), 1, "hello"); c.err == nil {
					ok(t, err)
				} else {
					fails(t, err, c.err, "comment on #1")
				}
				equal(t, w.pull(1).Comments, c.posted)
				equal(t, w.Now().Sub(epoch), c.waited)
			})
		}
	}
}

func TestWritesThatMayBeRepeatedSurviveALostAnswer(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	w.propose("one", nil)
	for _, write := range []func() error{
		func() error { return w.bot.AddLabel(ctx, 1, "kept") },
		func() error { return w.bot.AddLabel(ctx, 1, "gone") },
		func() error { return w.bot.RemoveLabel(ctx, 1, "gone") },
		func() error { return w.bot.CreateLabel(ctx, forge.Label{Name: "new", Color: "ffffff"}) },
		func() error { return w.bot.ClosePull(ctx, 1) },
		func() error { return w.owner.EnablePages(ctx) },
	} {
		w.failOnce(faults.Fault{After: true})
		ok(t, write())
	}
	equal(t, w.pull(1).Labels, []string{"kept"})
}

func TestUpdateRefMeetsFaults(t *testing.T) {
	w := newWorld(t)
	old, next := w.Tip(ledger, "main"), w.propose("one", nil).Head
	w.failOnce(faults.Fault{Status: http.StatusTooManyRequests})
	fails(t, w.pushMain(w.job, next), forge.ErrRateLimited, "429")
	w.failOnce(faults.Fault{Status: http.StatusBadGateway})
	fails(t, w.pushMain(w.job, next), forge.ErrUncertain, "502")
	equal(t, w.Tip(ledger, "main"), old)
	w.failOnce(faults.Fault{After: true})
	fails(t, w.pushMain(w.job, next), forge.ErrUncertain, "dropped")
	equal(t, w.pull(1).Merged, true)
}

func TestTheHookIsToldWhatIsAsked(t *testing.T) {
	w := newWorld(t)
	w.propose("one", nil)
	var seen []local.Request
	faults.OnRequest(w, func(r local.Request) *faults.Fault {
		seen = append(seen, r)
		return nil
	})
	ok(t, w.bot.Comment(t.Context(), 1, "hello"))
	w.Write(w.bob.Token, fork, "one", nil)
	equal(t, seen, []local.Request{
		{Operation: "issues/create-comment", Method: http.MethodPost, Repository: ledger, Pull: 1, User: forge.GitHub.Bot, Job: true},
		{Operation: local.OpPush, Repository: fork, Ref: "refs/heads/one", User: w.bob.User},
	})
}
