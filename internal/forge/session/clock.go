package session

import (
	"net/http"
	"sync/atomic"
	"time"
)

// A clock is a transport that learns the forge's time from its answers.
type clock struct{ ahead atomic.Int64 }

func (c *clock) RoundTrip(r *http.Request) (*http.Response, error) {
	resp, err := http.DefaultTransport.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	if there, err := http.ParseTime(resp.Header.Get("Date")); err == nil {
		c.ahead.Store(int64(time.Until(there)))
	}
	return resp, nil
}

// Now returns the forge's time, or this machine's if the forge has not answered.
func (s *Session) Now() time.Time { return time.Now().Add(time.Duration(s.clock.ahead.Load())) }
