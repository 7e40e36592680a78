package round

import (
	"fmt"
	"time"
)

// A Period is one calendar month in UTC. The zero Period is none.
type Period struct{ start time.Time }

const periodLayout = "2006-01"

// ParsePeriod reads a period in its one spelling, such as 2027-03.
func ParsePeriod(s string) (Period, error) {
	start, err := time.Parse(periodLayout, s)
	if err != nil || start.Year() < 2000 {
		return Period{}, fmt.Errorf("%.40q is not a period; write a year and a month, such as 2027-03", s)
	}
	return Period{start}, nil
}

func (p Period) String() string { return p.start.Format(periodLayout) }

// IsZero reports whether p is no period.
func (p Period) IsZero() bool { return p.start.IsZero() }

// Start returns the first moment of the period.
func (p Period) Start() time.Time { return p.start }

// End returns the first moment after the period.
func (p Period) End() time.Time { return p.start.AddDate(0, 1, 0) }

// endsBefore reports whether a span with this last period ends before one with
// that first period begins. A zero period leaves its span open.
func endsBefore(last, first Period) bool {
	return !last.IsZero() && !first.IsZero() && last.start.Before(first.start)
}
