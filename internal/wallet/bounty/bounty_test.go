package bounty_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func open(l *lt.Ledger, opener, subject string) string {
	p := l.OpenBounty(opener, opener, opener, subject, 10)
	l.Land(p)
	return p.Slip.OpenedBounty()
}

func TestFindNeverChoosesAmongSeveral(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	const address = "https://example.org/club/app/issues/7"
	closed := open(l, "bob", address)
	l.Land(l.CloseBounty("bob", "bob", closed))
	issue := open(l, "alice", address)
	id := strings.TrimPrefix(issue, utxo.BountyPrefix)
	const padded = " finished "
	for _, squatted := range []string{id[:12], id, issue[:20]} {
		open(l, "carol", squatted)
	}
	open(l, "alice", "docs")
	open(l, "bob", "Docs")
	finished := open(l, "bob", "finished")
	l.Land(l.CloseBounty("bob", "bob", finished))

	for name, want := range map[string]string{
		address + "/#issuecomment-1": issue,
		id:                           issue,
		issue:                        issue,
		issue[:20]:                   issue,
		strings.ToUpper(id[:8]):      issue,
		closed:                       closed,
		padded:                       finished,
		id[:12]:                      "could mean 2 bounties",
		"docs":                       "could mean 2 bounties",
		id[:7]:                       "no bounty has",
		"":                           "no bounty has",
	} {
		e, err := bounty.Find(l.State(), name, l.Now)
		if r := ledger.AsRefusal(err); r != nil && strings.Contains(r.Message, want) && r.Hint != "" {
			continue
		}
		if err != nil || e.Account != want {
			t.Errorf("%q gives %+v, %v; want %s", name, e, err, want)
		}
	}
}

func TestStakes(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.Rules2(p); p.UnclaimedDays = 30 }})
	ours, closed := open(l, "bob", "ours"), open(l, "bob", "closed")
	l.Land(l.PayByID("bob", ours, 5, "more"), l.PayByID("alice", ours, 100, "more"), l.PayByID("bob", "dave", 3, "typo"))
	l.Land(l.CloseBounty("bob", "bob", closed))
	for days, want := range map[time.Duration]string{0: "15 3 0", 8: "0 3 15", 31: "0 0 18"} {
		s := lt.Must(bounty.StakesOf(l.State(), "Bob", l.Now.Add(days*24*time.Hour)))(t)
		if got := fmt.Sprint(bounty.Sum(s.Pledged), bounty.Sum(s.Unclaimed), bounty.Sum(s.DueBack)); got != want || len(s.Pledged) > 1 {
			t.Errorf("after %d days: %+v, want %s", days, s, want)
		}
	}
}
