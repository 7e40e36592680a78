package audit_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

func withFee(policy string) string { return strings.Replace(policy, "{", `{"fee": 1,`, 1) }

// laterPolicies open, on each road, a policy with a field that these tools lack.
var laterPolicies = map[string]struct {
	policy func(*ledger.Policy)
	open   func(*lt.Ledger) *lt.Pull
}{
	"a slip": {lt.NoForge, func(l *lt.Ledger) *lt.Pull {
		slip := draft.PolicySlip("alice", l.State().Policy)
		slip.Policy = withFee(slip.Policy)
		return l.Post(slip, nil)
	}},
	"a pull request": {lt.Slips, func(l *lt.Ledger) *lt.Pull {
		return l.Change("alice", ledger.PolicyPath, withFee(string(ledger.FormatPolicy(l.State().Policy))))
	}},
	"a filed move": {lt.Slips, func(l *lt.Ledger) *lt.Pull {
		slip := draft.PolicySlip("alice", l.State().Policy.MovedTo(ledger.NoForge, ""))
		slip.Policy = withFee(slip.Policy)
		p := l.Post(slip, nil)
		p.Number, p.Author = 0, ledger.Account{}
		return p
	}},
}

// blockOfLaterTools returns a block that holds such a policy with all the votes
// that it needs, as edit leaves its entry.
func blockOfLaterTools(l *lt.Ledger, p *lt.Pull, edit func(*ledger.Entry)) object.ID {
	_, err := l.Judge(p)
	v := ledger.AsRefusal(err).Unread
	e := ledger.Entry{Pull: p.Number, Head: p.Head, Author: "alice", AuthorID: p.Author.ID, Kind: v.Kind, Body: p.Body, ID: v.ID, Filed: v.Filed}
	ballot := lt.Must(vote.Open(l.State(), v, p.Number))(l.T)
	for _, voter := range ballot.Voters[:ballot.Needed] {
		e.Votes = append(e.Votes, ledger.Vote{Voter: voter, Signature: lt.Must(ballot.Signature(lt.Key(voter)))(l.T).String()})
	}
	edit(&e)
	record := &ledger.Record{Parent: l.Tip()}
	record.SetEntries([]ledger.Entry{e})
	return l.Commit([]object.Edit{
		{Path: ledger.PolicyPath, Data: []byte(withFee(string(ledger.FormatPolicy(l.State().Policy))))},
		{Path: ledger.RecordPath, Data: ledger.FormatRecord(record)},
	}, "block", record.Parents()[1:]...)
}

func wantUpgrade(t *testing.T, l *lt.Ledger, tip object.ID) {
	t.Helper()
	_, err := audit.Run(t.Context(), l.Repo, audit.Options{Tip: tip})
	if !errors.Is(err, ledger.ErrUpgrade) || ledger.AsRefusal(err) != nil {
		t.Errorf("got %v, want a request for an upgrade and no verdict", err)
	}
}

// wantRepairable requires that a block is invalid, that nothing asks for an
// upgrade, and that a repair undoes the block.
func wantRepairable(t *testing.T, l *lt.Ledger, bad object.ID, rule ledger.Rule) {
	t.Helper()
	wantFailure(t, l, bad, rule)
	if f := run(l, audit.Options{Tip: bad}).Findings[0]; strings.Contains(f.Message, "upgrade") {
		t.Errorf("the finding says: %s", f.Message)
	}
	repair := lt.Must(audit.NewRepair(t.Context(), l.Repo, audit.Options{Tip: bad}, gitdb.Author{When: l.Now}))(t)
	if r := run(l, audit.Options{Tip: repair.Commit}); !r.Valid {
		t.Errorf("after the repair: %+v", r.Findings)
	}
}

func TestOnlyAVotedPolicyAsksForAnUpgrade(t *testing.T) {
	for name, c := range laterPolicies {
		t.Run(name, func(t *testing.T) {
			l := lt.New(t, lt.Config{Policy: c.policy, Holders: []string{"alice", "bob", "carol", "dave"}})
			p := c.open(l)
			wantUpgrade(t, l, blockOfLaterTools(l, p, func(*ledger.Entry) {}))

			oneVoteShort := blockOfLaterTools(l, p, func(e *ledger.Entry) { e.Votes = e.Votes[1:] })
			wantRepairable(t, l, oneVoteShort, vote.RuleVotes)

			forgedVote := blockOfLaterTools(l, p, func(e *ledger.Entry) { e.Votes[0].Signature = e.Votes[1].Signature })
			wantRepairable(t, l, forgedVote, ledger.RuleSignature)
		})
	}
}

func TestWhatNoPolicyAllowsIsAnInvalidBlock(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	block := l.Land(l.PaySlip("alice", "bob", 1, ""))
	wantRepairable(t, l, forge(l, block, func(f *forgery) { f.Version = 99 }), audit.RuleLedgerFile)
	wantRepairable(t, l, forge(l, block, func(f *forgery) {
		f.Entries[0].Body = strings.Replace(f.Entries[0].Body, "transfer", "escrow", 1)
	}), ledger.RuleBody)

	policy := bytes.Replace(ledger.FormatPolicy(l.State().Policy), []byte("{"), []byte(`{"fee": 1,`), 1)
	wantRepairable(t, l, l.Commit([]object.Edit{{Path: ledger.PolicyPath, Data: policy}}, "by hand"), audit.RuleUnrecorded)
}

// Git holds no votes there, so a maintainer's merge is all that any policy has.
func TestWhereAMaintainerMergesALaterPolicyAsksForAnUpgrade(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.AutoMerge = false }})
	wantUpgrade(t, l, l.Commit([]object.Edit{{Path: ledger.PolicyPath, Data: []byte(`{"ledger_id": "x", "fee": 1}`)}}, "x"))
}
