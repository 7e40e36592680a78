package audit_test

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func file(path string) []object.Edit { return []object.Edit{{Path: path, Data: []byte("text")}} }

// graft returns a commit with the tree of another, edited.
func graft(l *lt.Ledger, treeOf object.ID, edits []object.Edit, message string, parents ...object.ID) object.ID {
	tree := lt.Must(l.Repo.Edit(lt.Must(l.Repo.Commit(treeOf))(l.T).Tree, edits))(l.T)
	return lt.Must(l.Repo.WriteCommit(tree, parents, gitdb.Author{Name: "x", When: l.Now}, message))(l.T)
}

func repair(l *lt.Ledger, tip object.ID) *audit.Repair {
	l.T.Helper()
	return lt.Must(audit.NewRepair(ctx, l.Repo, audit.Options{Tip: tip}, gitdb.Author{Name: "x", When: l.Now}))(l.T)
}

func wantRule(t *testing.T, what string, err error, rule ledger.Rule) {
	t.Helper()
	if r := ledger.AsRefusal(err); r == nil || r.Rule != rule {
		t.Errorf("%s: %v, want %s", what, err, rule)
	}
}

func TestAPullKeepsTheProofWindowAndRotations(t *testing.T) {
	l := lt.New(t, lt.Config{})
	readme := l.Commit(file("README.md"), "README")
	l.Land(l.Pay("alice", "bob", 1, ""))
	transfer, rotation := l.Pay("bob", "carol", 2, ""), l.Rotate("carol", "new")
	l.Land(l.Pay("alice", "bob", 3, ""))
	l.Reset(graft(l, l.Tip(), file("README.md"), "Merge branch 'main' of origin", readme, l.Tip()))
	if r := run(l, audit.Options{Tip: l.Land(transfer, rotation), Strict: true}); !r.Valid || r.Verified != 3 {
		t.Errorf("%+v", r)
	}
}

func TestASlowCommitLetsNoBlockBeBackDated(t *testing.T) {
	l := lt.New(t, lt.Config{})
	l.Now = lt.Start.Add(-2 * time.Hour)
	l.Reset(l.Commit(file("README.md"), "README"))
	wantFailure(t, l, forge(l, l.Land(l.Register("dave")), func(f *forgery) { f.when = lt.Start.Add(-time.Hour) }), audit.RuleTime)
}

func TestAPullOfAPythonLedgerMayBringANewSender(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	readme := l.Commit(file("README.md"), "README")
	l.Merge(l.Register("dave"))
	l.Merge(l.Pay("alice", "dave", 5, ""))
	l.Merge(l.Pay("dave", "bob", 2, ""))
	pull := graft(l, l.Tip(), file("README.md"), "Merge branch 'main' of origin", readme, l.Tip())
	if r := run(l, audit.Options{Tip: pull, Strict: true}); !r.Valid || r.Verified != 2 {
		t.Errorf("%+v", r)
	}
}

func TestADroppedBlockFails(t *testing.T) {
	for _, sort := range []string{"python", "manual", "settle"} {
		l := lt.New(t, lt.Config{Python: sort == "python", Policy: func(p *ledger.Policy) { p.AutoMerge = sort != "manual" }})
		land := map[bool]func(*lt.Pull) object.ID{false: l.Merge, true: func(p *lt.Pull) object.ID { return l.Land(p) }}[sort == "settle"]
		before := l.Tip()
		block := land(l.Pay("alice", "bob", 5, ""))
		undone := graft(l, before, nil, "Revert", block)
		hidden := map[string]object.ID{"ours": graft(l, before, nil, "Merge", before, block)}
		if sort != "python" {
			hidden["behind a revert"] = graft(l, before, nil, "Merge pull request #7", before, undone)
		}
		for how, tip := range hidden {
			r := run(l, audit.Options{Tip: tip})
			if f := r.Findings[len(r.Findings)-1]; r.Valid || f.Rule != audit.RuleDropped || f.Commit != tip || r.Commit != block {
				t.Errorf("%s, %s: %+v", sort, how, r)
			}
			if r := run(l, audit.Options{Tip: repair(l, tip).Commit}); !r.Valid || r.Transfers != 1 {
				t.Errorf("%s, %s, repaired: %+v", sort, how, r)
			}
		}
	}
}

func TestABranchMergedAfterItsSquashDropsNothing(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.AutoMerge = false }})
	p := l.Pay("alice", "bob", 5, "")
	l.Reset(l.Commit(p.Edits, "(#1)\n\n"+p.Body))
	l.Merge(l.Pay("bob", "carol", 1005, ""))
	if r := run(l, audit.Options{Tip: l.Commit(nil, "Merge", p.Head)}); !r.Valid || r.Transfers != 2 {
		t.Errorf("%+v", r)
	}
}

func TestNoProposalCanCarryABlockIntoAFailure(t *testing.T) {
	for _, python := range []bool{false, true} {
		l := lt.New(t, lt.Config{Python: python})
		base := l.Tip()
		staged := l.Land(l.Pay("alice", "bob", 5, ""))
		forged := forge(l, staged, func(f *forgery) { f.Root[0]++ })
		l.Reset(base)
		for _, block := range []object.ID{staged, forged} {
			head := graft(l, base, file("README.md"), "README", graft(l, base, nil, "Revert", block))
			_, err := l.Judge(&lt.Pull{Head: head, Author: lt.Account("bob")})
			wantRule(t, "the judge", err, ledger.RuleCommits)
			// The Python tools would have let it through, and a maintainer can merge anything.
			if r := run(l, audit.Options{Tip: l.Commit(file("README.md"), "Merge pull request #2", head)}); r.Valid != (python || block == forged) {
				t.Errorf("python %v, forged %v: %+v", python, block == forged, r)
			}
		}
	}
}

func TestNoProposalCanLeadTheLineAstray(t *testing.T) {
	l := lt.New(t, lt.Config{})
	old := l.Tip()
	tip := l.Land(l.Pay("alice", "bob", 5, ""))
	judge := func(head object.ID) error {
		_, err := l.Judge(&lt.Pull{Head: head, Author: lt.Account("bob")})
		return err
	}
	// Each merge has only what one of its parents has, and none has the whole ledger.
	record := lt.Must(l.Repo.Stat(l.Chain.Tree(), ledger.RecordPath))(t)
	half := graft(l, old, []object.Edit{{Path: ledger.RecordPath, File: record}}, "Merge", tip, old)
	other := graft(l, tip, []object.Edit{{Path: ledger.RecordPath}}, "Merge", tip, old)
	wantRule(t, "a detour", judge(graft(l, tip, file(".github/workflows/a.yml"), "Merge", half, other)), ledger.RuleCommits)

	mended := repair(l, graft(l, old, nil, "Merge", tip, old)).Commit
	wantRule(t, "a repair", judge(graft(l, tip, file("a"), "Edit", mended)), ledger.RuleCommits)

	// A forge may take a merge's message from the pull request.
	head := l.Change("bob", "a", "text").Head
	if r := run(l, audit.Options{Tip: l.Commit(file("a"), lt.Must(l.Repo.Commit(mended))(t).Message, head), Strict: true}); !r.Valid {
		t.Errorf("a title like a repair's: %+v", r)
	}
}

func TestARepairNamesTheFailureAndWhatItUndoes(t *testing.T) {
	l := lt.New(t, lt.Config{})
	good := l.Land(l.Pay("alice", "bob", 5, ""))
	bad := l.Commit(slices.Concat(keysWith(l, "eve", "eve"), file("README.md"), file("UTXO/x")), "tidy up")
	l.Reset(bad)
	late := l.Land(l.Pay("bob", "carol", 7, ""))
	r := repair(l, late)
	l.Reset(r.Commit)
	changes := lt.Must(l.Repo.Diff(lt.Must(l.Repo.Commit(good))(t).Tree, l.Chain.Tree(), 9))(t)
	if r.Good != good || len(changes) != 1 || changes[0].Path != "README.md" {
		t.Errorf("it goes back to %s, and keeps %v", r.Good, changes)
	}
	got := run(l, audit.Options{Tip: l.Land(l.Pay("bob", "carol", 8, ""))})
	if f := got.Findings; !got.Valid || got.Transfers != 2 || len(f) != 2 ||
		f[0].Rule != audit.RuleRepaired || f[0].Commit != bad || f[0].Severity != audit.Warning ||
		f[1].Rule != audit.RuleUndone || f[1].Commit != late || f[1].Pull != 2 || !strings.Contains(f[1].Message, "bob → carol 7") {
		t.Errorf("%+v", got)
	}
}

func TestAForgedBlockHidesNoRealOneFromARepair(t *testing.T) {
	l := lt.New(t, lt.Config{})
	genesis := l.Tip()
	landed := l.Land(l.Pay("alice", "bob", 5, ""))
	l.Reset(genesis)
	forged := forge(l, l.Land(l.Pay("alice", "carol", 5, "")), func(f *forgery) { f.parents, f.Entries[0].Head = []object.ID{genesis, landed}, landed })
	if r := repair(l, forged); r.Good != landed {
		t.Errorf("it goes back to %s", r.Good)
	}
}

func TestARepairGivesAndTakesNothing(t *testing.T) {
	l := lt.New(t, lt.Config{})
	genesis := l.Tip()
	good := l.Land(l.Pay("alice", "bob", 5, ""))
	bad := l.Commit(keysWith(l, "eve", "eve"), "tidy up")
	if _, err := audit.NewRepair(ctx, l.Repo, audit.Options{Tip: good}, gitdb.Author{}); !errors.Is(err, audit.ErrSound) {
		t.Errorf("of a sound history: %v", err)
	}
	back := func(failed, to object.ID) object.ID {
		return lt.Must(chain.WriteRepair(l.Repo, failed, to, gitdb.Author{Name: "x", When: l.Now}))(t)
	}
	honest := lt.Must(l.Repo.Commit(back(bad, good)))(t)
	for name, head := range map[string]object.ID{
		"of a sound history": back(good, genesis),
		"too far back":       back(bad, genesis),
		"with a gift":        graft(l, good, l.Pay("alice", "eve", 9, "").Edits, honest.Message, honest.Parents...),
	} {
		r := run(l, audit.Options{Tip: head})
		if r.Valid || r.Findings[0].Rule != audit.RuleRepair {
			t.Errorf("%s: %+v", name, r)
		}
		wantRule(t, name, audit.CheckRepair(ctx, l.Repo, lt.Must(l.Repo.Commit(head))(t).Parents[0], head, l.Now), audit.RuleRepair)
		if again := repair(l, head); again.Good != good {
			t.Errorf("%s: a second repair goes back to %s", name, again.Good)
		}
	}
	lt.Must(0, audit.CheckRepair(ctx, l.Repo, bad, honest.ID, l.Now))(t)
	wantRule(t, "from the future", audit.CheckRepair(ctx, l.Repo, bad, honest.ID, l.Now.Add(-48*time.Hour)), audit.RuleRepair)
	wantRule(t, "with a workflow", audit.CheckRepair(ctx, l.Repo, bad, graft(l, good, file(".github/workflows/a.yml"), honest.Message, honest.Parents...), l.Now), audit.RuleRepair)
}

func TestAnUpdatedUpgradeStillMovesCoinsUnchanged(t *testing.T) {
	for _, auto := range []bool{true, false} {
		l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.AutoMerge = auto }})
		upgrade, idle := l.Policy("bob", func(p *ledger.Policy) { p.Format = 2 }), l.Coins("carol")[0].ID
		transfer := l.Pay("alice", "bob", 5, "")
		if auto {
			l.Land(transfer)
		} else {
			l.Merge(transfer)
		}
		judge := func(edits ...object.Edit) error {
			merged := slices.DeleteFunc(slices.Clone(upgrade.Edits), func(e object.Edit) bool {
				return slices.ContainsFunc(edits, func(other object.Edit) bool { return other.Path == e.Path })
			})
			_, err := l.Judge(&lt.Pull{Head: graft(l, l.Tip(), append(merged, edits...), "Merge", upgrade.Head, l.Tip()), Author: upgrade.Author})
			return err
		}
		if err := judge(); auto && err != nil {
			t.Error(err)
		} else if !auto {
			wantRule(t, "for a maintainer to merge", err, ledger.RuleFormat)
		}
		wantRule(t, "a coin edited", judge(file(ledger.Format2.CoinPath(idle))...), ledger.RuleFormat)
		wantRule(t, "a coin lost", judge(object.Edit{Path: ledger.Format2.CoinPath(idle)}), ledger.RuleFormat)
	}
}

func TestUnmendedLooksBehindLaterBlocks(t *testing.T) {
	l := lt.New(t, lt.Config{})
	good := l.Land(l.Pay("alice", "bob", 5, ""))
	bad := l.Commit(keysWith(l, "eve", "eve"), "tidy up")
	l.Reset(bad)
	tip := l.Land(l.Pay("bob", "carol", 7, ""))
	for _, audited := range []object.ID{{}, {1}, good} {
		if f := lt.Must(audit.Unmended(ctx, l.Repo, tip, audited))(t); f == nil || f.Commit != bad {
			t.Errorf("from %s: %+v", audited, f)
		}
		if f := lt.Must(audit.Unmended(ctx, l.Repo, repair(l, tip).Commit, audited))(t); f != nil {
			t.Errorf("from %s, repaired: %+v", audited, f)
		}
	}
}

// A damaged index gives one object for another, or a header that is none.
func TestDamageIsNoVerdict(t *testing.T) {
	l := lt.New(t, lt.Config{})
	genesis := l.Tip()
	l.Land(l.Pay("alice", "bob", 5, ""))
	paths := lt.Must(filepath.Glob(filepath.Join(l.Unpack(), ".git", "objects", "??", "*")))(t)
	put := func(path string, data []byte) {
		lt.Must(0, errors.Join(os.Remove(path), os.WriteFile(path, data, 0o644)))(t)
	}
	var oversized bytes.Buffer
	z := zlib.NewWriter(&oversized)
	lt.Must(z.Write([]byte("blob 999999999\x00")))(t)
	lt.Must(0, z.Close())(t)
	noticed := 0
	for i, path := range paths {
		sound := lt.Must(os.ReadFile(path))(t)
		if i%2 == 0 {
			put(path, lt.Must(os.ReadFile(paths[(i+1)%len(paths)]))(t))
		} else {
			put(path, oversized.Bytes())
		}
		repo := lt.Must(l.Repo.Verifying())(t)
		_, errVerifying := audit.Run(ctx, repo, audit.Options{Tip: l.Tip()})
		lt.Must(0, repo.Close())(t)
		repo = lt.Must(gitdb.Open(ctx, l.Dir))(t)
		if r, err := audit.Run(ctx, repo, audit.Options{Tip: l.Tip()}); err == nil && !r.Valid {
			t.Errorf("%s: %+v", path, r.Findings)
		}
		if f, err := audit.Unmended(ctx, repo, l.Tip(), genesis); err == nil && f != nil {
			t.Errorf("%s: unmended: %+v", path, f)
		}
		if strings.Contains(fmt.Sprint(errVerifying), "another hash") {
			noticed++
		}
		lt.Must(0, repo.Close())(t)
		put(path, sound)
	}
	if noticed < 5 {
		t.Errorf("only %d of %d were noticed", noticed, len(paths))
	}
}
