package ledger

import (
	"fmt"
	"time"
)

// ResetsClock reports whether going from p to the next policy sets the ledger's
// clock back, and to which time. That is so if the next policy has a
// clock_reset, and it is a new one.
//
// The block that makes such a change may be dated as early as that time, even
// if the block before it is dated later.
func (p Policy) ResetsClock(next Policy) (time.Time, bool) {
	if next.ClockReset == p.ClockReset {
		return time.Time{}, false
	}
	to, err := time.Parse(time.RFC3339, next.ClockReset)
	return to, err == nil
}

// checkClockReset allows one spelling of each time, so that a new text is a new time.
func (p Policy) checkClockReset() error {
	if p.ClockReset == "" {
		return nil
	}
	to, err := time.Parse(time.RFC3339, p.ClockReset)
	if err != nil || to.UTC().Format(time.RFC3339) != p.ClockReset {
		return fmt.Errorf("clock_reset is %.40q, not a time in UTC such as 2026-01-07T12:00:00Z", p.ClockReset)
	}
	return nil
}
