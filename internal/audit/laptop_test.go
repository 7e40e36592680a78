package audit_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// onLaptop has things land in a maintainer's clone alone.
func (s *shop) onLaptop(land func()) {
	main := s.Tip()
	land()
	s.SaveAs("laptop", s.Tip())
	s.git("pull", "-q", "--ff-only", "origin", "laptop")
	s.Reset(main)
	s.Save()
}

// share pulls and pushes, and expects the coins that git has made of that.
func (s *shop) share(how string) {
	s.t.Helper()
	s.git("pull", "-q", how)
	s.Reset(s.push())
	s.root = lt.Must(s.Chain.Root())(s.t)
	s.wantValid()
}

func TestAnAmendedBlockIsPulledOver(t *testing.T) {
	for _, policy := range []func(*ledger.Policy){bySettle, lt.NoForge} {
		for _, addsFile := range []bool{false, true} {
			s := newShop(t, 0, lt.Config{Policy: policy})
			s.send("alice", "bob", true)
			s.wantValid()
			s.git("pull", "-q")
			if addsFile {
				lt.Must(0, os.WriteFile(filepath.Join(s.laptop, "README.md"), nil, 0o644))(t)
				s.git("add", "-A")
			}
			s.git("commit", "-q", "--amend", "-m", "Describe the ledger")
			s.note()
			s.share("--no-rebase")
		}
	}
}

func TestOnlyAnAmendWithOtherFilesMovesTheLine(t *testing.T) {
	l := lt.New(t, lt.Config{})
	block := lt.Must(l.Repo.Commit(l.Land(l.Pay("alice", "bob", 5, ""))))(t)
	amend := func(edits []object.Edit, parents ...object.ID) object.ID {
		l.SaveAs("main", graft(l, block.ID, edits, "Amended", parents...))
		lt.Must(l.Repo.Git(ctx, "reset", "-q"))(t)
		lt.Must(l.Repo.Git(ctx, "-c", "user.name=m", "-c", "user.email=m@example.com", "commit", "-q", "--amend", "--no-edit"))(t)
		return lt.Must(l.Repo.Resolve(ctx, "main"))(t)
	}
	withFile := amend(file("a"), block.Parents...)
	for name, parents := range map[string][]object.ID{
		"merged into main": {block.ID, withFile},
		"reworded":         {amend(nil, block.Parents...), block.ID},
		"another commit":   {amend(file("a"), block.Parents[0]), block.ID},
	} {
		if got := lt.Must(chain.Previous(l.Repo, graft(l, withFile, nil, "Merge", parents...)))(t); got != parents[0] {
			t.Errorf("%s: the line goes through the second parent", name)
		}
	}
}

func TestBlocksOfSlipsOutliveAPull(t *testing.T) {
	for _, how := range []string{"--rebase", "--no-rebase"} {
		s := newShop(t, 0, lt.Config{Policy: lt.NoForge})
		last := s.PaySlip("carol", "bob", 1, "")
		s.onLaptop(func() { s.send("alice", "bob", true); s.Land(last); s.transfers++ })
		s.Reset(s.Commit(file("README.md"), "README"))
		s.Save()
		s.share(how)
		if lt.Must(s.Chain.HoldingSlip(ledger.SlipID(last.Slip), lt.Start))(t) == nil {
			t.Errorf("%s: the slip is not found", how)
		}
		earlier := lt.Must(s.Repo.Resolve(ctx, "main~2"))(t)
		if run(s.Ledger, audit.Options{Tip: graft(s.Ledger, earlier, nil, "Merge", earlier, s.Tip())}).Valid {
			t.Errorf("%s: the blocks can be dropped", how)
		}
	}
}

func TestOnlyARebaseExcusesARecordsPlace(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	block := l.Land(l.PaySlip("alice", "bob", 1, ""))
	wantFailure(t, l, forge(l, block, func(f *forgery) { f.Parent[0]++ }), audit.RuleRecord)
	low := forge(l, block, func(f *forgery) { f.Height-- })
	wantFailure(t, l, graft(l, low, nil, "block 1: 1 proposal", lt.Must(l.Repo.Commit(block))(t).Parents...), audit.RuleRecord)

	readme := l.Commit(file("README.md"), "README")
	landed := lt.Must(l.Repo.Commit(l.Land(l.PaySlip("bob", "carol", 1, ""))))(t)
	for message, valid := range map[string]bool{landed.Message: true, "Revert": false} {
		if r := run(l, audit.Options{Tip: graft(l, landed.ID, file("README.md"), message, readme)}); r.Valid != valid {
			t.Errorf("%q: %+v", message, r.Findings)
		}
	}
}

func TestARebaseMayKeepABlocksHeight(t *testing.T) {
	s := newShop(t, 0, lt.Config{Policy: lt.NoForge})
	readme := func(message string) { s.Reset(s.Commit(file("README.md"), message)) }
	s.onLaptop(func() { readme("Add a README"); s.send("alice", "bob", true) })
	readme("Add the same README")
	s.Save()
	s.share("--rebase")
}

func TestAPullJoinsTwoMaintainersMerges(t *testing.T) {
	for _, c := range []lt.Config{{Policy: byHand}, {Python: true}} {
		for _, theirs := range []int{1, 3} {
			s := newShop(t, 0, c)
			s.onLaptop(func() { s.send("alice", "alice", true) })
			s.note()
			for range 2 {
				for range theirs {
					s.send("bob", "carol", true)
					lt.Must(0, run(s.Ledger, audit.Options{Tip: s.Tip()}).SaveCheckpoint(s.Repo, s.checkpoint))(t)
				}
				s.git("pull", "-q", "--no-rebase")
			}
			s.share("--no-rebase")
		}
	}
}

func TestPullsOfAPythonLedger(t *testing.T) {
	s := newShop(t, 0, lt.Config{Python: true})
	for _, names := range [][]string{{"dave", "erin"}, {"frank"}} {
		s.note()
		for _, name := range names {
			s.Merge(s.Register(name))
		}
		// Each transfer is uploaded in two commits, so none is a transfer alone.
		for range 2 {
			p := s.Pay("alice", "bob", 5, "")
			p.Head = graft(s.Ledger, p.Head, nil, p.Message(), s.Commit(p.Edits[:1], "Delete the input"))
			s.Merge(p)
			s.transfers++
		}
		s.Save()
		s.share("--no-rebase")
	}
}

func TestACheckpointMayBeAtKeysThatCameByHand(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	readme := l.Commit(file("README.md"), "README")
	l.Reset(l.Commit(keysWith(l, "dave", "dave"), "Add dave"))
	seen := l.Tip()
	pull := graft(l, l.Merge(l.Pay("alice", "bob", 5, "")), file("README.md"), "Merge", readme, l.Tip())
	if r := run(l, audit.Options{Tip: pull, Since: seen}); !r.Valid || r.Transfers != 1 {
		t.Errorf("%+v", r)
	}
}

func TestAPullJoinsNothingThatOneLineWouldRefuse(t *testing.T) {
	readme := func(l *lt.Ledger) { l.Reset(l.Commit(file("README.md"), "README")) }
	pay := func(l *lt.Ledger) { l.Merge(l.Pay("bob", "carol", 1, "")); l.Merge(l.Pay("bob", "carol", 2, "")) }
	rotate := func(l *lt.Ledger) { readme(l); l.Merge(l.Rotate("bob", "new")) }
	for name, c := range map[string]struct {
		ours, theirs func(*lt.Ledger)
		valid        bool
	}{
		"a newcomer": {func(l *lt.Ledger) { readme(l); l.Merge(l.Pay("alice", "bob", 1, "")) }, func(l *lt.Ledger) {
			l.Merge(l.Register("dave"))
			l.Merge(l.Pay("bob", "dave", 5, ""))
			l.Merge(l.Pay("dave", "bob", 2, ""))
		}, true},
		"an unsigned transfer": {func(l *lt.Ledger) { readme(l); l.Merge(l.Pay("alice", "bob", 1, "")) }, func(l *lt.Ledger) {
			pay(l)
			l.Reset(l.Commit(l.Pay("carol", "bob", 1, "").Edits, "Tidy up"))
		}, false},
		"one coin twice":             {func(l *lt.Ledger) { readme(l); l.Merge(l.Pay("bob", "alice", 1, "")) }, pay, false},
		"a key that has gone":        {rotate, pay, false},
		"a key that has gone, first": {pay, rotate, false},
		"a limit":                    {func(l *lt.Ledger) { readme(l); l.Merge(l.Policy("bob", func(p *ledger.Policy) { p.MaxAmount = 1 })) }, pay, false},
	} {
		l := lt.New(t, lt.Config{Policy: byHand})
		base, baseTree := l.Tip(), l.Chain.Tree()
		c.theirs(l)
		theirs := l.Tip()
		var edits []object.Edit
		for _, change := range lt.Must(l.Repo.Diff(baseTree, l.Chain.Tree(), 99))(t) {
			edits = append(edits, object.Edit{Path: change.Path, File: change.New})
		}
		l.Reset(base)
		c.ours(l)
		pull := l.Commit(edits, "Merge branch 'main' of origin", theirs)
		if r := run(l, audit.Options{Tip: pull}); r.Valid != c.valid {
			t.Errorf("%s: %+v", name, r.Findings)
		} else if run(l, audit.Options{Tip: l.Commit(edits, "Merge pull request #9", theirs)}).Valid {
			t.Errorf("%s: it passes as one pull request", name)
		} else if !r.Valid && !slices.ContainsFunc(repair(l, pull).Findings, func(f audit.Finding) bool { return f.Rule == audit.RuleUndone }) {
			t.Errorf("%s: the repair does not say what it undoes", name)
		}
	}
}

// Before adoption nothing else sees a drop behind a revert.
func TestACheckpointHoldsMainToWhatItSaw(t *testing.T) {
	for what, land := range map[string]func(*lt.Ledger) object.ID{
		"a transfer":     func(l *lt.Ledger) object.ID { return l.Merge(l.Pay("alice", "bob", 5, "")) },
		"a registration": func(l *lt.Ledger) object.ID { return l.Merge(l.Register("dave")) },
		"a key by hand":  func(l *lt.Ledger) object.ID { return l.Commit(keysWith(l, "bob", "new"), "A new key") },
		"a mint":         func(l *lt.Ledger) object.ID { return l.Commit(l.Pay("alice", "bob", 5, "").Edits[1:2], "A gift") },
	} {
		l := lt.New(t, lt.Config{Python: true})
		genesis := l.Tip()
		seen := land(l)
		readme := graft(l, genesis, file("README.md"), "README", genesis)
		tip := graft(l, readme, nil, "Merge", readme, graft(l, genesis, nil, "Revert", seen))
		if r := run(l, audit.Options{Tip: tip, Since: seen}); r.Valid || r.Findings[0].Rule != audit.RuleRewritten {
			t.Errorf("%s: %+v", what, r)
		}
	}
}

func TestTheSameWorkOnAnotherHistoryIsARewrite(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	block := l.Land(l.PaySlip("alice", "bob", 5, ""))
	again := forge(l, block, func(f *forgery) { f.when = f.when.Add(time.Hour) })
	if r := run(l, audit.Options{Tip: again, Since: block}); r.Valid || r.Findings[0].Rule != audit.RuleRewritten {
		t.Errorf("%+v", r)
	}
}

func TestALaptopsClockFailsNoTransfer(t *testing.T) {
	for skew, warnings := range map[time.Duration]int{3 * time.Hour: 0, -3 * time.Hour: 1} {
		l := lt.New(t, lt.Config{Policy: byHand})
		l.Now = l.Now.Add(skew)
		p := l.Pay("alice", "bob", 5, "")
		l.Reset(p.Head)
		l.Now = l.Now.Add(-skew)
		if r := run(l, audit.Options{Tip: l.Merge(l.Pay("bob", "carol", 5, ""))}); !r.Valid || r.Transfers != 2 || len(r.Findings) != warnings {
			t.Errorf("%v: %+v", skew, r)
		}
	}
}

func TestAFastClockExpiresNoSlip(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	slip := l.PaySlip("alice", "bob", 5, "")
	l.Now = lt.Start.AddDate(1, 0, 0)
	l.Reset(l.Commit(file("README.md"), "README"))
	l.Now = lt.Start
	if r := run(l, audit.Options{Tip: l.Land(slip), Strict: true}); !r.Valid {
		t.Errorf("%+v", r)
	}
	// Nor does a slow one bring a slip back to life.
	late := l.PaySlip("bob", "carol", 5, "")
	l.Now = late.Slip.Expires.Add(time.Hour)
	l.Land(l.PaySlip("carol", "bob", 5, ""))
	l.Now = lt.Start
	l.Reset(l.Commit(file("NEWS.md"), "News"))
	if block := lt.Must(l.Chain.NewBlock(l.Now))(t); !block.Date.After(late.Slip.Expires) {
		t.Errorf("the next block is dated %v", block.Date)
	}
}

func TestASlipOutlivesAPullOfTheCommitThatItNames(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	l.Land(l.PaySlip("alice", "bob", 1, ""))
	ours := l.Commit(file("NEWS.md"), "News")
	l.Reset(l.Commit(file("README.md"), "README"))
	rotation, policy := l.KeySlip(txbody.SlipRotate, "carol", "new"), l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 9 })
	l.Reset(graft(l, ours, file("README.md"), "Merge branch 'main' of origin", ours, l.Tip()))
	l.Land(rotation)
	if r := run(l, audit.Options{Tip: l.Land(policy), Strict: true}); !r.Valid {
		t.Errorf("%+v", r)
	}
	if _, err := l.Judge(rotation); err == nil || !strings.Contains(err.Error(), "key") {
		t.Errorf("once more: %v", err)
	}
}
