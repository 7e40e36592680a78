package notify

import (
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
)

// maxMentions bounds the people whom one comment notifies.
const maxMentions = 30

// People gives the login of today for each folded name that has been looked up,
// or "" where no account goes by that name on the ledger.
type People map[string]string

// Reaches reports whether a comment can notify the person who has a name.
func (p People) Reaches(name string) bool { return p[ledger.Fold(name)] != "" }

// mention notifies the account behind a name, or else shows the name as text.
// A name is never taken for a login, which may be someone else's by now.
func (p People) mention(name string) string {
	if p.Reaches(name) {
		return "@" + p[ledger.Fold(name)]
	}
	return text.Code(name)
}

// MentionAll notifies the accounts behind some names, or else shows the names as text.
func (p People) MentionAll(names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = p.mention(name)
	}
	return strings.Join(shown, ", ")
}

// listNames shows names, and notifies nobody.
func listNames(names []string) string { return People(nil).MentionAll(names) }

// listSome is like listNames for a list that may be too long to show.
func listSome(names []string) string {
	if len(names) <= maxRows {
		return listNames(names)
	}
	return listNames(names[:maxRows]) + " and " + text.Number(len(names)-maxRows) + " more"
}
