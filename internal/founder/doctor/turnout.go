package doctor

import (
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
)

// recentDays is counted back from the last vote, since a ledger that had
// nothing to decide has lost no voter by that.
const recentDays = 90

// A turnout follows who votes, through the blocks of an audit.
type turnout struct {
	registers ledger.Registers
	voted     map[string]time.Time // by folded name
	latest    time.Time
}

func (t *turnout) visit(b *audit.Block) {
	if t.registers = b.Registers; t.voted == nil {
		t.voted = map[string]time.Time{}
	}
	for _, e := range b.Entries {
		ownAffair := e.Kind == ledger.KindTransfer || e.Kind == ledger.KindRotate
		// A slip's signature is its author's vote, and is not among those recorded.
		if e.Slip != nil && (e.Kind == ledger.KindPolicy || e.Kind == ledger.KindFundCreate) {
			t.voted[ledger.Fold(e.Author)], t.latest = b.Time, b.Time
		}
		for _, v := range e.Votes {
			// Approving one's own payment shows no interest in the votes of others.
			if !ownAffair || !ledger.SameName(v.Voter, e.Author) {
				t.voted[ledger.Fold(v.Voter)], t.latest = b.Time, b.Time
			}
		}
	}
}

// check warns while it may still be mended: the cure needs the high quorum too.
func (t *turnout) check() Check {
	q := vote.QuorumsOf(&t.registers)
	c := Check{Subject: "turnout", Status: OK}
	needs := fmt.Sprintf("the high quorum is %s of %s", text.Number(q.High), text.Count(q.Voters, "voter"))
	if t.latest.IsZero() {
		if c.Detail = needs + ", and no vote is on record"; q.Voters > 1 {
			c.Status = Skipped
		}
		return c
	}
	var active []string
	for _, name := range vote.Electorate(&t.registers) {
		if at, ok := t.voted[ledger.Fold(name)]; ok && !at.Before(t.latest.AddDate(0, 0, -recentDays)) {
			active = append(active, name)
		}
	}
	c.Detail = fmt.Sprintf("%s, and %s voted in the %d days to %s", needs, text.Number(len(active)), recentDays, t.latest.UTC().Format(time.DateOnly))
	if len(active) < q.High {
		c.Status, c.Detail = Warning, c.Detail+": too few to change the policy or recover a key"
		c.Fix = fmt.Sprintf("while you can still reach %s, have them approve `gitcoin propose council=%s`", text.Count(q.High, "voter"), councilOf(active))
	}
	return c
}

func councilOf(active []string) string {
	const longest = 10
	if len(active) == 0 || len(active) > longest {
		return "NAMES"
	}
	return strings.Join(active, ",")
}
