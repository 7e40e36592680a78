package vote_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var proposal = utxo.Hash{0xab, 0xcd}

func open(t testing.TB, c lt.Config, kind ledger.Kind, pull int) *vote.Ballot {
	return lt.Must(vote.Open(lt.New(t, c).State(), &ledger.Verdict{Kind: kind, ID: proposal, Author: "alice"}, pull))(t)
}

func TestWhichVotesMustBeSigned(t *testing.T) {
	kinds := []ledger.Kind{ledger.KindTransfer, ledger.KindRotate, ledger.KindRegister, ledger.KindRecover, ledger.KindPolicy, ledger.KindChange}
	council := []string{"alice"}
	for name, c := range map[string]struct {
		edit   func(*ledger.Policy)
		signed []ledger.Kind
	}{
		"by default":              {func(p *ledger.Policy) { p.Council = council }, nil},
		"signed votes":            {func(p *ledger.Policy) { p.Council, p.SignedVotes = council, true }, kinds},
		"governance of a council": {func(p *ledger.Policy) { p.Council, p.SignedGovernance = council, true }, kinds[3:]},
		"governance of all keys":  {func(p *ledger.Policy) { p.SignedGovernance = true }, kinds[2:]},
	} {
		state := lt.New(t, lt.Config{Holders: council, Policy: c.edit}).State()
		for _, kind := range kinds {
			ballot := lt.Must(vote.Open(state, &ledger.Verdict{Kind: kind, ID: proposal, Author: "alice"}, 1))(t)
			plain := lt.Must(ballot.Count([]vote.Comment{request(proposal), by("alice", "/approve")}, time.Time{}))(t)
			recorded := ballot.Check([]ledger.Vote{{Voter: "alice"}}, ledger.Court{})
			if want := !slices.Contains(c.signed, kind); plain.Approved != want || (recorded == nil) != want {
				t.Errorf("%s: a plain vote approves a %s: %v, and in a record: %v", name, kind, plain.Approved, recorded)
			}
		}
	}
}

func by(login, body string) vote.Comment { return vote.Comment{Author: lt.Account(login), Body: body} }

func request(id utxo.Hash) vote.Comment {
	return vote.Comment{ByBot: true, Body: vote.FormatRequest(id) + "\n/approve"}
}

func TestCount(t *testing.T) {
	ballot := open(t, lt.Config{}, ledger.KindChange, 7)
	asked, other, yes := request(proposal), request(utxo.Hash{1}), by("bob", "/approve")
	signed := lt.Must(ballot.Sign(lt.Key("bob")))(t)
	with := func(c vote.Comment, edit func(*vote.Comment)) vote.Comment { edit(&c); return c }
	edited := func(c *vote.Comment) { c.Edited = true }
	type list = []vote.Comment
	cases := map[string]struct {
		comments       list
		votes, ignored int
	}{
		"after the request":        {list{asked, yes}, 1, 0},
		"any case, text below":     {list{asked, by("BOB", "/APPROVE \r\nthanks")}, 1, 0},
		"one for each account":     {list{asked, yes, by("Bob", "/approve"), by("carol", "/approve")}, 2, 0},
		"before the request":       {list{yes, asked}, 0, 1},
		"no request":               {list{yes}, 0, 1},
		"request for another":      {list{asked, other, yes}, 0, 1},
		"changed and changed back": {list{asked, yes, other, asked}, 0, 1},
		"request made twice":       {list{asked, yes, asked}, 1, 0},
		"while it was refused":     {list{asked, {ByBot: true, Body: vote.RefusalOpen + "x -->"}, yes, asked}, 0, 1},
		"request by a person":      {list{by("alice", asked.Body), yes}, 0, 1},
		"request edited":           {list{with(asked, edited), yes}, 0, 1},
		"by id, at any time":       {list{by("bob", "/approve ABCD00000000"), other}, 1, 0},
		"another id":               {list{asked, by("bob", "/approve abce00000000")}, 0, 1},
		"short id":                 {list{asked, by("bob", "/approve abcd")}, 0, 1},
		"words after it":           {list{asked, by("bob", "/approve of this I do not")}, 0, 1},
		"indented":                 {list{asked, by("bob", "    /approve")}, 0, 1},
		"edited":                   {list{asked, with(yes, edited)}, 0, 1},
		"late":                     {list{asked, with(yes, func(c *vote.Comment) { c.Time = lt.Start.Add(time.Second) })}, 0, 1},
		"cancelled":                {list{asked, yes, by("bob", "/approve Cancel")}, 0, 0},
		"cancel edited":            {list{asked, yes, with(by("bob", "/approve cancel sorry"), edited)}, 0, 0},
		"cancelled by another":     {list{asked, yes, by("carol", "/approve cancel")}, 1, 0},
		"approved again":           {list{asked, yes, by("bob", "/approve cancel"), yes}, 1, 0},
		"stranger":                 {list{asked, by("dave", "/approve")}, 0, 1},
		"deleted account":          {list{asked, {Body: "/approve"}}, 0, 0},
		"renamed":                  {list{asked, with(yes, func(c *vote.Comment) { c.Author.Login = "robert" })}, 1, 0},
		"old login, new account":   {list{asked, with(yes, func(c *vote.Comment) { c.Author.ID = 7 })}, 0, 1},
		"cancel by the old login":  {list{asked, yes, {Author: ledger.Account{Login: "bob", ID: 7}, Body: "/approve cancel"}}, 1, 0},
		"signed":                   {list{by("bob", signed)}, 1, 0},
		"another's signature":      {list{asked, by("carol", signed)}, 0, 1},
		"signed for another pull":  {list{asked, by("bob", lt.Must(open(t, lt.Config{}, ledger.KindChange, 8).Sign(lt.Key("bob")))(t))}, 0, 1},
	}
	for name, c := range cases {
		tally := lt.Must(ballot.Count(c.comments, lt.Start))(t)
		if len(tally.Votes) != c.votes || len(tally.Ignored) != c.ignored || tally.Approved != (c.votes > 0) {
			t.Errorf("%s: %+v", name, tally)
		}
		if err := ballot.Check(tally.Votes, ledger.Court{}); (err == nil) != tally.Approved {
			t.Errorf("%s: an audit says %v", name, err)
		}
	}
	for _, body := range []string{"```\n/approve\n```", "`/approve`", "> /approve", "<!-- /approve -->", "<!--\n/approve\n-->", "/approved", "ok\n/approve", "I /approve", ""} {
		if tally := lt.Must(ballot.Count(list{asked, by("bob", body)}, time.Time{}))(t); tally.Votes != nil || tally.Ignored != nil {
			t.Errorf("%q: %+v", body, tally)
		}
	}
	strict := open(t, lt.Config{Policy: func(p *ledger.Policy) { p.SignedVotes = true }}, ledger.KindChange, 7)
	if tally := lt.Must(strict.Count(list{asked, by("carol", "/approve"), by("bob", signed)}, time.Time{}))(t); len(tally.Votes) != 1 || tally.Votes[0].Voter != "bob" {
		t.Errorf("with signed_votes: %+v", tally)
	}
}

func TestWhoMustApprove(t *testing.T) {
	holders := []string{"alice"}
	for i := range 9 {
		holders = append(holders, fmt.Sprint("v", i))
	}
	committee := func(p *ledger.Policy) { p.TransferApproval = ledger.ByCommittee }
	council := func(p *ledger.Policy) { committee(p); p.Council = []string{"V1", "v2", "v3"} }
	for _, c := range []struct {
		kind           ledger.Kind
		config         lt.Config
		needed, voters int
	}{
		{ledger.KindTransfer, lt.Config{}, 1, 1},
		{ledger.KindRotate, lt.Config{Policy: council}, 1, 1},
		{ledger.KindRegister, lt.Config{}, 4, 10},
		{ledger.KindChange, lt.Config{}, 4, 10},
		{ledger.KindRecover, lt.Config{}, 7, 10},
		{ledger.KindPolicy, lt.Config{}, 7, 10},
		{ledger.KindPolicy, lt.Config{Python: true}, 4, 10},
		{ledger.KindTransfer, lt.Config{Policy: committee}, 5, 7},
		{ledger.KindTransfer, lt.Config{Policy: council}, 2, 3},
		{ledger.KindRegister, lt.Config{Policy: council}, 1, 3},
		{ledger.KindRegister, lt.Config{Policy: func(p *ledger.Policy) { p.Quorum = ledger.Quorum{Num: 1, Den: 2} }}, 5, 10},
	} {
		c.config.Holders = holders
		if b := open(t, c.config, c.kind, 1); b.Needed != c.needed || len(b.Voters) != c.voters {
			t.Errorf("%s: %d of %v, want %d of %d", c.kind, b.Needed, b.Voters, c.needed, c.voters)
		}
	}
	draw := func(pull int) []string {
		return open(t, lt.Config{Holders: holders, Policy: committee}, ledger.KindTransfer, pull).Voters
	}
	if first := draw(1); !slices.Equal(first, draw(1)) || slices.Equal(first, draw(2)) {
		t.Error("a committee must depend on its pull request, and on nothing else")
	}
}

func TestScores(t *testing.T) {
	const day = 24 * time.Hour
	s := vote.NewScores(lt.Must(vote.ParseRegistry([]byte(`{"validators": [{"username": "Alice", "score": 840, "last_active": "2025-12-28"}], "more": 1}`)))(t))
	for _, name := range []string{"alice", "bob", "carol"} {
		s.Join(name, lt.Start)
	}
	s.Land(ledger.KindRegister, "dave", []ledger.Vote{{Voter: "alice"}}, lt.Start)
	s.Land(ledger.KindTransfer, "bob", []ledger.Vote{{Voter: "bob"}}, lt.Start.Add(15*day))
	for _, c := range []struct {
		name  string
		days  time.Duration
		score int64
	}{{"alice", 6, 840 - 10 + 20}, {"alice", 7, 840}, {"bob", 21, 100 - 20 + 5}, {"carol", 76, 0}, {"carol", 77, -10}} {
		if got := s.Standing(c.name, lt.Start.Add(c.days*day)); got.Score != c.score || got.Active() != (c.score >= 0) {
			t.Errorf("%s after %d days: %+v, want %d", c.name, c.days, got, c.score)
		}
	}
}

func FuzzComment(f *testing.F) {
	ballot := open(f, lt.Config{}, ledger.KindChange, 7)
	f.Add(lt.Must(ballot.Sign(lt.Key("bob")))(f))
	f.Add("/approve cancel")
	f.Fuzz(func(t *testing.T, body string) {
		tally := lt.Must(ballot.Count([]vote.Comment{request(proposal), by("bob", body)}, time.Time{}))(t)
		if tally.Approved && !strings.HasPrefix(strings.ToLower(strings.TrimLeft(body, "\ufeff\r\n")), "/approve") {
			t.Errorf("%q approves", body)
		}
	})
}
