package audit_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// A stale is a ledger with two payments, and a commit from before them that fails.
type stale struct {
	*lt.Ledger
	base, first, second, bad object.ID
}

func newStale(t *testing.T, policy func(*ledger.Policy)) *stale {
	s := &stale{Ledger: lt.New(t, lt.Config{Policy: policy})}
	s.base = s.Tip()
	s.bad = s.Commit(keysWith(s.Ledger, "bob", "thief"), "Edit by hand")
	s.first = s.pay("alice", "bob")
	s.second = s.pay("bob", "carol")
	return s
}

func (s *stale) pay(from, to string) object.ID {
	policy := s.State().Policy
	switch {
	case policy.Slips:
		return s.Land(s.PaySlip(from, to, 7, ""))
	case policy.AutoMerge:
		return s.Land(s.Pay(from, to, 7, ""))
	}
	return s.Merge(s.Pay(from, to, 7, ""))
}

// ours merges commits into one, and keeps only that one's files.
func (s *stale) ours(into object.ID, others ...object.ID) object.ID {
	return graft(s.Ledger, into, nil, "Merge", append([]object.ID{into}, others...)...)
}

// wantKept requires that the repair of a tip restores a block, and undoes nothing.
func (s *stale) wantKept(t *testing.T, tip, block object.ID, transfers int) {
	t.Helper()
	r := repair(s.Ledger, tip)
	if !lt.Must(inspect.SameLedger(s.Repo, r.Commit, block))(t) {
		t.Fatalf("the repair goes back to %s, want %s", r.Good, block)
	}
	lt.Must(0, audit.CheckRepair(ctx, s.Repo, tip, r.Commit, s.Now))(t)
	report := run(s.Ledger, audit.Options{Tip: r.Commit})
	if !report.Valid || report.Transfers != transfers || hasFinding(report, audit.RuleDropped) {
		t.Errorf("%+v", report)
	}
}

func hasFinding(r *audit.Report, rule ledger.Rule) bool {
	return slices.ContainsFunc(r.Findings, func(f audit.Finding) bool { return f.Rule == rule })
}

var policies = map[string]func(*ledger.Policy){"by settle": bySettle, "by hand": byHand, "no forge": lt.NoForge}

func TestARepairKeepsEveryValidBlockThatHasNoRival(t *testing.T) {
	shapes := map[string]func(*stale) object.ID{
		"merged into a topic branch": func(s *stale) object.ID {
			return s.ours(s.bad, s.ours(s.bad, s.second))
		},
		"three merges deep": func(s *stale) object.ID {
			return s.ours(s.bad, s.ours(s.bad, s.ours(s.bad, s.second)))
		},
		"a third parent": func(s *stale) object.ID {
			readme := graft(s.Ledger, s.bad, file("README.md"), "README", s.bad)
			return s.ours(s.bad, s.ours(s.bad, readme, s.second))
		},
		"behind a revert": func(s *stale) object.ID {
			return s.ours(s.bad, s.ours(s.bad, graft(s.Ledger, s.base, nil, "Revert", s.second)))
		},
		"one block in sight, and one hidden": func(s *stale) object.ID {
			seen := s.ours(s.bad, s.first)
			return s.ours(seen, s.ours(seen, s.second))
		},
		"below a history that is no ledger": func(s *stale) object.ID {
			root := graft(s.Ledger, s.bad, nil, "Root")
			return s.ours(s.bad, s.ours(root, s.second))
		},
		"below a repair that goes too far back": func(s *stale) object.ID {
			by := gitdb.Author{Name: "x", When: s.Now}
			return s.ours(s.bad, s.ours(s.bad, lt.Must(chain.WriteRepair(s.Repo, s.second, s.base, by))(s.T)))
		},
	}
	for sort, policy := range policies {
		s := newStale(t, policy)
		for name, shape := range shapes {
			t.Run(sort+", "+name, func(t *testing.T) { s.wantKept(t, shape(s), s.second, 2) })
		}
	}
}

func TestARepairKeepsBlocksBelowAnyMerges(t *testing.T) {
	for sort, policy := range policies {
		s := newStale(t, policy)
		for seed := range uint64(25) {
			random := rand.New(rand.NewPCG(seed, 3))
			commits := []object.ID{s.base, s.bad, s.first, s.second}
			pick := func() object.ID { return commits[random.IntN(len(commits))] }
			// Each merge has the one before as a parent, so the tip reaches both payments.
			last := s.second
			for i := range 1 + random.IntN(5) {
				parents := []object.ID{last, pick(), pick()}
				random.Shuffle(len(parents), func(a, b int) { parents[a], parents[b] = parents[b], parents[a] })
				last = graft(s.Ledger, pick(), nil, fmt.Sprint("Merge ", i), slices.Compact(parents)...)
				commits = append(commits, last)
			}
			t.Run(fmt.Sprint(sort, ", seed ", seed), func(t *testing.T) {
				s.wantKept(t, s.ours(s.bad, s.ours(s.bad, last)), s.second, 2)
			})
		}
	}
}

// Slips are public, so anyone can land one again on an old commit, with no key.
func TestACopyOfABlockIsNoRival(t *testing.T) {
	s := &stale{Ledger: lt.New(t, lt.Config{Policy: lt.NoForge})}
	readme := s.Commit(file("README.md"), "README")
	slip := s.PaySlip("alice", "bob", 7, "")
	s.Land(slip, s.PaySlip("carol", "bob", 1, ""))
	last := s.pay("bob", "carol")
	s.Reset(readme)
	tip := s.ours(s.Land(slip), last)
	s.wantKept(t, tip, last, 3)
	if r := run(s.Ledger, audit.Options{Tip: repair(s.Ledger, tip).Commit}); hasFinding(r, audit.RuleUndone) {
		t.Errorf("a payment that is kept is called undone: %+v", r.Findings)
	}
}

func TestARivalDoesNotDisplaceMain(t *testing.T) {
	s := newStale(t, lt.NoForge)
	s.Reset(s.base)
	rival := s.pay("carol", "alice")
	s.wantKept(t, s.ours(s.second, rival), s.second, 2)
}

// Where a maintainer merges, a proposal with no votes looks like a valid block.
func TestARepairLandsNoProposal(t *testing.T) {
	s := newStale(t, byHand)
	proposal := s.Policy("bob", func(p *ledger.Policy) { p.MaxAmount = 1 })
	bad := s.Commit(keysWith(s.Ledger, "bob", "thief"), "Edit by hand")
	topic := graft(s.Ledger, bad, proposal.Edits, "Merge", bad, proposal.Head)
	s.wantKept(t, s.ours(bad, topic), s.second, 2)
}

func TestAStoredRepairThatLeftOutABlockPassesWithAWarning(t *testing.T) {
	s := newStale(t, lt.NoForge)
	tip := s.ours(s.bad, s.ours(s.bad, s.second))
	stored := lt.Must(chain.WriteRepair(s.Repo, tip, s.base, gitdb.Author{Name: "x", When: s.Now}))(t)
	r := run(s.Ledger, audit.Options{Tip: stored})
	warns := func(f audit.Finding) bool {
		namesTheBlock := strings.Contains(f.Message, s.second.Short())
		return f.Rule == audit.RuleDropped && f.Severity == audit.Warning && namesTheBlock
	}
	if !r.Valid || r.Transfers != 0 || !slices.ContainsFunc(r.Findings, warns) {
		t.Errorf("%+v", r)
	}
	wantRule(t, "settle", audit.CheckRepair(ctx, s.Repo, tip, stored, s.Now), audit.RuleRepair)
}

func TestNoRepairLeavesOutABlockOfRules2(t *testing.T) {
	for name, policy := range map[string]func(*ledger.Policy){"adopted": lt.NoForge, "founded": lt.Rules2NoForge} {
		s := newStale(t, policy)
		if name == "adopted" {
			s.Land(s.PolicySlip("alice", lt.Rules2))
		}
		paid := s.Land(s.PayByID("alice", "bob", 1, "rent"))
		tip := s.ours(s.bad, s.ours(s.bad, paid))
		tooFar := lt.Must(chain.WriteRepair(s.Repo, tip, s.base, gitdb.Author{Name: "x", When: s.Now}))(t)
		if r := run(s.Ledger, audit.Options{Tip: tooFar}); r.Valid || !hasFinding(r, audit.RuleDropped) {
			t.Errorf("%s: %+v", name, r)
		}
		s.wantKept(t, tooFar, paid, 3)
	}
}
