package forge

import "context"

// Features are what a repository on Gitea or Forgejo has turned on.
type Features struct {
	Issues, Pulls, Actions bool
	// MergeCommits says that the merge button offers a merge commit, and no other way.
	MergeCommits bool
	// ManualMerges says that a pull request can be marked as merged by a push.
	ManualMerges bool
}

// A MemberKind says what has been given access.
type MemberKind string

// The kinds of members.
const (
	Person    MemberKind = "account"
	Team      MemberKind = "team"
	DeployKey MemberKind = "deploy key"
)

// A Member is someone who may write to a repository.
type Member struct {
	Kind  MemberKind
	Name  string
	Admin bool
}

// A Guard is the rule that protects a branch. The zero Guard is none.
type Guard struct {
	// Pattern is the rule's name: the branch's own, or a glob.
	Pattern string
	// Pushers and Mergers are all who may, unless AnyPusher or AnyMerger lets every writer.
	Pushers, Mergers     []Member
	AnyPusher, AnyMerger bool
	// A merge needs Statuses and, with UpToDate, the branch's tip. A push needs neither.
	Statuses                []string
	UpToDate, IncludeAdmins bool

	// SetGuard turns these off.
	AllowForcePush, Signatures, Reviews bool
	ProtectedFiles, UnprotectedFiles    string
}

// BotSettings reads and changes a repository whose blocks a bot account pushes.
// Most of it needs an administrator's token, and what concerns Actions an owner's.
type BotSettings interface {
	Labels(ctx context.Context) ([]Label, error)
	CreateLabel(ctx context.Context, label Label) error

	Features(ctx context.Context) (Features, error)
	// EnableFeatures turns on all but Actions, which it leaves as it is.
	EnableFeatures(ctx context.Context) error

	// Writers lists all who may push to some branch.
	Writers(ctx context.Context) ([]Member, error)
	AddWriter(ctx context.Context, login string) error
	// TokenOwner says whose a token is. It wraps ErrRefused unless the token's
	// scopes let it write code and issues.
	TokenOwner(ctx context.Context, token string) (Member, error)

	// Guard returns the rule in force for a branch, and the patterns of all others.
	Guard(ctx context.Context, branch string) (g Guard, others []string, err error)
	// SetGuard creates or replaces the rule with g's pattern.
	SetGuard(ctx context.Context, g Guard) error

	// Secrets lists names. No value can be read back.
	Secrets(ctx context.Context) ([]string, error)
	StoreToken(ctx context.Context, secret, token string) error
	// Variable returns "" for one that is not set.
	Variable(ctx context.Context, name string) (string, error)
	SetVariable(ctx context.Context, name, value string) error

	Workflows(ctx context.Context) ([]Workflow, error)
	EnableWorkflow(ctx context.Context, file string) error
	// RunnerLabels lists those of the repository's own runners that are online.
	RunnerLabels(ctx context.Context) ([]string, error)
}
