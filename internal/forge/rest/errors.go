package rest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/text"
)

// MaxMessage is how much of a server's explanation is repeated, in characters.
const MaxMessage = 400

// An answerError is an answer with a status of 400 or more.
type answerError struct {
	status  int
	message string
	limited bool
	wait    time.Duration // what the answer asks for, or zero
}

func newAnswerError(resp *http.Response, body []byte, token string) *answerError {
	e := &answerError{status: resp.StatusCode, wait: askedWait(resp.Header)}
	e.message = text.Cut(printable(cmp.Or(explanation(body), http.StatusText(e.status)), token), MaxMessage)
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
	case e.status == http.StatusNotFound:
		return text + "; check the name, and that the token has the right to do this"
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
	case e.status == http.StatusForbidden && strings.Contains(e.message, "Upgrade to GitHub"):
		return []error{forge.ErrRefused, forge.ErrPlan}
	case e.status == http.StatusNotFound, e.status == http.StatusGone:
		return []error{forge.ErrNotFound}
	}
	return []error{forge.ErrRefused}
}

// Answered reports whether err is an answer with that status whose message
// holds the text.
func Answered(err error, status int, text string) bool {
	answer, ok := errors.AsType[*answerError](err)
	return ok && answer.status == status && strings.Contains(answer.message, text)
}

// explanation joins an error document's message and details.
func explanation(body []byte) string {
	var doc struct {
		Message string            `json:"message"`
		Errors  []json.RawMessage `json:"errors"`
	}
	_ = json.Unmarshal(body, &doc) // a proxy's page explains nothing, and the status still stands
	text := doc.Message
	for _, raw := range doc.Errors {
		var detail struct{ Message, Field, Code string }
		if json.Unmarshal(raw, &detail) != nil {
			_ = json.Unmarshal(raw, &detail.Message) // a detail is an object or a text
		}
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

// printable makes text from a server fit for one line of a terminal or a log.
func printable(text, token string) string {
	if token != "" {
		text = strings.ReplaceAll(text, token, "[token]")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}

// A failure is the only error that a request leaves a client as. Its text is
// cleaned as a whole, since libraries too quote what a server sent.
type failure struct {
	text  string
	cause error
}

func (f *failure) Error() string { return f.text }
func (f *failure) Unwrap() error { return f.cause }

// Failed says what was being done. It drops net/http's wrapping, which repeats
// the whole URL.
func (c *Conn) Failed(err error, repository, doing string) error {
	if err == nil {
		return nil
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	text := fmt.Sprintf("%s: %s: %v", repository, doing, err)
	return &failure{printable(text, c.transport.token), err}
}

// CheckAnswer returns the error that a Conn would give for an answer to a
// request made without one, or nil if it tells of success.
func CheckAnswer(resp *http.Response) error {
	if resp.StatusCode < http.StatusBadRequest {
		return nil
	}
	body, _ := io.ReadAll(io.LimitReader(resp.Body, maxAnswer)) // the status stands without it
	return newAnswerError(resp, body, "")
}
