package forge

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
)

// Traits are the facts in which one kind of forge differs from the next.
type Traits struct {
	Name string
	Kind ledger.Forge
	// Bot is the account that the steps write as, and with BotEmail the author of
	// blocks. On Gitea it is an ordinary account, which only a step's client knows.
	Bot      User
	BotEmail string
	// BotReserved says that no person can have the bot's login.
	BotReserved bool
	// WorkflowDir is where a repository keeps its workflows.
	WorkflowDir string
	// Stages says that a protected branch takes a push only of a commit that has
	// its statuses. Otherwise it goes by who pushes.
	Stages bool
	// QueuesRuns says that the runs of one workflow wait for each other, and that a
	// run can start the next. A client with this trait is a [Dispatcher].
	QueuesRuns bool
	// BotPushStartsRuns says that a push by the bot starts workflows, as anyone's does.
	BotPushStartsRuns bool
	// HidesProfiles says that a person can hide their account from the bot, so that
	// a login which cannot be found may still exist.
	HidesProfiles bool
	// The longest texts, in characters.
	MaxTitle, MaxBody, MaxDescription int
	// How many comments, issues and pull requests one account may create, or 0 for any number.
	PostsPerMinute, PostsPerHour int
}

// GitHub has the traits of github.com and of its Enterprise Server.
var GitHub = Traits{
	Name:        "GitHub",
	Kind:        ledger.GitHub,
	Bot:         User{Login: "github-actions[bot]", ID: 41898282},
	BotEmail:    "41898282+github-actions[bot]@users.noreply.github.com",
	BotReserved: true,
	WorkflowDir: ".github/workflows",
	Stages:      true,
	QueuesRuns:  true,
	MaxTitle:    256, MaxBody: 65536, MaxDescription: 140,
	PostsPerMinute: 80, PostsPerHour: 500,
}

// Gitea has the traits of Gitea and of Forgejo, which reads the same folder.
// They cut a longer title, and would take a longer body, which no ledger needs.
var Gitea = Traits{
	Name:        "Gitea",
	Kind:        ledger.Gitea,
	WorkflowDir: ".gitea/workflows",
	MaxTitle:    255, MaxBody: 65536, MaxDescription: 255,

	BotPushStartsRuns: true,
	HidesProfiles:     true,
}

// IsBot reports whether an account is the steps'. A login says so only where it
// is reserved, and is then the same on every server, as the id is not.
func (t Traits) IsBot(u User) bool {
	if t.BotReserved {
		return u.Login == t.Bot.Login
	}
	return u.ID != 0 && u.ID == t.Bot.ID
}

// CheckLengths refuses what the forge would refuse or cut, and spends no request.
// A body is never cut: it may hold a signature.
func (t Traits) CheckLengths(title, body string) error {
	if n := utf8.RuneCountInString(title); n > t.MaxTitle {
		return fmt.Errorf("%w: the title has %d characters, and the limit is %d", ErrRefused, n, t.MaxTitle)
	}
	if n := utf8.RuneCountInString(body); n > t.MaxBody {
		return fmt.Errorf("%w: the body has %d characters, and the limit is %d", ErrRefused, n, t.MaxBody)
	}
	return nil
}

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
