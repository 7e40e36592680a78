package forge

import (
	"regexp"
	"strings"
)

// Actions says what a repository's workflows may run. The zero Actions is anything.
type Actions struct {
	Off bool
	// Limited allows only the owner's own actions, and those that the next two add.
	Limited     bool
	GitHubOwned bool
	// Patterns allow what they match, or with a leading "!" bar it.
	Patterns []string
	// EnterpriseServer is the version of GitHub Enterprise Server, if the forge is one.
	EnterpriseServer string
}

// Allows reports whether a repository of the owner may use an action, given as
// in a step's "uses".
func (a Actions) Allows(owner, action string) bool {
	if !a.Limited || strings.HasPrefix(action, "./") {
		return true
	}
	author, _, _ := strings.Cut(strings.ToLower(action), "/")
	allowed := strings.EqualFold(author, owner) || a.GitHubOwned && (author == "actions" || author == "github")
	for _, pattern := range a.Patterns {
		pattern, bars := strings.CutPrefix(strings.TrimSpace(pattern), "!")
		if regexp.MustCompile(`(?i)^` + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + `$`).MatchString(action) {
			if bars {
				return false
			}
			allowed = true
		}
	}
	return allowed
}
