package forge

import "context"

// Accounts looks people up. An organization is [ErrNotFound].
type Accounts interface {
	// Me returns the token's own account.
	Me(ctx context.Context) (User, error)
	// User finds an account by login, in any letter case.
	User(ctx context.Context, login string) (User, error)
	// UserByID finds an account under whatever login it has now.
	UserByID(ctx context.Context, id int64) (User, error)
}

// A NewPull describes a pull request to open.
type NewPull struct {
	Title      string
	Body       string
	HeadOwner  string // who owns the repository that holds HeadBranch
	HeadBranch string
	BaseBranch string
}

// A Contributor proposes changes to one repository, as the token's account.
type Contributor interface {
	// Fork returns the account's fork, which it creates if there is none. A new
	// fork may take some seconds to accept a push. An owner gets the repository
	// itself or a refusal, so check Repository.CanPush first.
	Fork(ctx context.Context) (Repository, error)
	// OpenPull opens a pull request. After ErrUncertain, look with PullsFrom.
	OpenPull(ctx context.Context, pull NewPull) (Pull, error)
	// PullsFrom lists the pull requests from a branch in any state, oldest first.
	PullsFrom(ctx context.Context, owner, branch string) ([]Pull, error)
	// LatelyClosed lists some of the closed pull requests that changed last, newest first.
	LatelyClosed(ctx context.Context) ([]Pull, error)
	// SyncFork brings a branch of this repository, a fork, up to date with its parent's.
	SyncFork(ctx context.Context, branch string) error
	EditPull(ctx context.Context, number int, title, body string) error
}
