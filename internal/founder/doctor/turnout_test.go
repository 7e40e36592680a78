package doctor

import (
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

func TestWarnsWhenTurnoutCouldNotMeetTheHighQuorum(t *testing.T) {
	l := lt.New(t, lt.Config{})
	want := func(status Status, words string) {
		t.Helper()
		if got := examine(t, l)["turnout"]; got.Status != status || !strings.Contains(got.Detail+"; "+got.Fix, words) {
			t.Errorf("want %s and %q, got %+v", status, words, got)
		}
	}
	want(Skipped, "2 of 3 voters, and no vote is on record")

	l.Land(l.Policy("alice", func(p *ledger.Policy) { p.ExpiryHours = 72 }))
	want(OK, "2 of 3 voters, and 2 voted")

	l.Now = l.Now.AddDate(0, 0, 91)
	l.Land(l.Pay("carol", "bob", 1, ""))
	want(OK, "2 voted in the 90 days to 2026-01-05")

	l.Land(l.Change("alice", "README.md", "news"))
	want(Warning, "2 of 3 voters, and 1 voted")

	l.Land(l.Register("dave"))
	want(Warning, "reach 3 voters, have them approve `gitcoin propose council=alice`")

	l.Land(l.Policy("alice", func(p *ledger.Policy) { p.Council = []string{"Alice"} }))
	l.Land(l.Register("erin"))
	want(OK, "1 of 1 voter, and 1 voted")
}

func TestTheAuthorOfASlipHasVoted(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	l.Land(l.PolicySlip("alice", func(p *ledger.Policy) { p.ExpiryHours = 72 }))
	if got := examine(t, l)["turnout"]; got.Status != OK || !strings.Contains(got.Detail, "2 voted") {
		t.Errorf("got %+v", got)
	}
}
