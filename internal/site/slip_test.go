package site_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// twoInARow posts two slips of alice's, of which the second spends the change of the first.
func twoInARow(t *testing.T, l *lt.Ledger) (first, second *lt.Pull, change utxo.Coin) {
	first = l.PaySlip("alice", "bob", 5, "a: b")
	change = lt.Must(first.Slip.Transfer().Outputs(l.Coins("alice")[0].Amount))(t)[1]
	return first, l.PaySlip("alice", "carol", 7, "next", change), change
}

func TestSlipsInTheSnapshot(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	first, second, _ := twoInARow(t, l)
	pull := l.Pay("bob", "carol", 1, "")
	block := l.Land(first, second, pull).String()
	files, _ := generate(t, l)
	got := read[struct {
		Transactions []snapshot.Transaction
		Validators   []snapshot.Validator
	}](t, files, "ledger.json")
	for i, p := range []*lt.Pull{second, first} {
		if row := got.Transactions[1+i]; row.Slip != ledger.SlipID(p.Slip) || row.Issue != p.Number || row.Pull != 0 || row.FullHash != block || !row.Signed {
			t.Errorf("a slip is listed as %+v", row)
		}
	}
	if row := got.Transactions[0]; row.Pull != pull.Number || row.Issue != 0 || row.Slip != (utxo.Hash{}) || row.FullHash != pull.Head.String() {
		t.Errorf("a pull request is listed as %+v", row)
	}
	if alice := got.Validators[0]; alice.LastVote == "" {
		t.Errorf("signing a slip is no vote for %+v", alice)
	}
	if findings := lt.Must(snapshot.Check(t.Context(), l.Repo, l.Tip(), files["ledger.json"].Data))(t); findings != nil {
		t.Error(findings)
	}
}

func TestAFullBlockLeavesTheSummarySmall(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	var joining []*lt.Pull
	for i := range 150 {
		joining = append(joining, l.KeySlip(txbody.SlipRegister, fmt.Sprint("member-", i), fmt.Sprint("member-", i)))
	}
	l.Land(joining...)
	if files, _ := generate(t, l); len(files["data/summary.json"].Data) > 3000 {
		t.Errorf("the summary has %d bytes", len(files["data/summary.json"].Data))
	}
}

func TestPagesOfSlips(t *testing.T) {
	t.Parallel()
	for name, policy := range map[string]func(*ledger.Policy){"on a forge": lt.Slips, "with no forge": lt.NoForge} {
		t.Run(name, func(t *testing.T) {
			l := lt.New(t, lt.Config{Policy: policy})
			first, second, change := twoInARow(t, l)
			block := l.Land(first, second, l.KeySlip(txbody.SlipRegister, "dave", "dave"))
			files, _ := generate(t, l)
			b := open(t, files)
			b.load("#/block/" + block.String())
			b.shows("2 transfers, 1 registration")
			issue := fmt.Sprintf("%s/issues/%d", repository, second.Number)
			links := strings.Join(b.links("main a"), " ")
			if strings.Contains(links, issue) != (second.Number > 0) || strings.Contains(links, "/pull/") {
				t.Errorf("the block links to %s", links)
			}
			b.visit("#/coin/" + change.ID.String())
			b.verdict("absent", "Made by", "Spent by", "Its owner and amount match")
			page := "#/tx/" + ledger.SlipID(second.Slip).String()
			b.visit(page)
			b.verdict("pass", "It came in time", "signed the slip", "next")
			if second.Number > 0 {
				b.visit("#/")
				if b.search(issue); !strings.HasPrefix(page, b.route()) || kindOf(b.route()) != "tx" {
					t.Errorf("the issue leads to %s", b.route())
				}
				if row := b.export("carol")[3]; row[9] != fmt.Sprint(second.Number) {
					t.Errorf("the export has %q", row)
				}
			}
			for pattern, want := range map[string]string{
				`PAY_1: carol `: "The signature does not match", `EXPIRES: `: "It came too late", `LEDGER_ID: `: "It is for another ledger",
			} {
				b.tamper(files, "details/0.json", pattern)
				b.load(page)
				b.verdict("fail", want)
			}
		})
	}
}

func TestVerifyOfPastedSlips(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	expired := l.PaySlip("carol", "bob", 1, "")
	l.Now = l.Now.Add(49 * time.Hour)
	landed, rival, rotation := l.PaySlip("bob", "carol", 1, ""), l.PaySlip("bob", "carol", 2, ""), l.KeySlip(txbody.SlipRotate, "bob", "second")
	l.Land(landed, rotation)
	first, second, _ := twoInARow(t, l)
	policy := l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 9 })
	files, _ := generate(t, l)
	b := open(t, files)
	b.load("#/verify")
	for _, c := range [][3]string{
		{"Thanks!\n```\n" + landed.Body + "\n```", "pass", "It has landed"},
		{rotation.Body, "pass", "had at the time"},
		{rival.Body, "fail", "It is not what landed"},
		{expired.Body, "fail", "It has expired"},
		{first.Body, "note", "The coins add up"},
		{second.Body, "note", "a coin that is not listed"},
		{l.KeySlip(txbody.SlipRegister, "dave", "dave").Body, "note", "does not show who holds the key"},
		{policy.Body, "note", "It has not landed"},
		{strings.Replace(policy.Body, ": 9", ": 8", 1), "fail", "The signature does not match"},
		{strings.Replace(first.Body, "EXPIRES", "X", 1), "fail", "EXPIRES is missing"},
	} {
		b.paste(c[0])
		b.verdict(c[1], c[2])
	}
}
