package forge

import (
	"regexp"
	"strconv"
	"strings"
)

var closingKeyword = regexp.MustCompile(`(?i)\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?\s+` +
	`(?:#|gh-|([\w.-]+/[\w.-]+)#|https?://[^/\s]+/([\w.-]+/[\w.-]+)/(?:issues|pull)/)(\d+)`)

// A Reference is an issue or a pull request, as a text names it.
type Reference struct {
	// Repository is "owner/name", or empty for the one that the text is in.
	Repository string
	Number     int
}

// In reports whether the reference is to a repository, if the text is in that one.
func (r Reference) In(repository string) bool {
	return r.Repository == "" || strings.EqualFold(r.Repository, repository)
}

// ClosedBy returns what a text says that it closes, as in "fixes #12".
func ClosedBy(text string) []Reference {
	var closed []Reference
	for _, match := range closingKeyword.FindAllStringSubmatch(text, -1) {
		if number, err := strconv.Atoi(match[3]); err == nil {
			closed = append(closed, Reference{Repository: match[1] + match[2], Number: number})
		}
	}
	return closed
}
