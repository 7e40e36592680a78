package proposal_test

import (
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// posted returns the proposal that a forge shows for a test's slip or pull request.
func posted(l *lt.Ledger, p *lt.Pull) proposal.Proposal {
	author := forge.User(p.Author)
	if p.Slip != nil {
		issue := forge.Issue{Number: p.Number, Author: author, Body: p.Slip.String(), Open: true, Created: l.Now}
		return proposal.FromIssue(issue)
	}
	pull := forge.Pull{Number: p.Number, Author: author, Body: p.Body, Open: true, Created: l.Now}
	pull.Head = p.Head.String()
	return proposal.FromPull(pull)
}

// origins has the ways in which a payment can come.
var origins = map[proposal.Origin]func(*ledger.Policy){
	proposal.PullRequest: lt.Slips,
	proposal.Issue:       lt.Slips,
	proposal.Inbox:       lt.NoForge,
	proposal.File:        lt.NoForge,
}

func pay(l *lt.Ledger, origin proposal.Origin, memo string) (*lt.Pull, proposal.Proposal) {
	if origin == proposal.PullRequest {
		pull := l.Pay("alice", "bob", 5, memo)
		return pull, posted(l, pull)
	}
	slip := l.PaySlip("alice", "bob", 5, memo)
	if origin == proposal.Issue {
		return slip, posted(l, slip)
	}
	return slip, proposal.FromSlip(origin, slip.Slip, forge.User{Login: "alice"})
}

func TestEveryOriginGoesThroughTheSameStages(t *testing.T) {
	for origin, policy := range origins {
		t.Run(string(origin), func(t *testing.T) {
			l := lt.New(t, lt.Config{Policy: policy})
			want := func(p proposal.Proposal, now time.Time, stage proposal.Stage) {
				t.Helper()
				s := lt.Must(proposal.StatusOf(l.Chain, p, now))(t)
				if got := s.Stage(now); got != stage {
					t.Errorf("it is %s, want %s (refusal: %v)", got, stage, s.Refusal)
				}
			}
			first, winner := pay(l, origin, "first")
			_, loser := pay(l, origin, "second")
			closed := loser
			closed.Open = false

			want(winner, l.Now, proposal.Voting)
			want(winner, l.Now.AddDate(1, 0, 0), proposal.Expired)
			want(closed, l.Now, proposal.Closed)
			l.Land(first)
			want(winner, l.Now, proposal.Landed)
			want(loser, l.Now, proposal.Refused)
		})
	}
}

func TestOnlyTheIssueThatABlockNamesHasLanded(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	slip, copied := pay(l, proposal.Issue, "")
	copied.Number += 10
	block := l.Land(slip)
	s := lt.Must(proposal.StatusOf(l.Chain, copied, l.Now))(t)
	if s.Landed || s.Refusal.Rule != ledger.RuleLanded || s.Block != block || s.RecordedNumber != slip.Number {
		t.Errorf("the copy has the status %+v", s)
	}
}

func TestAPendingSlipMakesCoinsAndConflicts(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	first, _ := pay(l, proposal.File, "first")
	_, rival := pay(l, proposal.File, "rival")
	verdict := lt.Must(l.Judge(first))(t)
	pending := ledger.Apply(l.State(), verdict)
	change := verdict.Outputs[len(verdict.Outputs)-1]
	next := proposal.FromSlip(proposal.File, l.PaySlip("alice", "bob", 1, "", change).Slip, forge.User{})

	if s := lt.Must(proposal.StatusOf(l.Chain, next, l.Now))(t); s.Stage(l.Now) != proposal.Early {
		t.Errorf("at the tip, a slip that spends pending change is %s", s.Stage(l.Now))
	}
	s := lt.Must(proposal.StatusAfter(l.Chain, pending, next, l.Now))(t)
	if err := s.CountLines(nil); err != nil || s.Stage(l.Now) != proposal.Approved || s.Conflict != nil {
		t.Errorf("after the first, it is %s, with the conflict %v and the error %v", s.Stage(l.Now), s.Conflict, err)
	}
	s = lt.Must(proposal.StatusAfter(l.Chain, pending, rival, l.Now))(t)
	if s.Verdict == nil || s.Conflict == nil {
		t.Errorf("a rival has the verdict %v and the conflict %v, want both", s.Verdict, s.Conflict)
	}
}

func TestAProposalWithNoOriginIsNotJudged(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	_, p := pay(l, proposal.Issue, "")
	p.Origin = ""
	if s, err := proposal.StatusOf(l.Chain, p, l.Now); err == nil {
		t.Errorf("it has the status %+v", s)
	}
}
