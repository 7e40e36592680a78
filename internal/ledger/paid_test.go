package ledger_test

import (
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestOnlyOnesOwnCoinSparesTheVote(t *testing.T) {
	for _, allowed := range []bool{true, false} {
		l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.Council, p.PaidRegistration = []string{"alice"}, allowed }})
		spent := l.Coins("bob")[0].ID
		l.Land(l.Pay("bob", "DAVE", 5, ""))
		own := l.Coins("dave")[0].ID
		for name, c := range map[string]struct {
			coin    utxo.Hash
			refusal string
		}{
			"his own":        {own, ""},
			"someone else's": {l.Coins("bob")[0].ID, "belongs to bob"},
			"a spent one":    {spent, "no such coin"},
		} {
			v, err := l.Judge(l.Open("dave", lt.Must(draft.RegisterPaid(l.State(), "dave", lt.PublicKey("dave"), c.coin))(t)))
			if allowed && c.refusal != "" {
				if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RuleNotPaid || !strings.Contains(r.Message, c.refusal) {
					t.Errorf("%s: %v", name, err)
				}
				continue
			}
			ballot := lt.Must(vote.Open(l.State(), lt.Must(v, err)(t), 1))(t)
			passes, recorded := ballot.Check(nil, ledger.Court{}) == nil, strings.Contains(lt.Must(v.Body())(t), c.coin.String())
			if passes != allowed || recorded != allowed {
				t.Errorf("%s, where the policy says %v: it passes with no vote: %v; its coin is recorded: %v", name, allowed, passes, recorded)
			}
		}

		recovery := l.Recover("bob", "new")
		recovery.Body += "\nPAID_COIN: " + l.Coins("bob")[0].ID.String()
		if ballot := lt.Must(vote.Open(l.State(), lt.Must(l.Judge(recovery))(t), 1))(t); ballot.Needed != 1 {
			t.Errorf("a recovery that names a coin needs %d votes", ballot.Needed)
		}
	}
}
