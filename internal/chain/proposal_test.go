package chain_test

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A builder makes commits that no wallet would.
type builder struct{ *lt.Ledger }

func (b builder) treeOf(commit object.ID) object.ID { return lt.Must(b.Repo.Commit(commit))(b.T).Tree }

func (b builder) commit(tree object.ID, parents ...object.ID) object.ID {
	return lt.Must(b.Repo.WriteCommit(tree, parents, gitdb.Author{Name: "x", Email: "x@example.com", When: b.Now}, "x"))(b.T)
}

// edit commits edits on top of the first parent.
func (b builder) edit(edits []object.Edit, parents ...object.ID) object.ID {
	return b.commit(lt.Must(b.Repo.Edit(b.treeOf(parents[0]), edits))(b.T), parents...)
}

// rawTree writes entries as they are given, each "MODE NAME ID".
func (b builder) rawTree(entries ...string) object.ID {
	var data strings.Builder
	for _, e := range entries {
		at := strings.LastIndexByte(e, ' ')
		data.WriteString(e[:at] + "\x00" + string(lt.Must(hex.DecodeString(e[at+1:]))(b.T)))
	}
	out := lt.Must(b.Repo.GitInput(context.Background(), data.String(), "hash-object", "-w", "-t", "tree", "--literally", "--stdin"))(b.T)
	return lt.Must(object.ParseID(out))(b.T)
}

// withTop commits the genesis tree with more entries before its own.
func (b builder) withTop(entries ...string) object.ID {
	for _, dir := range []string{"genesis", "utxo", "validators"} {
		entries = append(entries, fmt.Sprintf("40000 %s %s", dir, lt.Must(b.Repo.Stat(b.Chain.Tree(), dir))(b.T).ID))
	}
	return b.commit(b.rawTree(entries...), b.Tip())
}

func junk(path string) []object.Edit { return []object.Edit{{Path: path, Data: []byte("junk")}} }

func TestHistoriesOfATransfer(t *testing.T) {
	for name, c := range map[string]struct {
		head func(b builder, p *lt.Pull) object.ID
		want ledger.Rule
	}{
		"in two commits": {func(b builder, p *lt.Pull) object.ID { return b.edit(p.Edits[1:], b.edit(p.Edits[:1], b.Tip())) }, ""},
		"updated twice": {func(b builder, p *lt.Pull) object.ID {
			head := p.Head
			for range 2 {
				b.Land(b.Pay("bob", "carol", 1, ""), b.Register(fmt.Sprint("u", b.Now.Minute())))
				head = b.commit(b.treeOf(b.edit(p.Edits, b.Tip())), head, b.Tip())
			}
			return head
		}, ""},
		"on one's own merged branch": {func(b builder, p *lt.Pull) object.ID {
			earlier := b.Change("alice", "a", "x")
			b.Land(earlier)
			return b.edit(p.Edits, earlier.Head)
		}, ""},
		"with dates that would mislead git": {func(b builder, p *lt.Pull) object.ID {
			b.Now = b.Now.Add(-1000 * time.Hour)
			for i := range 120 {
				b.Reset(b.edit(junk(fmt.Sprint("f", i)), b.Tip()))
			}
			return p.Head
		}, ""},
		"junk added and removed": {func(b builder, p *lt.Pull) object.ID { return b.commit(b.treeOf(p.Head), b.edit(junk("a"), b.Tip())) }, ledger.RuleCommits},
		"a coin added and removed": {func(b builder, p *lt.Pull) object.ID {
			return b.commit(b.treeOf(p.Head), b.edit(junk("utxo/a.json"), b.Tip()))
		}, ledger.RuleCommits},
		"a large draft of its output": {func(b builder, p *lt.Pull) object.ID {
			return b.commit(b.treeOf(p.Head), b.edit([]object.Edit{{Path: p.Edits[1].Path, Data: make([]byte, 5000)}}, b.Tip()))
		}, ledger.RuleCommits},
		"junk slipped into a merge": {func(b builder, p *lt.Pull) object.ID {
			return b.commit(b.treeOf(p.Head), b.edit(junk("a"), p.Head, b.Tip()))
		}, ledger.RuleCommits},
		"junk in a second parent": {func(b builder, p *lt.Pull) object.ID { return b.edit(nil, p.Head, b.edit(junk("a"), b.Tip())) }, ledger.RuleCommits},
		"a merge that undoes main": {func(b builder, p *lt.Pull) object.ID {
			b.Land(b.Pay("bob", "carol", 1, ""))
			return b.edit(nil, p.Head, b.Tip())
		}, ledger.RulePath},
		"another history": {func(b builder, p *lt.Pull) object.ID { return b.edit(nil, p.Head, b.commit(b.treeOf(p.Head))) }, ledger.RuleAncestry},
		"merged already":  {func(b builder, p *lt.Pull) object.ID { b.Land(p); return p.Head }, ledger.RuleEmpty},
		"too many commits": {func(b builder, p *lt.Pull) object.ID {
			for range ledger.MaxCommits {
				p.Head = b.edit(nil, p.Head)
			}
			return p.Head
		}, ledger.RuleTooLarge},
		"too long a message": {func(b builder, p *lt.Pull) object.ID {
			return b.Commit(p.Edits, strings.Repeat("x", ledger.MaxCommitBytes))
		}, ledger.RuleTooLarge},
		"long messages together": {func(b builder, p *lt.Pull) object.ID {
			for range 5 {
				p.Head = lt.Must(b.Repo.WriteCommit(b.treeOf(p.Head), []object.ID{p.Head}, gitdb.Author{}, strings.Repeat("x", ledger.MaxCommitBytes/4)))(b.T)
			}
			return p.Head
		}, ledger.RuleTooLarge},
		"the same deep folders, merged again and again": {func(b builder, _ *lt.Pull) object.ID {
			var edits []object.Edit
			for i := range 40 {
				edits = append(edits, junk(fmt.Sprint(i, strings.Repeat("/d", 45)))...)
			}
			head := b.edit(edits, b.Tip())
			for range 200 {
				head = b.commit(b.treeOf(head), b.Tip(), head)
			}
			return head
		}, ledger.RuleTooLarge},
		"a second utxo folder": {func(b builder, _ *lt.Pull) object.ID { return b.withTop("40000 utxo " + b.Chain.Tree().String()) }, ledger.RuleMalformed},
		"a name twice":         {func(b builder, _ *lt.Pull) object.ID { return b.withTop("40000 genesis " + b.Chain.Tree().String()) }, ledger.RuleMalformed},
		"a parent folder":      {func(b builder, _ *lt.Pull) object.ID { return b.withTop("40000 .. " + b.Chain.Tree().String()) }, ledger.RuleMalformed},
		"a slash in a name":    {func(b builder, _ *lt.Pull) object.ID { return b.withTop("40000 a/b " + b.Chain.Tree().String()) }, ledger.RuleMalformed},
		"a file and a folder of one name": {func(b builder, _ *lt.Pull) object.ID {
			return b.withTop("100644 a "+lt.Must(b.Repo.Stat(b.Chain.Tree(), ledger.KeysPath))(b.T).ID.String(), "40000 a "+b.Chain.Tree().String())
		}, ledger.RuleMalformed},
		"the same, hidden by a later commit": {func(b builder, _ *lt.Pull) object.ID {
			keys := lt.Must(b.Repo.Stat(b.Chain.Tree(), ledger.KeysPath))(b.T).ID.String()
			twins := b.withTop("100644 a "+keys, "100644 a.md "+keys, "40000 a "+b.Chain.Tree().String())
			return b.commit(b.treeOf(b.withTop("100644 a "+keys)), twins)
		}, ledger.RuleMalformed},
		"an empty folder": {func(b builder, _ *lt.Pull) object.ID { return b.withTop("40000 a " + b.rawTree().String()) }, ledger.RuleMode},
		"billions of files": {func(b builder, _ *lt.Pull) object.ID {
			tree := b.Chain.Tree()
			for range 12 {
				var entries []string
				for i := range 10 {
					entries = append(entries, fmt.Sprintf("40000 %d %s", i, tree))
				}
				tree = b.rawTree(entries...)
			}
			return b.withTop("40000 a " + tree.String())
		}, ledger.RuleTooLarge},
	} {
		t.Run(name, func(t *testing.T) {
			b := builder{lt.New(t, lt.Config{})}
			p := b.Pay("alice", "bob", 5, "")
			head := c.head(b, p)
			// A fresh chain has read no history yet, and the ledger's has.
			for _, main := range []*chain.Chain{lt.Must(chain.At(b.Repo, b.Tip()))(t), b.Chain} {
				_, err := main.Judge(b.State(), head, p.Author, p.Body)
				if r := ledger.AsRefusal(err); c.want == "" && err != nil || c.want != "" && (r == nil || r.Rule != c.want) {
					t.Errorf("%+v, want %q", err, c.want)
				}
			}
		})
	}
}

func TestHistoriesOfAKeyChange(t *testing.T) {
	b := builder{lt.New(t, lt.Config{})}
	own := b.Rotate("bob", "new")
	typo := []object.Edit{{Path: ledger.KeysPath, Data: append([]byte(","), own.Edits[0].Data...)}}
	for _, c := range []struct {
		parent object.ID
		valid  bool
	}{
		{b.edit(typo, b.Tip()), true},
		{b.Rotate("bob", "first try").Head, true},
		{b.Rotate("alice", "hers").Head, false},
		{b.edit([]object.Edit{{Path: ledger.KeysPath, Data: make([]byte, 100_000)}}, b.Tip()), false},
	} {
		_, err := b.Chain.Judge(b.State(), b.commit(b.treeOf(own.Head), c.parent), own.Author, own.Body)
		if r := ledger.AsRefusal(err); (err == nil) != c.valid || err != nil && (r == nil || r.Rule != ledger.RuleCommits) {
			t.Errorf("%v, want valid: %v", err, c.valid)
		}
	}
}

func TestARootFromASideBranchIsNoRoot(t *testing.T) {
	b := builder{lt.New(t, lt.Config{})}
	first, second := b.Pay("bob", "carol", 1, ""), b.Pay("carol", "bob", 1, "")
	block := b.Land(first, second)
	b.Reset(first.Head)
	p := b.Pay("alice", "bob", 5, "")
	b.Reset(block)
	if _, err := b.Judge(p); ledger.AsRefusal(err) == nil || ledger.AsRefusal(err).Rule != ledger.RuleRoot {
		t.Errorf("got %v", err)
	}
}

func TestTheLoserOfADoubleSpendIsToldWhich(t *testing.T) {
	for _, python := range []bool{false, true} {
		l := lt.New(t, lt.Config{Python: python})
		loser, other, winner := l.Pay("alice", "bob", 1, ""), l.Pay("bob", "carol", 1, ""), l.Pay("alice", "bob", 2, "")
		if python {
			l.Merge(winner)
		} else {
			l.Land(winner, other)
		}
		l.Land(l.Register("dave"))
		if _, err := l.Judge(loser); err == nil || !strings.Contains(err.Error(), "by pull request #3 in") {
			t.Errorf("got %v", err)
		}
	}
}

func TestDigestsGiveTheRootOfTheSet(t *testing.T) {
	l := lt.New(t, lt.Config{Holders: []string{"alice"}, Each: 1 << 20, Policy: func(p *ledger.Policy) { p.Format = ledger.Format2 }})
	digests := lt.Must(l.Chain.Digests(nil))(t)
	for _, payments := range []int{0, 1, 2, 20, 500, 500} {
		spend := draft.Spend{From: "alice", Payments: slices.Repeat([]txbody.Payment{{To: "bob", Amount: 1}}, payments)}
		if payments > 0 {
			l.Land(l.Spend(spend))
		}
		c := lt.Must(chain.At(l.Repo, l.Tip()))(t)
		c.Trust(digests)
		if got, want := lt.Must(c.Root())(t), lt.Must(l.Chain.Set())(t).Root(); got != want {
			t.Errorf("after %d payments: %s, want %s", payments, got, want)
		}
	}
}

func TestABlockIsWhatGitSees(t *testing.T) {
	l := lt.New(t, lt.Config{})
	pulls := []*lt.Pull{l.Pay("alice", "bob", 1, ""), l.Register("dave"), l.Register("erin")}
	l.Land(pulls...)
	l.Save()
	git := func(args ...string) string { return lt.Must(l.Repo.Git(context.Background(), args...))(t) }
	git("fsck", "--strict")
	record := lt.Must(ledger.ParseRecord([]byte(git("show", "main:block.json"))))(t)
	if fmt.Sprint(record.Height) != git("rev-list", "--count", "main") || record.Coins.String() != git("rev-parse", "main:utxo") {
		t.Errorf("record %+v", record)
	}
	for _, p := range pulls {
		if !slices.Contains(strings.Fields(git("rev-parse", "main^@")), p.Head.String()) {
			t.Errorf("#%d is no parent", p.Number)
		}
	}
	if s := l.State(); s.Keys.Len() != 5 || s.Accounts.Len() != 5 {
		t.Errorf("%d keys and %d accounts", s.Keys.Len(), s.Accounts.Len())
	}
}
