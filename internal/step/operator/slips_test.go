package operator

import (
	"math/rand/v2"
	"os"
	"path/filepath"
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

func TestSlipsLandInAnyOrder(t *testing.T) {
	w := newWorld(t)
	join := w.KeySlip(txbody.SlipRegister, "dave", "dave")
	first := w.PaySlip("alice", "bob", 10, "")
	second := w.PaySlip("alice", "dave", 20, "", lt.Must(w.Judge(first))(t).Outputs[1])
	rules := w.PolicySlip("bob", func(p *ledger.Policy) { p.ExpiryHours = 72 })
	files := []string{
		w.file(join.Body + w.vote(join, "bob")), w.file(first.Body), w.file(second.Body), w.file(w.KeySlip(txbody.SlipRotate, "alice", "new").Body),
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 4 {
		random.Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
		same(t, "the number of blocks", len(w.settle(w.options(w.clone(), files...), "4/0/0").Blocks), 2)
	}
	r := w.settle(w.options(w.bare, w.file(rules.Body+w.vote(rules, "carol")), w.file(first.Body)), "2/0/0")
	same(t, "the kind in the last block", r.Slips[1].Kind, txbody.SlipPolicy)
	same(t, "its block", r.Slips[1].Block, r.Blocks[1])
}

func TestASlipWaitsForVotesAndEarlierSlips(t *testing.T) {
	w := newWorld(t)
	join := w.KeySlip(txbody.SlipRegister, "dave", "dave")
	early := w.PaySlip("alice", "bob", 20, "", lt.Must(w.Judge(w.PaySlip("alice", "bob", 10, "")))(t).Outputs[1])
	forged := strings.Replace(w.vote(join, "bob"), "bob", "carol", 1)
	r := w.settle(w.options(w.bare,
		w.file(early.Body), w.file(w.PaySlip("bob", "dave", 1, "").Body), w.file(w.PaySlip("carol", "erin", 1, "").Body), w.file(join.Body+forged)), "0/1/3")
	same(t, "the rule for a name that nobody is registering", r.Slips[3].Rule, ledger.RuleRecipient)
	if !strings.Contains(r.Slips[0].Message, "0 of the 1 approval that it needs; a vote does not count") {
		t.Errorf("the registration: %s", r.Slips[0].Message)
	}
	same(t, "main", w.main(w.bare), w.Tip().String())
}

func TestCopiesAreJoined(t *testing.T) {
	w := newWorld(t)
	p := w.KeySlip(txbody.SlipRecover, "carol", "new")
	bad := w.Reworded(p, p.Slip.Signature.String(), w.PaySlip("bob", "alice", 1, "").Slip.Signature.String())
	same(t, "the rule", w.settle(w.options(w.bare, w.file(bad.Body)), "0/1/0").Slips[0].Rule, ledger.RuleSignature)
	files := []string{w.file(bad.Body + w.vote(p, "bob")), w.file(p.Body), w.file(p.Body + w.vote(p, "alice"))}
	w.settle(w.options(w.bare, files[:2]...), "0/0/1")
	same(t, "the number of sources", len(w.settle(w.options(w.bare, files...), "1/0/0").Slips[0].Sources), 3)
}

func TestWhatIsRefused(t *testing.T) {
	w := newWorld(t)
	paid := w.PaySlip("alice", "bob", 10, "")
	w.settle(w.options(w.bare, w.file(paid.Body)), "1/0/0")
	tip := w.main(w.bare)
	for rule, content := range map[ledger.Rule]string{
		ledger.RuleLanded:    paid.Body,
		ledger.RuleSpent:     w.PaySlip("alice", "carol", 10, "").Body,
		ledger.RuleSignature: w.Reworded(w.PaySlip("bob", "carol", 10, ""), "carol 10", "carol 11").Body,
		ledger.RuleBody:      strings.Repeat("x", MaxFileSize+1),
	} {
		same(t, "the rule", w.settle(w.options(w.bare, w.file(content)), "0/1/0").Slips[0].Rule, rule)
	}
	late := w.file(w.PaySlip("bob", "carol", 10, "").Body)
	w.fails(w.options(w.bare, late, "no such file"), "no such file")
	w.fails(w.options(w.bare, late, "gitcoin/inbox/none"), "no branch")
	w.Now = w.Now.Add(49 * time.Hour)
	same(t, "the rule", w.settle(w.options(w.bare, late), "0/1/0").Slips[0].Rule, ledger.RuleExpired)
	same(t, "main", w.main(w.bare), tip)
}

func TestAFolderStaysGreen(t *testing.T) {
	w := newWorld(t)
	dir := t.TempDir()
	w.write(dir, "mail.txt", "\ufeffHello,\r\n\r\n"+strings.ReplaceAll(w.PaySlip("alice", "bob", 1, "").Body, "\n", "\r\n"))
	w.write(dir, "notes.txt", "no slip")
	w.write(dir, "empty.slip", "")
	w.write(dir, "photo", "\x89PNG\x00\x00")
	lt.Must(0, os.Mkdir(filepath.Join(dir, "later"), 0o755))(t)
	w.write(dir, "later/b.slip", w.PaySlip("bob", "alice", 1, "").Body)
	o := w.options(w.bare, dir, "-")
	o.Stdin = strings.NewReader(w.PaySlip("carol", "bob", 1, "").Body)
	w.settle(o, "2/0/0")
	same(t, "the number of warnings", strings.Count(w.log.String(), "passed over"), 1)
	w.Now = w.Now.AddDate(1, 0, 0)
	w.settle(w.options(w.bare, dir), "0/0/0")
}

func TestInboxBranchesMadeByHand(t *testing.T) {
	w := newWorld(t)
	dir := w.clone()
	branch := func(name string, files ...string) {
		w.git(dir, "switch", "--quiet", "--create", "gitcoin/inbox/"+name, "main")
		for i, content := range files {
			w.write(dir, name+string(rune('a'+i)), content)
			w.git(dir, "add", ".")
			w.git(dir, "commit", "--quiet", "-m", "please")
		}
		w.git(dir, "push", "--quiet", "origin", "HEAD")
	}
	branch("mixed", w.PaySlip("alice", "bob", 1, "").Body, "my notes")
	branch("two", w.PaySlip("bob", "alice", 1, "").Body, w.PaySlip("carol", "erin", 1, "").Body)
	branch("waits", w.KeySlip(txbody.SlipRegister, "dave", "dave").Body)
	w.settle(w.options(w.bare, "gitcoin/inbox/mixed"), "1/0/0")
	w.settle(w.options(w.bare), "1/1/1")
	same(t, "the inbox", w.inbox(w.bare), "gitcoin/inbox/mixed\ngitcoin/inbox/waits")
	w.settle(w.options(w.bare), "0/0/1")

	w.git(dir, "switch", "--quiet", "gitcoin/inbox/two")
	w.settle(pushing(w.options(dir)), "0/1/1")
	same(t, "the branch that is checked out", w.git(dir, "rev-parse", "--abbrev-ref", "HEAD"), "gitcoin/inbox/two")
}

func TestAFailedHistoryTakesOnlyItsRepair(t *testing.T) {
	w := newWorld(t)
	dir := w.clone()
	w.settle(w.options(dir, w.file(w.PaySlip("bob", "alice", 1, "").Body)), "1/0/0")
	w.git(dir, "rm", "--quiet", ledger.Format2.CoinPath(w.Coins("carol")[0].ID))
	w.git(dir, "commit", "--quiet", "-m", "tidy up")
	w.git(dir, "branch", "a-false-repair")
	o := w.options(dir, w.file(w.PaySlip("alice", "bob", 1, "").Body))
	w.fails(o, "fails the audit")

	w.Now = w.Now.Add(time.Hour)
	repo := lt.Must(gitdb.Open(w.ctx, dir))(t)
	defer repo.Close()
	repair := lt.Must(audit.NewRepair(w.ctx, repo, audit.Options{Tip: lt.Must(repo.Resolve(w.ctx, "main"))(t)}, gitdb.Author{Name: "bob", When: w.Now}))(t)
	lt.Must(0, repo.UpdateRef(w.ctx, "refs/heads/mend", object.ID{}, repair.Commit))(t)
	o.Sources, o.Now = []string{t.TempDir()}, time.Now().AddDate(10, 0, 0).UTC
	same(t, "the repair", w.settle(o, "0/0/0").Repair, repair.Commit)
	same(t, "main", w.main(dir), repair.Commit.String())
}

func TestALedgerOnAForgeIsLeftAlone(t *testing.T) {
	w := newWorld(t)
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	w.fails(w.options(l.Save(), w.file(l.PaySlip("alice", "bob", 1, "").Body)), "on GitHub")
}
