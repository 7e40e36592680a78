package audit_test

import (
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// rebase makes commits anew on top of the tip, as `git pull --rebase` does, and
// returns the last. Each becomes the tip but that one.
func rebase(l *lt.Ledger, commits ...object.ID) object.ID {
	var moved object.ID
	for _, id := range commits {
		if !moved.IsZero() {
			l.Reset(moved)
		}
		commit := lt.Must(l.Repo.Commit(id))(l.T)
		var edits []object.Edit
		for _, c := range lt.Must(inspect.Diff(l.Repo, commit.Parents[0], id))(l.T) {
			edits = append(edits, object.Edit{Path: c.Path, File: c.New})
		}
		l.Now = l.Now.Add(time.Minute)
		moved = l.Commit(edits, commit.Message)
	}
	return moved
}

// pushedMeanwhile puts a commit that is no block on top of an earlier tip, and makes it the tip.
func pushedMeanwhile(l *lt.Ledger, tip object.ID) {
	l.Reset(tip)
	l.Reset(l.Commit([]object.Edit{{Path: "NOTES.md", Data: []byte("hello")}}, "notes"))
}

func TestARebaseMayMoveTheCommitThatASlipNames(t *testing.T) {
	for name, slip := range map[string]func(*lt.Ledger) *lt.Pull{
		"a rotation": func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRotate, "bob", "new") },
		"a recovery": func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRecover, "bob", "new") },
		"a policy":   func(l *lt.Ledger) *lt.Pull { return l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 9 }) },
		"a fund":     func(l *lt.Ledger) *lt.Pull { return l.FundSlip("bob", "t", 1, "bob", "carol") },
	} {
		l := lt.New(t, lt.Config{Policy: lt.NoForge})
		shared := l.Land(l.FundSlip("bob", "t", 1, "bob"))
		first := l.Land(l.PaySlip("alice", "bob", 5, ""))
		second := l.Land(slip(l))
		pushedMeanwhile(l, shared)
		if r := run(l, audit.Options{Tip: rebase(l, first, second), Strict: true}); !r.Valid || r.Blocks != 4 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestARebaseLandsNoSlipTwice(t *testing.T) {
	for _, commitIsLost := range []bool{false, true} {
		l := lt.New(t, lt.Config{Policy: lt.NoForge})
		genesis := l.Tip()
		first := l.Land(l.PaySlip("alice", "bob", 5, ""))
		rotation := l.Land(l.KeySlip(txbody.SlipRotate, "bob", "new"))
		if commitIsLost {
			pushedMeanwhile(l, genesis)
			l.Reset(rebase(l, first, rotation))
		}
		l.Keys["bob"] = lt.Key("new")
		l.Land(l.KeySlip(txbody.SlipRotate, "bob", "bob"))
		wantFailure(t, l, rebase(l, rotation), ledger.RuleReplay)
	}
}

func TestARebaseRevivesNoSlipThatMainHasOutdated(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	genesis := l.Tip()
	stale := l.Land(l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 9 }))
	l.Reset(genesis)
	l.Land(l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 7 }))
	wantFailure(t, l, rebase(l, stale), ledger.RuleOutdated)
}

func TestAStoredRepairOfARebasedBlockPassesWithAWarning(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	genesis := l.Tip()
	first := l.Land(l.PaySlip("alice", "bob", 5, ""))
	rotation := l.Land(l.KeySlip(txbody.SlipRotate, "bob", "new"))
	pushedMeanwhile(l, genesis)
	notes := l.Tip()
	tip := rebase(l, first, rotation)
	by := gitdb.Author{Name: "x", When: l.Now}

	stored := lt.Must(chain.WriteRepair(l.Repo, tip, l.Tip(), by))(t)
	r := run(l, audit.Options{Tip: stored})
	if !r.Valid || r.Transfers != 1 || !hasFinding(r, audit.RuleRepaired) || !hasFinding(r, audit.RuleUndone) {
		t.Errorf("%+v", r)
	}
	wantRule(t, "settle", audit.CheckRepair(ctx, l.Repo, tip, stored, l.Now), audit.RuleRepair)

	tooFar := lt.Must(chain.WriteRepair(l.Repo, tip, notes, by))(t)
	if r := run(l, audit.Options{Tip: tooFar}); r.Valid {
		t.Errorf("a repair undoes the rebased payment too: %+v", r)
	}
}

func TestARebasedBlockIsNoExcuseToUndoRules2(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	genesis := l.Tip()
	first := l.Land(l.PaySlip("alice", "bob", 5, ""))
	rotation := l.Land(l.KeySlip(txbody.SlipRotate, "bob", "new"))
	pushedMeanwhile(l, genesis)
	rebased := rebase(l, first, rotation)
	beforeIt := l.Tip()
	l.Reset(rebased)
	l.Keys["bob"] = lt.Key("new")
	l.Land(l.PolicySlip("alice", lt.Rules2))
	sound := l.Land(l.PayByID("alice", "bob", 50, "rent"))

	undoing := lt.Must(chain.WriteRepair(l.Repo, sound, beforeIt, gitdb.Author{Name: "x", When: l.Now}))(t)
	if r := run(l, audit.Options{Tip: undoing}); r.Valid {
		t.Fatalf("a repair undoes a sound history: %+v", r.Findings)
	}
	if good := repair(l, undoing).Good; good != sound {
		t.Errorf("the true repair goes back to %s, want %s", good, sound)
	}
}
