package local

import "github.com/gitcoin/gitcoin/internal/forge"

// Settings is what an organization, a plan or a person in a browser decides
// for a repository. The zero Settings is a new repository on github.com.
type Settings struct {
	// Rules holds those of the active rulesets by branch, and under "*" for all branches.
	Rules   map[string][]forge.Rule
	Actions forge.Actions
	// Unlisted workflows are on the default branch, and GitHub has not noticed them.
	Unlisted []string
	// PagesBranches, if not nil, are the patterns of the branches that may deploy
	// to the environment github-pages.
	PagesBranches []string
	// PagesReviewed has a person approve each deployment there.
	PagesReviewed bool
	// FreePlan leaves a private repository without protection, rulesets, Actions policies and Pages.
	FreePlan bool
	NoForks  bool
}
