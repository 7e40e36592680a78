package github

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// An answerError is an answer with a status of 400 or more.
type answerError struct {
	status  int
	message string
	limited bool
	wait    time.Duration // what the answer asks for, or zero
}

func newAnswerError(resp *http.Response, body []byte, token string) *answerError {
	e := &answerError{status: resp.StatusCode, wait: askedWait(resp.Header)}
	e.message = printable(cmp.Or(explanation(body), http.StatusText(e.status)), token)
	text := strings.ToLower(e.message)
	switch e.status {
	case http.StatusTooManyRequests:
		e.limited = true
	case http.StatusForbidden:
		e.limited = e.wait > 0 || resp.Header.Get(headerRemaining) == "0" ||
			strings.Contains(text, "rate limit") || strings.Contains(text, "abuse detection")
	case http.StatusUnprocessableEntity:
		// The limit on new content also comes dressed as a validation error.
		e.limited = strings.Contains(text, "submitted too quickly")
	}
	return e
}

func (e *answerError) outage() bool {
	return e.status >= http.StatusInternalServerError || e.status == http.StatusRequestTimeout
}

func (e *answerError) Error() string {
	text := fmt.Sprintf("%s (HTTP %d)", e.message, e.status)
	switch {
	case e.limited && e.wait > 0:
		return fmt.Sprintf("rate limited: %s; try again in %s", text, e.wait)
	case e.limited:
		return "rate limited: " + text + "; try again in a few minutes"
	case e.status == http.StatusUnauthorized:
		return text + "; the token is missing, wrong or expired"
	}
	return text
}

func (e *answerError) Unwrap() []error {
	switch {
	case e.limited:
		return []error{forge.ErrRateLimited}
	case e.outage():
		return nil
	case e.status == http.StatusUnauthorized:
		return []error{forge.ErrRefused, forge.ErrBadToken}
	case e.status == http.StatusNotFound, e.status == http.StatusGone:
		return []error{forge.ErrNotFound}
	}
	return []error{forge.ErrRefused}
}

// answered reports whether err is an answer with that status whose message
// holds the text.
func answered(err error, status int, text string) bool {
	answer, ok := errors.AsType[*answerError](err)
	return ok && answer.status == status && strings.Contains(answer.message, text)
}

// explanation joins an error document's message and details.
func explanation(body []byte) string {
	var doc struct {
		Message string     `json:"message"`
		Errors  []gh.Error `json:"errors"`
	}
	_ = json.Unmarshal(body, &doc) // a proxy's page explains nothing, and the status still stands
	text := doc.Message
	for _, detail := range doc.Errors {
		text += ": " + cmp.Or(detail.Message, strings.TrimSpace(detail.Field+" "+detail.Code))
	}
	return text
}

// askedWait reads Retry-After or, if no requests are left, the time of the
// reset. Times are held against the answer's own date, as our clock may differ.
func askedWait(h http.Header) time.Duration {
	now, err := http.ParseTime(h.Get("Date"))
	if err != nil {
		now = time.Now().Truncate(time.Second)
	}
	if seconds, err := strconv.ParseInt(h.Get("Retry-After"), 10, 32); err == nil {
		return max(time.Duration(seconds), 1) * time.Second
	}
	if at, err := http.ParseTime(h.Get("Retry-After")); err == nil {
		return max(at.Sub(now), time.Second)
	}
	if reset, err := strconv.ParseInt(h.Get(headerReset), 10, 64); err == nil && h.Get(headerRemaining) == "0" {
		return max(time.Unix(reset+1, 0).Sub(now), time.Second)
	}
	return 0
}

// printable makes a server's text fit for one line of a terminal or a log.
func printable(text, token string) string {
	if token != "" {
		text = strings.ReplaceAll(text, token, "[token]")
	}
	return cut(strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text), 400)
}

// An unreachableError is a request that got no whole answer.
type unreachableError struct {
	text  string
	cause error
}

// unreachable cleans the cause's text, which quotes an answer that is not HTTP.
func (t *transport) unreachable(req *http.Request, cause error) error {
	return &unreachableError{fmt.Sprintf("no answer from %s: %s", req.URL.Host, printable(cause.Error(), t.token)), cause}
}

func (e *unreachableError) Error() string { return e.text }
func (e *unreachableError) Unwrap() error { return e.cause }

// CheckAnswer returns the error that a Client would give for an answer to a
// request made without one, or nil if it tells of success.
func CheckAnswer(resp *http.Response) error {
	if resp.StatusCode < http.StatusBadRequest {
		return nil
	}
	body, _ := io.ReadAll(io.LimitReader(resp.Body, maxAnswer)) // the status stands without it
	return newAnswerError(resp, body, "")
}
