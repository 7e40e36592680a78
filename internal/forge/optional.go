package forge

import "context"

// A Dispatcher is a forge on which one run can safely start another. Gitea is
// none: there a dispatch cancels the run that the last one started.
type Dispatcher interface {
	// Dispatch starts the workflow in the named file, such as "settle.yml".
	Dispatch(ctx context.Context, workflow, branch string) error
	Workflows(ctx context.Context) ([]Workflow, error)
	EnableWorkflow(ctx context.Context, workflow string) error
}

// A Quota is a forge that allows so many requests an hour.
type Quota interface {
	// Remaining reports how many requests the last answer said were left this
	// hour, or -1 if none has said.
	Remaining() int
	// Limit reports how many it said there are in an hour, or 0.
	Limit() int
}

// A MergeMarker is a forge that is told which pull requests a push has merged.
type MergeMarker interface {
	// MarkMerged shows a pull request as merged by a commit of its base branch.
	MarkMerged(ctx context.Context, number int, commit string) error
}

// A Timeline is a forge whose issues do not say that they were reopened, and on
// which that need be no person's doing: a commit that says "reopens #5" does it,
// in the name of whoever pushes it.
type Timeline interface {
	// ReopenedBy returns who last reopened an issue, if anyone has.
	ReopenedBy(ctx context.Context, number int) (by User, reopened bool, err error)
}

// A ClosingFinder is a forge that says which pull request has closed an issue.
type ClosingFinder interface {
	// ClosingPull returns the merged pull request that last closed an issue. Of its
	// fields, only URL and Author are set, and Author is zero for a bot or an account
	// that is gone. It spends none of the requests that a [Quota] counts.
	ClosingPull(ctx context.Context, issue int) (pull Pull, found bool, err error)
}
