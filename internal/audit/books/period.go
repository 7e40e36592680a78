package books

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const monthLayout = "2006-01"

// A Period is whole days in UTC. The zero period is all time.
type Period struct {
	// Since is the start of its first day, and Until the start of its last. Either
	// is zero where the period has no end on that side.
	Since time.Time
	Until time.Time
}

// ParseSince returns the first day of a day, a month or a year: 2027-03-15, 2027-03 or 2027.
func ParseSince(s string) (time.Time, error) {
	first, _, err := parseSpan(s)
	return first, err
}

// ParseUntil is like [ParseSince], and returns the last day.
func ParseUntil(s string) (time.Time, error) {
	_, last, err := parseSpan(s)
	return last, err
}

func parseSpan(s string) (first, last time.Time, err error) {
	for _, span := range []struct {
		layout              string
		years, months, days int
	}{
		{layout: time.DateOnly, days: 1},
		{layout: monthLayout, months: 1},
		{layout: "2006", years: 1},
	} {
		first, err = time.Parse(span.layout, s)
		// No commit is older than 1970, and the year 1 would read as no date at all.
		if err == nil && first.Year() >= 1970 {
			return first, first.AddDate(span.years, span.months, span.days-1), nil
		}
	}
	return time.Time{}, time.Time{}, hint.With(fmt.Errorf("%.40q is not a day, a month or a year from 1970 on", s),
		"write it as 2027-03-15, 2027-03 or 2027")
}

// Check returns an error if a period ends before it begins.
func (p Period) Check() error {
	if p.isAfter(p.Since) {
		return hint.With(fmt.Errorf("the period ends on %s, before it begins on %s", Day(p.Until), Day(p.Since)),
			"swap the two dates")
	}
	return nil
}

// isBefore reports whether a time is before the period's first day.
func (p Period) isBefore(t time.Time) bool { return t.Before(p.Since) }

// isAfter reports whether a time is after the period's last day.
func (p Period) isAfter(t time.Time) bool {
	return !p.Until.IsZero() && !t.Before(p.Until.AddDate(0, 0, 1))
}

// String says in words which days a period has.
func (p Period) String() string {
	switch {
	case p.Since.IsZero() && p.Until.IsZero():
		return "from the genesis on"
	case p.Since.IsZero():
		return fmt.Sprintf("from the genesis to %s, that day included", Day(p.Until))
	case p.Until.IsZero():
		return fmt.Sprintf("from %s on, that day included", Day(p.Since))
	}
	return fmt.Sprintf("from %s to %s, both days included", Day(p.Since), Day(p.Until))
}

// Day writes the date of a time, or "" for the zero time.
func Day(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.DateOnly)
}
