package audit_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

var (
	farAhead = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
	today    = lt.Start.Add(time.Hour)
)

// datedAhead returns a ledger whose last payment is dated far ahead. Its clock is right again.
func datedAhead(t *testing.T, policy func(*ledger.Policy)) *stale {
	s := &stale{Ledger: lt.New(t, lt.Config{Policy: policy})}
	s.Now = farAhead
	s.pay("alice", "bob")
	s.Now = today
	return s
}

func (s *stale) proposeReset(to time.Time) *lt.Pull {
	edit := func(p *ledger.Policy) { p.ClockReset = to.Format(time.RFC3339) }
	if s.State().Policy.Slips {
		return s.PolicySlip("bob", edit)
	}
	p := s.Policy("bob", edit)
	p.SignVotes = true
	return p
}

func auditAt(l *lt.Ledger, now time.Time, strict bool) *audit.Report {
	r := run(l, audit.Options{Tip: l.Tip(), Strict: strict})
	lt.Must(0, r.CheckDate(l.Repo, now, strict))(l.T)
	return r
}

func TestAResetOfTheClockLosesNoPayment(t *testing.T) {
	for sort, policy := range policies {
		s := datedAhead(t, policy)
		r := auditAt(s.Ledger, today, false)
		if !r.Valid || !hasFinding(r, audit.RuleFuture) || auditAt(s.Ledger, today, true).Valid {
			t.Errorf("%s, before: %+v", sort, r)
		}
		if s.State().Policy.AutoMerge {
			s.Land(s.proposeReset(today))
		} else {
			s.Merge(s.proposeReset(today))
		}
		s.pay("bob", "carol")
		r = auditAt(s.Ledger, today, true)
		if !r.Valid || r.Transfers != 2 || len(r.Findings) != 1 || r.Findings[0].Rule != audit.RuleClockReset {
			t.Errorf("%s, after: %+v", sort, r)
		}
		for _, now := range []time.Time{time.Unix(0, 0), farAhead} {
			if !auditAt(s.Ledger, now, false).Valid {
				t.Errorf("%s: it fails by a clock that says %v", sort, now)
			}
		}
	}
}

func TestAResetThatIsRebasedOntoMainCounts(t *testing.T) {
	s := datedAhead(t, byHand)
	s.Reset(s.proposeReset(today).Head)
	s.pay("bob", "carol")
	if r := auditAt(s.Ledger, today, true); !r.Valid || r.Transfers != 2 {
		t.Errorf("%+v", r)
	}
}

func TestOnlySignedVotesSetTheClockBack(t *testing.T) {
	s := datedAhead(t, bySettle)
	block := s.Land(s.proposeReset(today))
	unsigned := func(f *forgery) { f.Entries[0].Votes[0].Signature = "" }
	oneVote := func(f *forgery) { f.Entries[0].Votes = f.Entries[0].Votes[:1] }
	tooEarly := func(f *forgery) { f.when = today.Add(-time.Second) }
	wantFailure(t, s.Ledger, forge(s.Ledger, block, unsigned), vote.RuleVotes)
	wantFailure(t, s.Ledger, forge(s.Ledger, block, oneVote), vote.RuleVotes)
	wantFailure(t, s.Ledger, forge(s.Ledger, block, tooEarly), audit.RuleTime)

	// A reset serves once: a later policy that keeps the field is bound by the block before it.
	s.Now = today.Add(time.Hour)
	s.pay("bob", "carol")
	later := s.Land(s.Policy("bob", func(p *ledger.Policy) { p.MaxAmount = 9 }))
	wantFailure(t, s.Ledger, forge(s.Ledger, later, func(f *forgery) { f.when = today }), audit.RuleTime)
}

func TestNoBlockIsBuiltFarAhead(t *testing.T) {
	approved := func(*ledger.Verdict) ([]ledger.Vote, bool, error) { return nil, true, nil }
	fill := func(l *lt.Ledger, pulls ...*lt.Pull) ([]int, error) {
		var offers []chain.Offer
		for _, p := range pulls {
			offer := chain.Offer{Number: p.Number, Author: p.Author, Head: p.Head, Body: p.Body, Votes: approved}
			offers = append(offers, offer)
		}
		return lt.Must(l.Chain.NewBlock(l.Now))(t).Fill(offers, len(offers))
	}
	afterReadme := &stale{Ledger: lt.New(t, lt.Config{})}
	afterReadme.Now = farAhead
	afterReadme.Reset(afterReadme.Commit(file("README.md"), "README"))
	afterReadme.Now = today
	for name, s := range map[string]*stale{"a block": datedAhead(t, bySettle), "a README": afterReadme} {
		payment := s.Pay("bob", "carol", 1, "")
		limit := s.Policy("bob", func(p *ledger.Policy) { p.MaxAmount = 9 })
		taken, err := fill(s.Ledger, payment, limit, s.proposeReset(today.Add(time.Hour)))
		namesTheCure := strings.Contains(hint.Of(err), "clock_reset=2026-01-05T13:00:00Z")
		if taken != nil || !errors.Is(err, chain.ErrDatedAhead) || !namesTheCure {
			t.Errorf("after %s: took %v: %v", name, taken, err)
		}
		taken, err = fill(s.Ledger, payment, s.proposeReset(today))
		if len(taken) != 1 || taken[0] != 1 || err != nil {
			t.Errorf("after %s, with a reset: took %v: %v", name, taken, err)
		}
	}
}
