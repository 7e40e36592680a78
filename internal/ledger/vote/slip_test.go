package vote_test

import (
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func ballotOf(l *lt.Ledger, p *lt.Pull) *vote.Ballot {
	return lt.Must(vote.Open(l.State(), lt.Must(l.Judge(p))(l.T), p.Number))(l.T)
}

func TestASlipsSignatureIsItsAuthorsVote(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	for _, c := range []struct {
		slip           *lt.Pull
		needed, voters int
	}{
		{l.PaySlip("alice", "bob", 1, ""), 0, 0},
		{l.KeySlip(txbody.SlipRotate, "alice", "next"), 0, 0},
		{l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 1 }), 1, 2},
		{l.KeySlip(txbody.SlipRecover, "alice", "next"), 2, 3}, // only the new key signed
		{l.KeySlip(txbody.SlipRegister, "dave", "dave"), 1, 3},
	} {
		if b := ballotOf(l, c.slip); b.Needed != c.needed || len(b.Voters) != c.voters {
			t.Errorf("%s needs %d of %v", c.slip.Title, b.Needed, b.Voters)
		}
	}
}

func TestOnlyItsAuthorWithdrawsASlip(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	b := ballotOf(l, l.PaySlip("alice", "bob", 1, ""))
	for login, want := range map[string]bool{"alice": true, "bob": false} {
		comments := []vote.Comment{{Author: lt.Account(login), Body: "/approve cancel"}, {Author: lt.Account(login), Body: "/approve"}}
		if tally := lt.Must(b.Count(comments, time.Time{}))(t); tally.Withdrawn != want || tally.Approved == want {
			t.Errorf("%s: %+v", login, tally)
		}
	}
}

func TestVotesInAFile(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	b, other := ballotOf(l, l.KeySlip(txbody.SlipRecover, "carol", "next")), ballotOf(l, l.KeySlip(txbody.SlipRegister, "dave", "dave"))
	sign := func(b *vote.Ballot, voter, key string) txbody.SlipVote {
		return txbody.SlipVote{Voter: voter, Signature: lt.Must(b.Signature(lt.Key(key)))(t)}
	}
	votes := []txbody.SlipVote{sign(b, "alice", "alice"), sign(b, "ALICE", "alice"), sign(other, "bob", "bob"), sign(b, "carol", "next"), sign(b, "eve", "eve")}
	if tally := lt.Must(b.CountLines(votes))(t); tally.Approved || len(tally.Votes) != 1 || len(tally.Ignored) != 3 {
		t.Errorf("%+v", tally)
	}
	tally := lt.Must(b.CountLines(append(votes, sign(b, "bob", "bob"))))(t)
	if err := b.Check(tally.Votes, ledger.Court{}); !tally.Approved || err != nil {
		t.Errorf("%+v, %v", tally, err)
	}
}

// After a move, the account that asks for a name has none until its slip lands.
func TestWhoeverPostedASlipCanWithdrawIt(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	l.Land(l.PaySlip("alice", "dave", 1, ""))
	l.Land(l.FiledMove("alice", ledger.GitHub, "https://example.org/a/b"))
	for name, p := range map[string]*lt.Pull{
		"a recovery":     l.KeySlip(txbody.SlipRecover, "bob", "new"),
		"a registration": l.KeySlip(txbody.SlipRegister, "dave", "dave"),
		"a binding":      l.BindSlip("carol", lt.Account("carol-here")),
	} {
		withdrawnBy := func(account ledger.Account) bool {
			cancel := vote.Comment{Author: account, Body: "/approve cancel"}
			return lt.Must(ballotOf(l, p).Count([]vote.Comment{cancel}, time.Time{}))(t).Withdrawn
		}
		if !withdrawnBy(p.Author) {
			t.Errorf("%s stays after the account that posted it has cancelled", name)
		}
		if withdrawnBy(ledger.Account{Login: p.Author.Login, ID: 99}) {
			t.Errorf("%s is withdrawn by another account with that login", name)
		}
	}
}
