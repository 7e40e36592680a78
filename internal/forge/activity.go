package forge

import (
	"context"
	"errors"
	"time"
)

// An Activity is a forge that lists what happened in a whole repository between
// two times. From is part of that span, and to is not.
//
// Each list is whole or an error, and has no set order. Progress is told after
// each page how many entries have been read, and must not be nil.
type Activity interface {
	// MergesBetween lists the pull requests that were merged, into any branch.
	MergesBetween(ctx context.Context, from, to time.Time, progress func(read int)) ([]Merge, error)
	// CommentsBetween lists the comments that were written under issues and pull
	// requests, and not those of reviews. It may leave out one that was edited
	// after the span.
	CommentsBetween(ctx context.Context, from, to time.Time, progress func(read int)) ([]LinkedComment, error)
}

// ErrUnsteady means that a list changed between its pages each time that it was
// read, so that an entry may have been missed.
var ErrUnsteady = errors.New("the list kept changing while it was read; try again in a few minutes")

// A Merge is a pull request that has been merged.
type Merge struct {
	// ID tells it from every other pull request of its forge, under any name of its repository.
	ID     int64
	Number int
	Author User
	// Labels are those that it has now.
	Labels []string
	Merged time.Time
}

// A LinkedComment is a comment with its address for a browser.
type LinkedComment struct {
	Comment
	URL string
}

// Between reports whether t is in the span that an [Activity] lists.
func Between(t, from, to time.Time) bool { return !t.Before(from) && t.Before(to) }
