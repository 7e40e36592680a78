package vote_test

import (
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestASlipGivesNoVoteToWhoHasNone(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.Slips(p); p.Council = []string{"alice"} }})
	if b := ballotOf(l, l.PolicySlip("bob", func(p *ledger.Policy) { p.Council = []string{"bob"} })); b.Needed != 1 || b.Signer != "" {
		t.Errorf("an author outside the council: %+v", b)
	}
	l.Land(l.PaySlip("bob", "dave", 1, ""))
	paid := l.Post(txbody.Slip{Kind: txbody.SlipRegister, From: "dave", Key: lt.PublicKey("dave"), Coin: l.Coins("dave")[0].ID}, nil)
	if b := ballotOf(l, paid); b.Needed != 1 {
		t.Errorf("a coin where the policy takes none: %+v", b)
	}
}

func TestTheAuthorOfASlipIsToldOfTheirVote(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	b := ballotOf(l, l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 1 }))
	if err := b.Check([]ledger.Vote{{Voter: "alice"}}, ledger.Court{}); err == nil || !strings.Contains(err.Error(), "vote of alice already") {
		t.Error(err)
	}
}
