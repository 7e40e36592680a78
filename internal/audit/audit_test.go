package audit_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var ctx = context.Background()

func run(l *lt.Ledger, o audit.Options) *audit.Report {
	l.T.Helper()
	return lt.Must(audit.Run(context.Background(), l.Repo, o))(l.T)
}

// A forgery is a block, open to editing.
type forgery struct {
	*ledger.Record
	when    time.Time
	parents []object.ID
	edits   []object.Edit
}

func forge(l *lt.Ledger, block object.ID, edit func(*forgery)) object.ID {
	commit := lt.Must(l.Repo.Commit(block))(l.T)
	file := lt.Must(l.Repo.Stat(commit.Tree, ledger.RecordPath))(l.T)
	f := forgery{Record: lt.Must(ledger.ReadFile(l.Repo, "", file, ledger.MaxRecordSize, ledger.ParseRecord))(l.T), when: commit.Committed, parents: commit.Parents}
	edit(&f)
	tree := lt.Must(l.Repo.Edit(commit.Tree, append(f.edits, object.Edit{Path: ledger.RecordPath, Data: ledger.FormatRecord(f.Record)})))(l.T)
	return lt.Must(l.Repo.WriteCommit(tree, f.parents, gitdb.Author{Name: "x", Email: "x@example.com", When: f.when}, commit.Message))(l.T)
}

// onTop adds a block after a bad one, which must not hide it.
func onTop(l *lt.Ledger, commit object.ID) object.ID {
	c := lt.Must(l.Repo.Commit(commit))(l.T)
	return lt.Must(l.Repo.WriteCommit(c.Tree, []object.ID{commit}, gitdb.Author{Name: "x", Email: "x@example.com", When: l.Now}, "later"))(l.T)
}

func wantFailure(t *testing.T, l *lt.Ledger, bad object.ID, rule ledger.Rule) {
	t.Helper()
	r := run(l, audit.Options{Tip: onTop(l, bad)})
	if len(r.Findings) == 0 {
		t.Fatalf("no finding, want %s", rule)
	}
	f := r.Findings[len(r.Findings)-1]
	if r.Valid || f.Rule != rule || f.Commit != bad || f.Severity != audit.Failure || r.Commit != lt.Must(l.Repo.Commit(bad))(t).Parents[0] {
		t.Errorf("%+v, want %s at %s", r.Findings, rule, bad)
	}
}

func keysWith(l *lt.Ledger, name, label string) []object.Edit {
	return []object.Edit{{Path: ledger.KeysPath, Data: ledger.FormatKeys(l.State().Keys.With(name, lt.PublicKey(label)))}}
}

func TestTamperedBlocks(t *testing.T) {
	l := lt.New(t, lt.Config{Holders: []string{"alice", "bob", "carol", "dave"}})
	l.Land(l.Pay("bob", "carol", 5, ""))
	first, second := l.Register("erin"), l.Register("frank")
	first.SignVotes, second.SignVotes = true, true
	transfer := l.Pay("alice", "bob", 50, "thanks")
	other := l.State().Policy.Format.CoinPath(l.Coins("dave")[0].ID)
	block := l.Land(first, second, transfer)
	if r := run(l, audit.Options{Tip: forge(l, block, func(*forgery) {}), Strict: true}); !r.Valid || r.Approvals != (audit.Approvals{Signed: 4, Attested: 2}) {
		t.Fatalf("untouched: %+v", r)
	}
	for name, c := range map[string]struct {
		edit func(*forgery)
		want ledger.Rule
	}{
		"back-dated":              {func(f *forgery) { f.when = lt.Start.Add(-time.Second) }, audit.RuleTime},
		"forged vote signature":   {func(f *forgery) { f.Entries[0].Votes[0].Signature = txbody.Signature{1}.String() }, ledger.RuleSignature},
		"vote of another pull":    {func(f *forgery) { f.Entries[0].Votes = f.Entries[1].Votes }, ledger.RuleSignature},
		"pull renumbered":         {func(f *forgery) { f.Entries[0].Pull = 99 }, ledger.RuleSignature},
		"vote dropped":            {func(f *forgery) { f.Entries[0].Votes = f.Entries[0].Votes[:1] }, "votes"},
		"vote twice":              {func(f *forgery) { f.Entries[0].Votes[1] = f.Entries[0].Votes[0] }, "votes"},
		"vote of this very block": {func(f *forgery) { f.Entries[1].Votes[1] = ledger.Vote{Voter: "erin"} }, "votes"},
		"not the sender's vote":   {func(f *forgery) { f.Entries[2].Votes[0].Voter = "bob" }, "votes"},
		"wrong root":              {func(f *forgery) { f.Root[0]++ }, audit.RuleRecord},
		"wrong tree":              {func(f *forgery) { f.Coins[0]++ }, audit.RuleRecord},
		"wrong height":            {func(f *forgery) { f.Height++ }, audit.RuleRecord},
		"wrong parent":            {func(f *forgery) { f.Parent[0]++ }, audit.RuleRecord},
		"wrong proposal id":       {func(f *forgery) { f.Entries[2].ID[0]++ }, audit.RuleRecord},
		"wrong kind":              {func(f *forgery) { f.Entries[2].Kind = ledger.KindRotate }, audit.RuleRecord},
		"heads out of order":      {func(f *forgery) { f.parents = []object.ID{f.Parent, second.Head, first.Head, transfer.Head} }, audit.RuleRecord},
		"wrong author id":         {func(f *forgery) { f.Entries[2].AuthorID++ }, ledger.RuleAccount},
		"memo edited":             {func(f *forgery) { f.Entries[2].Body = strings.Replace(f.Entries[2].Body, "thanks", "bribe", 1) }, ledger.RuleSignature},
		"head left out":           {func(f *forgery) { f.parents = f.parents[:3] }, audit.RuleRecord},
		"entry left out":          {func(f *forgery) { f.parents, f.Entries = f.parents[:3], f.Entries[:2] }, audit.RuleCoins},
		"no entries":              {func(f *forgery) { f.Entries = nil }, audit.RuleLedgerFile},
		"coin burnt":              {func(f *forgery) { f.edits = []object.Edit{{Path: other}} }, audit.RuleCoins},
		"output withheld":         {func(f *forgery) { f.edits = []object.Edit{{Path: transfer.Edits[1].Path}} }, audit.RuleCoins},
		"key slipped in":          {func(f *forgery) { f.edits = keysWith(l, "mallory", "mallory") }, audit.RuleRecord},
		"file slipped in":         {func(f *forgery) { f.edits = []object.Edit{{Path: "a", Data: []byte("x")}} }, audit.RuleRecord},
	} {
		t.Run(name, func(t *testing.T) { wantFailure(t, l, forge(l, block, c.edit), c.want) })
	}
}

// A push is what a maintainer might do, and what each sort of ledger makes of it:
// nothing, a warning, or (with "!") a failure.
type push struct {
	commit                 func(l *lt.Ledger) object.ID
	python, manual, settle string
}

func TestPushesAndMerges(t *testing.T) {
	const unrecorded = "!unrecorded-change"
	pay := func(l *lt.Ledger) *lt.Pull {
		return l.Pay("alice", "bob", 50, strings.Repeat("a long memo ", 9)+"ends")
	}
	squash := func(mangle func(string) string) func(*lt.Ledger) object.ID {
		return func(l *lt.Ledger) object.ID { p := pay(l); return l.Commit(p.Edits, mangle(p.Message())) }
	}
	replace := func(old, with string) func(string) string {
		return func(s string) string { return strings.Replace(s, old, with, 1) }
	}
	edits := func(of func(l *lt.Ledger) []object.Edit) func(*lt.Ledger) object.ID {
		return func(l *lt.Ledger) object.ID { return l.Commit(of(l), "tidy up") }
	}
	write := func(path string) func(*lt.Ledger) object.ID {
		return edits(func(*lt.Ledger) []object.Edit { return []object.Edit{{Path: path, Data: []byte("{}")}} })
	}
	for name, c := range map[string]push{
		"docs":         {write("README.md"), "", "", ""},
		"merged":       {func(l *lt.Ledger) object.ID { return l.Merge(pay(l)) }, "", "", unrecorded},
		"rebased":      {squash(replace("", "")), "", "", unrecorded},
		"wrapped":      {squash(wrap), "", "", unrecorded},
		"run together": {squash(func(s string) string { return wrap(strings.ReplaceAll(s, "\n", " ")) + "\n\nCo-authored-by: x" }), "", "", unrecorded},
		"squashed with an earlier try": {func(l *lt.Ledger) object.ID {
			return l.Commit(pay(l).Edits, "* "+strings.Replace(pay(l).Message(), "ends", "typo", 1)+"\n\n* "+pay(l).Message())
		}, "", "", unrecorded},
		"unsigned":          {squash(func(string) string { return "pay bob" }), "unsigned-transfer", "!unsigned-transfer", unrecorded},
		"forged":            {squash(replace("ends", "bribe")), "!signature", "!signature", unrecorded},
		"signature garbled": {squash(replace("SIGNATURE: ", "SIGNATURE: *")), "!body", "!body", unrecorded},
		"no proof":          {squash(func(s string) string { signed, _, _ := strings.Cut(s, "MERKLE_ROOT"); return signed }), "merkle-proof", "!merkle-proof", unrecorded},
		"two in one merge": {func(l *lt.Ledger) object.ID {
			base, first := l.Tip(), pay(l)
			l.Reset(first.Head)
			second := l.Pay("bob", "carol", 1050, "")
			l.Reset(base)
			tree := lt.Must(l.Repo.Commit(second.Head))(l.T).Tree
			return lt.Must(l.Repo.WriteCommit(tree, []object.ID{base, second.Head}, gitdb.Author{Name: "x", When: l.Now}, "Merge"))(l.T)
		}, "merkle-root", "!transfer-files", unrecorded}, // main never had the root between the two
		"minted": {edits(func(l *lt.Ledger) []object.Edit { return pay(l).Edits[1:2] }), "!unexplained-coins", "!unexplained-coins", unrecorded},
		"burnt":  {edits(func(l *lt.Ledger) []object.Edit { return pay(l).Edits[:2] }), "!transfer-files", "!unsigned-transfer", unrecorded},
		"owner edited": {edits(func(l *lt.Ledger) []object.Edit {
			e := lt.Genesis(l.T, lt.Config{})[0]
			return []object.Edit{{Path: e.Path, Data: bytes.Replace(e.Data, []byte("alice"), []byte("eve"), 1)}}
		}), "!unexplained-coins", "!unexplained-coins", unrecorded},
		"not a coin":     {write("utxo/x.json"), "!ledger-file", "!ledger-file", unrecorded},
		"placeholder":    {write("utxo/.gitkeep"), "", "!unexplained-coins", unrecorded},
		"colliding coin": {write("UTXO/x.json"), "!forbidden-path", "!forbidden-path", unrecorded},
		"genesis edited": {write(ledger.GenesisPath), "!forbidden-path", "!forbidden-path", unrecorded},
		"registered":     {func(l *lt.Ledger) object.ID { return l.Merge(l.Register("dave")) }, "", "", unrecorded},
		"rotated":        {func(l *lt.Ledger) object.ID { return l.Merge(l.Rotate("bob", "new")) }, "", "", unrecorded},
		"recovered":      {func(l *lt.Ledger) object.ID { return l.Merge(l.Recover("bob", "new")) }, "unexplained-key-change", "", unrecorded},
		"rotation forged": {func(l *lt.Ledger) object.ID {
			l.Keys["bob"] = lt.Key("eve")
			p := l.Rotate("bob", "eve")
			return l.Commit(p.Edits, p.Message())
		}, "!signature", "!signature", unrecorded},
		"registered, with a decoy": {func(l *lt.Ledger) object.ID {
			p := l.Register("dave")
			p.Head = l.Commit(p.Edits, strings.Replace(p.Body, "dave", "eve", 1))
			return l.Merge(p)
		}, "", "", unrecorded},
		"key pushed":       {edits(func(l *lt.Ledger) []object.Edit { return keysWith(l, "eve", "eve") }), "unexplained-key-change", "!unexplained-key-change", unrecorded},
		"key swapped":      {edits(func(l *lt.Ledger) []object.Edit { return keysWith(l, "bob", "eve") }), "unexplained-key-change", "!unexplained-key-change", unrecorded},
		"policy merged":    {func(l *lt.Ledger) object.ID { return l.Merge(l.Policy("bob", func(p *ledger.Policy) { p.Format = 2 })) }, "", "", unrecorded},
		"policy deleted":   {edits(func(*lt.Ledger) []object.Edit { return []object.Edit{{Path: ledger.PolicyPath}} }), "", "!policy-file", unrecorded},
		"back-dated docs":  {func(l *lt.Ledger) object.ID { l.Now = lt.Start.Add(-time.Hour); return write("a")(l) }, "", "", ""},
		"back-dated merge": {func(l *lt.Ledger) object.ID { l.Now = lt.Start.Add(-time.Hour); return l.Merge(pay(l)) }, "", "!block-time", "!block-time"},
	} {
		for sort, want := range map[string]string{"python": c.python, "manual": c.manual, "settle": c.settle} {
			t.Run(name+"/"+sort, func(t *testing.T) {
				l := lt.New(t, lt.Config{Python: sort == "python", Policy: func(p *ledger.Policy) { p.AutoMerge = sort != "manual" }})
				commit := c.commit(l)
				if rule, fails := strings.CutPrefix(want, "!"); fails {
					wantFailure(t, l, commit, ledger.Rule(rule))
					return
				}
				var got string
				r := run(l, audit.Options{Tip: commit})
				for _, f := range r.Findings {
					got += string(f.Rule)
				}
				if !r.Valid || got != want || r.Supply != 3000 || run(l, audit.Options{Tip: commit, Strict: true}).Valid != (want == "") {
					t.Errorf("%+v, want %q", r, want)
				}
			})
		}
	}
}

// wrap breaks lines between words at 72 columns, as a forge does in a squash.
func wrap(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		width := 0
		for _, word := range strings.Fields(line) {
			if width > 0 && width+len(word) >= 72 {
				b.WriteString("\n")
				width = 0
			} else if width > 0 {
				b.WriteString(" ")
			}
			b.WriteString(word)
			width += len(word) + 1
		}
		b.WriteString("\n")
	}
	return b.String()
}

func TestADoubleSpendThatGitMerges(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	first, second := l.Pay("alice", "bob", 1, ""), l.Pay("alice", "carol", 2, "")
	l.Merge(first)
	wantFailure(t, l, l.Commit(second.Edits, "Merge pull request #2", second.Head), ledger.RuleSpent)
}

func TestAKeyListThatWasBrokenForAWhile(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	mended := ledger.FormatKeys(l.State().Keys)
	broken := l.Commit([]object.Edit{{Path: ledger.KeysPath, Data: append([]byte("{"), mended...)}}, "Merge pull request #1")
	if r := run(l, audit.Options{Tip: broken}); r.Valid {
		t.Errorf("while it is broken: %+v", r)
	}
	l.Reset(onTop(l, broken))
	l.Reset(l.Commit([]object.Edit{{Path: ledger.KeysPath, Data: mended}}, "fix"))
	if r := run(l, audit.Options{Tip: l.Merge(l.Pay("alice", "bob", 1, ""))}); !r.Valid || r.Verified != 1 || len(r.Findings) != 2 {
		t.Errorf("once it is mended: %+v", r)
	}
}

func TestABadGenesis(t *testing.T) {
	coin := lt.Genesis(t, lt.Config{Holders: []string{"eve"}})[0]
	for _, extra := range []object.Edit{coin, {Path: ledger.GenesisPath}, {Path: lt.Genesis(t, lt.Config{})[1].Path}, {Path: "Utxo/a", Data: []byte("x")}} {
		l := lt.New(t, lt.Config{Python: true, Files: []object.Edit{extra}})
		if r := run(l, audit.Options{Tip: l.Tip()}); r.Valid || r.Findings[0].Rule != ledger.RuleGenesis {
			t.Errorf("with %s: %+v", extra.Path, r)
		}
	}
}

// eventful has a Python past, an adoption, every kind, and an upgrade.
func eventful(t *testing.T) (*lt.Ledger, []object.ID) {
	l := lt.New(t, lt.Config{Python: true})
	line := []object.ID{l.Tip(), l.Commit(l.Pay("alice", "zed", 3, "").Edits, "unsigned")}
	l.Reset(line[1])
	line = append(line, l.Merge(l.Pay("bob", "carol", 5, "")), l.Land(l.Register("dave")), l.Merge(l.Policy("bob", func(*ledger.Policy) {})))
	late := l.Pay("carol", "dave", 7, "")
	line = append(line, l.Land(l.Rotate("dave", "new"), l.Pay("alice", "bob", 9, "")), l.Land(late, l.Recover("bob", "bob 2")))
	return l, append(line, l.Land(l.Policy("bob", func(p *ledger.Policy) { p.Format = 2 })), l.Land(l.Change("bob", "a", "x")), l.Land(l.Pay("alice", "bob", 1, "")))
}

func TestAResumedAuditEqualsAWholeOne(t *testing.T) {
	l, line := eventful(t)
	whole := run(l, audit.Options{Tip: l.Tip()})
	if !whole.Valid || whole.Transfers != 5 || whole.Unsigned != 1 || len(whole.Findings) != 2 || whole.Findings[1].Rule != audit.RuleKeyless {
		t.Fatalf("%+v", whole)
	}
	path := filepath.Join(t.TempDir(), "checkpoint.json")
	for _, at := range line {
		lt.Must(0, run(l, audit.Options{Tip: at}).SaveCheckpoint(l.Repo, path))(t)
		from := lt.Must(audit.LoadCheckpoint(path))(t)
		if got := run(l, audit.Options{Tip: l.Tip(), Resume: from}); !got.Valid || !reflect.DeepEqual(got.Totals, whole.Totals) {
			t.Errorf("from %s:\n%+v\nwant\n%+v", at, got, whole)
		}
		if strict := run(l, audit.Options{Tip: l.Tip(), Resume: from, Strict: true}); strict.Valid {
			t.Errorf("from %s: a checkpoint hides a warning", at)
		}
		if got := run(l, audit.Options{Tip: l.Tip(), Since: at}); !got.Valid || !got.Partial || got.Root != whole.Root || got.Supply != whole.Supply {
			t.Errorf("since %s: %+v", at, got)
		}
	}
	saved := lt.Must(audit.LoadCheckpoint(path))(t)
	l.Reset(line[5])
	for _, tip := range []object.ID{line[5], l.Land(l.Register("erin"))} {
		r := run(l, audit.Options{Tip: tip, Resume: saved})
		lt.Must(0, r.SaveCheckpoint(l.Repo, path))(t)
		if r.Valid || r.Findings[len(r.Findings)-1].Rule != audit.RuleRewritten || !reflect.DeepEqual(lt.Must(audit.LoadCheckpoint(path))(t), saved) {
			t.Errorf("after a rewrite: %+v", r)
		}
	}
}

// stretches audits a history in n parts, and returns their reports backwards.
func stretches(l *lt.Ledger, n int) (reports []*audit.Report) {
	for _, stretch := range lt.Must(audit.Plan(l.Repo, l.Tip(), n))(l.T) {
		from, to, _ := strings.Cut(stretch, "..")
		since, _ := object.ParseID(from)
		reports = slices.Insert(reports, 0, run(l, audit.Options{Since: since, Tip: lt.Must(object.ParseID(to))(l.T)}))
	}
	return reports
}

func TestStretchesJoinUp(t *testing.T) {
	l, _ := eventful(t)
	whole := run(l, audit.Options{Tip: l.Tip()})
	for _, n := range []int{1, 3, 4, 99} {
		reports := stretches(l, n)
		if got := audit.Join(reports, l.Tip()); len(reports) > n || !got.Valid || fmt.Sprint(got.Totals) != fmt.Sprint(whole.Totals) {
			t.Errorf("in %d:\n%+v\nwant\n%+v", n, got, whole)
		}
		for i, r := range reports {
			failed := *r
			failed.Valid = false
			if audit.Join(slices.Delete(slices.Clone(reports), i, i+1), l.Tip()).Valid || audit.Join(slices.Replace(slices.Clone(reports), i, i+1, &failed), l.Tip()).Valid {
				t.Errorf("in %d: stretch %d is not needed", n, i)
			}
		}
	}
}

func TestACancelledAuditIsNoVerdict(t *testing.T) {
	l := lt.New(t, lt.Config{})
	for range 200 {
		l.Reset(onTop(l, l.Tip()))
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if r, err := audit.Run(ctx, l.Repo, audit.Options{Tip: l.Tip(), Visit: func(*audit.Block) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("%+v, %v", r, err)
	}
}
