package draft

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// closing matches the words with which GitHub closes an issue or a pull request,
// once they reach the default branch.
var closing = regexp.MustCompile(`(?i)\b((?:close[sd]?|fix(?:e[sd])?|resolve[sd]?)[\s\pZ:]*)` +
	`(#\d|\bGH-\d|\b[\w.-]+/[\w.-]+#\d|<?\bhttps?://\S+/(?:issues|pull)/\d)`)

// Defuse returns a memo that reads the same, and closes nothing.
func Defuse(memo string) string {
	return closing.ReplaceAllStringFunc(memo, func(match string) string {
		parts := closing.FindStringSubmatch(match)
		return strings.TrimSpace(parts[1]) + " issue " + parts[2]
	})
}

// MustCarry reports whether only a commit message keeps a transfer's body in
// git, since no block record will. Nothing can be quoted there, so on such a
// ledger a memo needs [Defuse] before it is signed.
func MustCarry(s *ledger.State) bool { return !s.HasPolicy || !s.Policy.AutoMerge }

// quiet keeps a signed memo from closing anything. In the pull request the body
// becomes code, which GitHub passes over, and the commit goes without it.
func quiet(s *ledger.State, d Draft) (Draft, error) {
	if MustCarry(s) || !closing.MatchString(d.Body) {
		return d, nil
	}
	if d.Body, d.bare = "```\n"+d.Body+"\n```", true; utf8.RuneCountInString(d.Body) > txbody.MaxLength {
		return Draft{}, txbody.ErrTooLong
	}
	return d, nil
}
