// Package forge names the little that a ledger needs from the site that hosts
// it. Packages github and gitea implement it; package local is a server to point
// the first at.
//
// Nothing here reads files or commits: those come from git, as objects.
package forge

import (
	"context"
	"errors"
	"time"
)

// Errors that callers branch on. Implementations wrap them.
var (
	// ErrNotFound means that the thing does not exist or the token cannot see it.
	ErrNotFound = errors.New("not found")
	// ErrRefused means that the forge understood the request and did not act on it.
	ErrRefused = errors.New("refused by the forge")
	// ErrRateLimited means that the request limit outlasted the client's patience.
	ErrRateLimited = errors.New("rate limited")
	// ErrBadToken means that the token is missing, wrong or expired. It comes
	// with ErrRefused.
	ErrBadToken = errors.New("the forge does not accept the token")
	// ErrUncertain means that a write got no clear answer and may have taken
	// effect. Look before sending it again.
	ErrUncertain = errors.New("the request may have taken effect")
)

// IsRefusal reports whether the forge said no to one request, as against an
// outage or a token that is good for nothing.
func IsRefusal(err error) bool {
	return errors.Is(err, ErrNotFound) || errors.Is(err, ErrRefused) && !errors.Is(err, ErrBadToken)
}

// A User is an account. The zero User stands for a deleted one.
type User struct {
	Login string
	ID    int64
}

// A Repository describes a hosted repository.
type Repository struct {
	FullName      string // "owner/name"
	DefaultBranch string
	CloneURL      string
	SSHURL        string
	URL           string // for a browser
	Parent        string // the full name of what it was forked from, if anything
	Private       bool
	CanPush       bool
	CanAdmin      bool
	HasIssues     bool
}

// A Pull is a pull request.
type Pull struct {
	Number     int
	Title      string
	Body       string
	Author     User
	Head       string // a commit id
	HeadBranch string
	HeadRepo   string // a full name; empty once the fork is deleted
	BaseBranch string
	Labels     []string
	Open       bool
	Merged     bool
	Draft      bool
	Created    time.Time
	Updated    time.Time
	URL        string
	// Comments counts the conversation's comments. GitHub's lists omit it: it is then -1.
	Comments int
}

// An Issue is a plain issue. Issues and pull requests share one series of
// numbers, and the calls for comments and labels serve both.
type Issue struct {
	Number   int
	Title    string
	Body     string
	Author   User
	Labels   []string
	Open     bool
	Reason   Reason // why it is closed, if the forge keeps that
	Reopened bool   // never set by a [Timeline]
	Created  time.Time
	Updated  time.Time
	URL      string
	Comments int
}

// A Reason says why an issue was closed.
type Reason string

// The reasons that a step gives. People have others, such as "duplicate".
const (
	Completed  Reason = "completed"
	NotPlanned Reason = "not_planned"
)

// A Comment is part of the conversation of an issue or a pull request.
type Comment struct {
	ID      int64
	Author  User
	ByBot   bool // a workflow wrote it
	Body    string
	Created time.Time
	// Edited says that Body may not be what Author wrote.
	Edited bool
}

// A State is the colour of a commit status.
type State string

// The states of a commit status.
const (
	Pending State = "pending"
	Success State = "success"
	Failure State = "failure"
)

// A Status is a commit status.
type Status struct {
	Context     string
	State       State
	Description string
}

// A Reader reads one repository's pull requests and issues. Lists are whole or an error.
type Reader interface {
	Traits() Traits
	Repository(ctx context.Context) (Repository, error)
	Pull(ctx context.Context, number int) (Pull, error)
	// OpenPulls lists the open pull requests, oldest first.
	OpenPulls(ctx context.Context) ([]Pull, error)
	// Issue gives ErrNotFound also for a pull request, and for a deleted issue.
	Issue(ctx context.Context, number int) (Issue, error)
	// OpenIssues lists the open issues, oldest first.
	OpenIssues(ctx context.Context) ([]Issue, error)
	// RecentIssues lists the open issues that changed at a time or later, and
	// counts the open pull requests that did. Of more than it can read, it gives the newest.
	RecentIssues(ctx context.Context, since time.Time) (issues []Issue, pulls int, err error)
	// IssuesBy lists the issues of one author in any state, oldest first.
	IssuesBy(ctx context.Context, login string) ([]Issue, error)
	// Comments lists a conversation, oldest first.
	Comments(ctx context.Context, number int) ([]Comment, error)
	// Users returns the people who have these logins or these ids today. It
	// spends none of the requests that a [Quota] counts. With no error, a login that it
	// leaves out is nobody's, or hidden where [Traits.HidesProfiles] says so. If the
	// forge will not say, it returns ErrRefused, with the people whom it did find.
	Users(ctx context.Context, wanted []User) ([]User, error)
	// Statuses returns the latest status of each context on a commit.
	Statuses(ctx context.Context, commit string) ([]Status, error)
}

// A Writer is all that a workflow step may change through the API.
type Writer interface {
	Comment(ctx context.Context, number int, body string) error
	AddLabel(ctx context.Context, number int, label string) error
	// RemoveLabel succeeds if the label is already gone.
	RemoveLabel(ctx context.Context, number int, label string) error
	// SetStatus cuts the description to what the forge takes.
	SetStatus(ctx context.Context, commit string, status Status) error
	ClosePull(ctx context.Context, number int) error
	// OpenIssue opens an issue. After ErrUncertain, look with IssuesBy.
	OpenIssue(ctx context.Context, title, body string) (Issue, error)
	EditIssue(ctx context.Context, number int, title, body string) error
	CloseIssue(ctx context.Context, number int, why Reason) error
	ReopenIssue(ctx context.Context, number int) error
}

// A Forge is one repository, as a workflow step sees it.
type Forge interface {
	Reader
	Writer
}
