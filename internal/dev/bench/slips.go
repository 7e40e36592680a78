//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// senders fill a block with one slip each. With fewer, most change would be
// spent in the block that made it, and never cost a file.
const senders = ledger.MaxEntries

func sender(i int) string { return fmt.Sprintf("user%02d", i%senders) }

// A crowd posts slips, and pays from each sender's change.
type crowd struct {
	*lt.Ledger
	purses [senders]utxo.Coin
}

func newCrowd(dir string, policy func(*ledger.Policy)) *crowd {
	config := lt.Config{Dir: dir, Each: 1 << 40, Policy: policy}
	for i := range senders {
		config.Holders = append(config.Holders, sender(i))
	}
	c := &crowd{Ledger: lt.New(fatal{}, config)}
	for i := range c.purses {
		c.purses[i] = c.Coins(sender(i))[0]
	}
	return c
}

func (c *crowd) pay(i, payments int) *lt.Pull {
	var to []txbody.Payment
	for j := range payments {
		to = append(to, txbody.Payment{To: sender(i + 1 + (i/senders+j)%(senders-1)), Amount: utxo.Amount(1 + i%97)})
	}
	purse := &c.purses[i%senders]
	p := c.Post(draft.TransferSlip(sender(i), []utxo.Coin{*purse}, to), nil)
	*purse = must(p.Slip.Transfer().Outputs(purse.Amount))[payments]
	return p
}

// land is [lt.Ledger.Land] for slips that need no signed vote. It leaves the
// signatures to the audit.
func land(l *lt.Ledger, slips ...*lt.Pull) {
	before, b := l.State(), must(l.Chain.NewBlock(l.Now))
	court := ledger.Court{Defer: func(ledger.Claim) {}}
	for _, p := range slips {
		v := must(court.JudgeSlip(b.State, ledger.Posting{Slip: p.Slip, By: p.Author, At: l.Now}))
		ballot := must(vote.Open(before, v, p.Number))
		var votes []ledger.Vote
		for i, voter := range ballot.Voters[:ballot.Needed] {
			votes = append(votes, ledger.Vote{Voter: voter, Comment: int64(1000*p.Number + i)})
		}
		check(b.Add(p.Number, p.Head, p.Author, v, votes))
	}
	block := must(b.Seal(gitdb.Author{Name: "settle", Email: "settle@example.com"}))
	check(l.Chain.Advance(must(l.Chain.Step(block))))
	l.Now = l.Now.Add(time.Minute)
}

// landAll lands n slips in blocks of a size.
func landAll(l *lt.Ledger, n, size int, post func(i int) *lt.Pull) {
	var block []*lt.Pull
	for i := range n {
		if block = append(block, post(i)); len(block) == size || i == n-1 {
			land(l, block...)
			block = nil
		}
		// Objects wait in memory, and those of a large ledger would not fit.
		if (i+1)%50_000 == 0 {
			check(l.Repo.Flush())
		}
	}
	l.Save()
}

// buildSlips makes a ledger of transfers. The branch "later" has a block with one more.
func buildSlips(dir string, s shape) {
	c := newCrowd(dir, lt.Slips)
	landAll(c.Ledger, s.count, senders, func(i int) *lt.Pull { return c.pay(i, s.payments) })
	land(c.Ledger, c.pay(0, 1))
	c.SaveAs("later", c.Tip())
}

// buildRegistrations makes a ledger with a council of three. With none, each
// registration would record the votes of a third of all before it.
func buildRegistrations(dir string, s shape) {
	l := lt.New(fatal{}, lt.Config{Dir: dir, Policy: func(p *ledger.Policy) {
		lt.Slips(p)
		p.Council = []string{"alice", "bob", "carol"}
	}})
	landAll(l, s.count, ledger.MaxEntries, func(i int) *lt.Pull {
		name := fmt.Sprintf("member%05d", i)
		return l.KeySlip(txbody.SlipRegister, name, name)
	})
}

// waiting is where buildOperator leaves a block's worth of slips.
const waiting = ".git/slips"

// buildOperator makes a ledger with no forge, from lists of payments.
func buildOperator(dir string, s shape) {
	c := newCrowd(dir, lt.NoForge)
	landAll(c.Ledger, s.count, ledger.MaxPulls, func(i int) *lt.Pull { return c.pay(i, s.payments) })
	check(os.Mkdir(filepath.Join(dir, waiting), 0o755))
	c.Now = c.Now.AddDate(100, 0, 0) // so that they outlast the folder
	for i := range senders {
		check(os.WriteFile(filepath.Join(dir, waiting, sender(i)+".slip"), []byte(c.pay(i, 1).Body), 0o644))
	}
}
