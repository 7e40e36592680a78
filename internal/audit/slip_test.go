package audit_test

import (
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestSlipsOfEveryKindPass(t *testing.T) {
	for _, policy := range []func(*ledger.Policy){lt.Slips, lt.NoForge} {
		l := lt.New(t, lt.Config{Policy: policy})
		first := l.PaySlip("alice", "dave", 10, "")
		change := lt.Must(first.Slip.Transfer().Outputs(1000))(t)[1]
		l.Land(l.KeySlip(txbody.SlipRegister, "dave", "dave"), first, l.PaySlip("alice", "bob", 20, "", change))
		l.Land(l.KeySlip(txbody.SlipRotate, "dave", "dave 2"), l.KeySlip(txbody.SlipRecover, "carol", "carol 2"))
		l.Keys["dave"], l.Keys["carol"] = lt.Key("dave 2"), lt.Key("carol 2")
		l.Land(l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 500 }))
		last := []*lt.Pull{l.PaySlip("dave", "carol", 3, "")}
		if l.State().Policy.HasForge() {
			last = append(last, l.Pay("bob", "carol", 1, ""))
		}
		l.Land(last...)
		r := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Tip(), Strict: true}))(t)
		if !r.Valid || r.Verified != 2+len(last) || r.Supply != 3000 || r.Blocks != 4 {
			t.Errorf("%+v", r)
		}
	}
}

// An operator can withhold a slip, and must be able to do nothing else.
func TestForgedBlocksOfSlips(t *testing.T) {
	pay := func(l *lt.Ledger) *lt.Pull { return l.PaySlip("alice", "bob", 10, "") }
	join := func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRegister, "dave", "dave") }
	for _, c := range []struct {
		name   string
		policy func(*ledger.Policy)
		slip   func(*lt.Ledger) *lt.Pull
		want   ledger.Rule
		tamper func(*lt.Ledger, *ledger.Record)
	}{
		{"dated after the expiry", lt.NoForge, pay, ledger.RuleExpired, func(l *lt.Ledger, _ *ledger.Record) { l.Now = l.Now.Add(49 * time.Hour) }},
		{"prose in the record", lt.NoForge, pay, audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Body += "\nBuy now" }},
		{"another author", lt.NoForge, pay, audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Author = "bob" }},
		{"a number with no forge", lt.NoForge, pay, audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Pull = 1 }},
		{"no number on a forge", lt.Slips, pay, audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Pull = 0 }},
		{"no account on a forge", lt.Slips, pay, audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].AuthorID = 0 }},
		{"a payment called filed", lt.Slips, pay, audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Filed, r.Version = true, 3 }},
		{"a filed move not called so", lt.Slips, func(l *lt.Ledger) *lt.Pull { return l.FiledMove("bob", ledger.NoForge, "") },
			audit.RuleRecord, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Filed, r.Version = false, 2 }},
		{"version 1", lt.Slips, pay, audit.RuleLedgerFile, func(_ *lt.Ledger, r *ledger.Record) { r.Version = 1 }},
		{"twice", lt.NoForge, pay, ledger.RuleSpent, func(_ *lt.Ledger, r *ledger.Record) { r.Entries = append(r.Entries, r.Entries[0]) }},
		{"no vote", lt.NoForge, join, vote.RuleVotes, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Votes = nil }},
		{"an unsigned vote", lt.NoForge, join, vote.RuleVotes, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Votes[0].Signature = "" }},
		{"a recovery that counts its own signature", lt.NoForge, func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRecover, "carol", "eve") },
			vote.RuleVotes, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Votes = r.Entries[0].Votes[:1] }},
		{"an author who votes again", lt.Slips, func(l *lt.Ledger) *lt.Pull { return l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 1 }) },
			vote.RuleVotes, func(_ *lt.Ledger, r *ledger.Record) { r.Entries[0].Votes[0].Voter = "alice" }},
	} {
		l := lt.New(t, lt.Config{Policy: c.policy})
		genesis := l.Tip()
		block := lt.Must(l.Repo.Commit(l.Land(c.slip(l))))(t)
		record := lt.Must(chain.RecordOf(l.Repo, block))(t)
		c.tamper(l, record)
		edits := []object.Edit{{Path: ledger.RecordPath, Data: ledger.FormatRecord(record)}}
		l.Reset(genesis)
		for _, change := range lt.Must(l.Repo.Diff(l.Chain.Tree(), block.Tree, inspect.MaxStep))(t) {
			if change.Path != ledger.RecordPath {
				edits = append(edits, object.Edit{Path: change.Path, File: change.New})
			}
		}
		r := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Commit(edits, block.Message)}))(t)
		if r.Valid || r.Findings[0].Rule != c.want {
			t.Errorf("%s: %+v, want %s", c.name, r.Findings, c.want)
		}
	}
}

func TestABlockOfSlipsCannotBeDropped(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	genesis := l.Tip()
	block := l.Land(l.PaySlip("alice", "bob", 10, ""))
	l.Reset(genesis)
	r := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Commit(nil, "Merge origin/main", block)}))(t)
	if r.Valid || r.Findings[0].Rule != audit.RuleDropped {
		t.Errorf("%+v", r.Findings)
	}
}

func TestASecondMoveMayLeaveTheAccountsAsTheyAre(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	accounts := func() []object.Edit {
		return []object.Edit{{Path: ledger.AccountsPath, File: lt.Must(l.Repo.Stat(l.Chain.Tree(), ledger.AccountsPath))(t)}}
	}
	bound := accounts()
	first := l.Land(l.FiledMove("alice", ledger.NoForge, ""))
	unbound := accounts()
	l.Land(l.FiledMove("alice", ledger.Gitea, "https://example.org/a/b"))
	if r := run(l, audit.Options{Tip: l.Tip(), Strict: true}); !r.Valid || accounts()[0].File != unbound[0].File {
		t.Errorf("%+v", r.Findings)
	}
	wantFailure(t, l, forge(l, first, func(f *forgery) { f.edits = bound }), audit.RuleRecord)
}
