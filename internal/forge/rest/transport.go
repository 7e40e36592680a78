package rest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
)

const (
	maxTries = 4
	// maxAnswer is above a page of 100 bodies of the greatest length, every
	// character of them escaped.
	maxAnswer = 96 << 20
	// blindWait is GitHub's advice for a rate limit that names no time.
	blindWait = time.Minute

	headerLimit     = "X-Ratelimit-Limit"
	headerRemaining = "X-Ratelimit-Remaining"
	headerReset     = "X-Ratelimit-Reset"
)

// A transport retries requests and turns refusals into errors. It sits below the
// forges' libraries: go-github v60 does not know 429, and Gitea's drops the status.
type transport struct {
	next      http.RoundTripper
	token     string
	sleep     func(context.Context, time.Duration) error
	patience  time.Duration
	timeout   time.Duration
	remaining atomic.Int64
	limit     atomic.Int64
}

func newTransport(token string) *transport {
	t := &transport{
		next:     http.DefaultTransport,
		token:    token,
		sleep:    Sleep,
		patience: 3*blindWait + 10*time.Second, // two blind waits, the second doubled
		timeout:  30 * time.Second,
	}
	t.remaining.Store(-1)
	return t
}

type (
	onceKey struct{}
	nullKey struct{}
)

// MayBeNull marks a request for a list that the forge gives as null if it is empty.
func MayBeNull(ctx context.Context) context.Context { return context.WithValue(ctx, nullKey{}, true) }

// Once marks a request that must not take effect twice.
func Once(ctx context.Context) context.Context { return context.WithValue(ctx, onceKey{}, true) }

func (t *transport) RoundTrip(req *http.Request) (*http.Response, error) {
	if req.Body != nil {
		defer req.Body.Close()
	}
	ctx := req.Context()
	var waited time.Duration
	for try := 0; ; try++ {
		resp, err := t.try(req)
		if err == nil {
			return resp, nil
		}
		if ctx.Value(onceKey{}) != nil && mayHaveActed(err) {
			return nil, fmt.Errorf("%w; %w", err, forge.ErrUncertain)
		}
		wait, again := backoff(err, try)
		if !again || try+1 == maxTries || wait > t.patience-waited || ctx.Err() != nil {
			return nil, err
		}
		if stop := t.sleep(ctx, wait); stop != nil {
			return nil, fmt.Errorf("%w; %w", err, stop)
		}
		waited += wait
	}
}

// try sends the request once and reads the whole answer, so that a connection
// lost halfway is retried like any other.
func (t *transport) try(original *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithTimeout(original.Context(), t.timeout)
	defer cancel()
	req := original.Clone(ctx)
	if req.GetBody != nil {
		var err error
		if req.Body, err = req.GetBody(); err != nil {
			return nil, err
		}
	}
	resp, err := t.next.RoundTrip(req)
	if err != nil {
		return nil, fmt.Errorf("no answer from %s: %w", req.URL.Host, err)
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxAnswer+1))
	if err != nil {
		return nil, fmt.Errorf("the answer from %s broke off: %w", req.URL.Host, err)
	}
	t.noteAllowance(resp.Header)
	switch {
	case resp.StatusCode >= http.StatusBadRequest:
		return nil, newAnswerError(resp, body, t.token)
	case len(body) > maxAnswer:
		return nil, fmt.Errorf("the answer is over %d MiB", maxAnswer>>20)
	case req.Method == http.MethodGet && resp.StatusCode < 300 && !isDocument(ctx, body):
		// go-github would take an empty answer for an empty list.
		return nil, errors.New("the answer is not JSON; check the API address")
	}
	// Told when a spent limit resets, go-github would fail later requests by the
	// wall clock without sending them, and so without our wait.
	resp.Header.Del(headerReset)
	resp.Body, resp.Request = io.NopCloser(bytes.NewReader(body)), original
	return resp, nil
}

// noteAllowance keeps what an answer says of the REST API's. GraphQL has its own.
func (t *transport) noteAllowance(h http.Header) {
	if h.Get("X-Ratelimit-Resource") == "graphql" {
		return
	}
	if n, err := strconv.ParseInt(h.Get(headerRemaining), 10, 32); err == nil {
		t.remaining.Store(n)
	}
	if n, err := strconv.ParseInt(h.Get(headerLimit), 10, 32); err == nil {
		t.limit.Store(n)
	}
}

func isDocument(ctx context.Context, body []byte) bool {
	body = bytes.TrimSpace(body)
	return len(body) > 0 && (body[0] == '{' || body[0] == '[') || string(body) == "null" && ctx.Value(nullKey{}) != nil
}

// mayHaveActed reports whether the forge may have carried out a failed request.
func mayHaveActed(err error) bool {
	if answer, ok := errors.AsType[*answerError](err); ok {
		return answer.outage()
	}
	op, ok := errors.AsType[*net.OpError](err)
	return !ok || op.Op != "dial"
}

// backoff says whether another try could help, and how long to wait for it.
func backoff(err error, try int) (time.Duration, bool) {
	answer, ok := errors.AsType[*answerError](err)
	switch {
	case !ok:
		return time.Second << try, true
	case !answer.limited && !answer.outage():
		return 0, false
	case answer.wait > 0:
		return answer.wait, true
	case answer.limited:
		return blindWait << try, true
	default:
		return time.Second << try, true
	}
}

// Sleep waits, unless the context ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
