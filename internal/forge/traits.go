package forge

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/text"
)

// Traits are the facts in which one kind of forge differs from the next.
type Traits struct {
	Name string
	// Bot is the account behind a workflow's token, and with BotEmail the author of blocks.
	Bot      User
	BotEmail string
	// WorkflowDir is where a repository keeps its workflows.
	WorkflowDir string
	// The longest texts, in characters.
	MaxTitle, MaxBody, MaxDescription int
	// How many comments, issues and pull requests one account may create.
	PostsPerMinute, PostsPerHour int
}

// GitHub has the traits of github.com and of its Enterprise Server.
var GitHub = Traits{
	Name:        "GitHub",
	Bot:         User{Login: "github-actions[bot]", ID: 41898282},
	BotEmail:    "41898282+github-actions[bot]@users.noreply.github.com",
	WorkflowDir: ".github/workflows",
	MaxTitle:    256, MaxBody: 65536, MaxDescription: 140,
	PostsPerMinute: 80, PostsPerHour: 500,
}

// IsBot reports whether an account is the workflows'. No person can register
// its login, and unlike its id, the login is the same on every server.
func (t Traits) IsBot(u User) bool { return u.Login == t.Bot.Login }

// Description returns text as a status stores it: on one line, without the
// four-byte characters that GitHub refuses, and cut to length. Compare this
// with what Statuses returns to tell whether a status needs writing.
func (t Traits) Description(s string) string {
	s = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case utf8.RuneLen(r) == 4:
			return unicode.ReplacementChar
		}
		return r
	}, s)
	return text.Cut(strings.Join(strings.Fields(s), " "), t.MaxDescription)
}
