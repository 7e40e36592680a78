package vote_test

import (
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

// Each comment is tried alone and after a yes, which tells a yes, a withdrawal
// and mere talk apart.
func TestWhatACommentSays(t *testing.T) {
	ballot := open(t, lt.Config{}, ledger.KindChange, 7)
	votes := func(comments ...vote.Comment) int {
		return len(lt.Must(ballot.Count(append([]vote.Comment{request(proposal)}, comments...), time.Time{}))(t).Votes)
	}
	const quoted = "\r\n\r\nOn Friday, the bot wrote:\r\n> /approve\r\n> /approve cancel\r\n"
	for want, bodies := range map[[2]int][]string{
		{1, 1}: {
			"   /approve", " \t\r\n\n /approve" + quoted, "\ufeff\u00a0/Approve\u00a0", "\u200e/approve abcd00000000",
			"/approve\n\n/approve cancel", " " + lt.Must(ballot.Sign(lt.Key("bob")))(t),
		},
		{0, 0}: {
			" /approve cancel" + quoted, "/approve cancel.", "\t/APPROVE Cancel!", "      /approve cancel, sorry", "/approve cancelled",
			"/approve cancelSent from my phone", "/approve --cancel", "/approve-cancel", "/approve: withdraw", "/approvecancel",
			"/approve abcd00000000 cancel", "/approve cancel abcd00000000", "`/approve cancel`", "**/approve cancel**",
			"```\n/approve cancel\n```", "/unapprove", "/remove-approval", "/cancel", "I misread it.\n/approve cancel",
			"I misread it. /approve cancel", quoted + "\n/approve cancel",
		},
		{0, 1}: {
			"    /approve", "\t/approve", "\n\n \t/approve", "> /approve", "`/approve`", "```\n/approve\n```", "- /approve", "/approve.",
			"Thanks\n/approve", quoted + "\n/approve", "<!--\n/approve\n-->", request(proposal).Body, "", " \n",
			"Thanks" + quoted, "Thanks\nFrom: the bot\n/approve cancel", "Type `/approve cancel` if you disagree", "Why /approve cancel?",
			"/cancel-build", "/approve abcd00000000 undo_is_how_a_signature_may_begin",
		},
	} {
		for _, body := range bodies {
			if got := [2]int{votes(by("bob", body)), votes(by("bob", "/approve"), by("bob", body))}; got != want {
				t.Errorf("%q leaves %v votes, alone and after a yes; want %v", body, got, want)
			}
		}
	}
}
