package notify

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// AlarmTitle is the title of the alarm: the issue that says that the history fails the audit.
const AlarmTitle = "The ledger has stopped: its history fails the audit"

// IsAlarm reports whether the body of an issue of the bot's is an alarm's.
func IsAlarm(body string) bool { return isAbout(aboutHalt, body) }

// IsAlarmAbout reports whether it is the body of the alarm about one commit.
func IsAlarmAbout(body string, commit object.ID) bool {
	return strings.HasPrefix(body, marker(aboutHalt, commit.String()))
}

// Alarm returns the body of the alarm about a commit that breaks a rule. It mentions the repository's owner.
func Alarm(repo forge.Repository, commit object.ID, rule ledger.Rule, message string) string {
	owner, _, _ := strings.Cut(repo.FullName, "/")
	return fmt.Sprintf("%s\n@%s: the commit %s breaks the rule `%s`.\n\n%s\n\n"+
		"Nothing lands until this is mended. Open proposals stay open, and transfers still expire. "+
		"Merge none of them: a repair would undo it.\n\n"+
		"**What to do:** in a clone of the ledger, `gitcoin audit` shows the fault, and `gitcoin repair` proposes "+
		"the commit that puts the ledger's files back as they were at the last good block. "+
		"This issue then closes by itself.\n",
		marker(aboutHalt, commit.String()), owner, commit, rule, Quote(message))
}

// AllClear returns the comment that ends an alarm.
func AllClear(tip object.ID) string {
	return fmt.Sprintf("The history passes the audit at %s, and proposals land again.\n", tip)
}
