//go:build unix

package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const accounts = ledger.MaxPulls

func login(i int) string { return fmt.Sprintf("user%02d", i%accounts) }

// A builder pays from each account's change, as a wallet would.
type builder struct {
	*lt.Ledger
	purses [accounts]utxo.Coin
}

func (b *builder) pay(i, payments int) *lt.Pull {
	purse := &b.purses[i%accounts]
	spend := draft.Spend{From: login(i), Inputs: []utxo.Coin{*purse}}
	for j := range payments {
		spend.Payments = append(spend.Payments, txbody.Payment{To: login(i + 1 + j%(accounts-1)), Amount: utxo.Amount(1 + i%97)})
	}
	p := b.Spend(spend)
	*purse = must(utxo.Parse(p.Edits[len(p.Edits)-1].Data))
	return p
}

// buildPulls makes a ledger of 50 accounts. In format 1 each transfer is one
// merged pull request, as with the Python tools; in format 2 they land in blocks.
// The branch "next" has one more transfer, and "later" is main once that landed.
func buildPulls(dir string, s shape) {
	config := lt.Config{Dir: dir, Each: 1 << 40, Python: s.kind == pulls1}
	if !config.Python {
		config.Policy = func(p *ledger.Policy) { p.Format = ledger.Format2 }
	}
	for i := range accounts {
		config.Holders = append(config.Holders, login(i))
	}
	b := &builder{Ledger: lt.New(fatal{}, config)}
	for i := range b.purses {
		b.purses[i] = b.Coins(login(i))[0]
	}
	var block []*lt.Pull
	for i := range s.count {
		if p := b.pay(i, s.payments); config.Python {
			b.Merge(p)
		} else if block = append(block, p); len(block) == accounts || i == s.count-1 {
			b.Land(block...)
			block = nil
		}
		// Objects wait in memory, and those of a large ledger would not fit.
		if (i+1)%max(accounts, s.count/10) == 0 {
			check(b.Repo.Flush())
		}
	}
	b.Save()
	next := b.pay(0, 1)
	b.SaveAs("next", next.Head)
	if config.Python {
		b.SaveAs("later", b.Merge(next))
	} else {
		b.SaveAs("later", b.Land(next))
	}
	if s == small1 {
		b.Reset(must(b.Repo.Resolve(context.Background(), "main")))
		b.prepareSmall(next)
	}
}

// prepareSmall adds what the Python tools read, and branches past each limit.
func (b *builder) prepareSmall(next *lt.Pull) {
	must(b.Repo.Git(context.Background(), "reset", "--hard", "-q"))
	save := func(name string, data []byte) { check(os.WriteFile(filepath.Join(b.Dir, ".git", name), data, 0o644)) }
	var files, contents []string
	for _, e := range next.Edits {
		status := "removed"
		if e.Data != nil {
			status, contents = "added", append(contents, fmt.Sprintf("%q: %q", e.Path, e.Data))
		}
		files = append(files, fmt.Sprintf(`{"filename": %q, "status": %q}`, e.Path, status))
	}
	save("files.json", []byte("["+strings.Join(files, ",")+"]"))
	save("contents.json", []byte("{"+strings.Join(contents, ",")+"}"))
	save("body", []byte(next.Body))

	huge := bytes.Repeat([]byte(" "), 100<<20)
	save("huge-body", huge)
	next.Edits[1].Data = huge
	b.SaveAs("huge-coin", b.Commit(next.Edits, next.Message()))
	b.SaveAs("huge-keys", b.Commit([]object.Edit{{Path: ledger.KeysPath, Data: huge}}, "x"))
	// Trees that name each other hold a million files in a few hundred bytes.
	tree := must(b.Repo.Edit(object.ID{}, []object.Edit{{Path: "a", Data: []byte("x")}}))
	var copies []object.Edit
	for range 6 {
		if copies != nil {
			tree, copies = must(b.Repo.Edit(object.ID{}, copies)), nil
		}
		for i := range 10 {
			copies = append(copies, object.Edit{Path: fmt.Sprint(i), File: object.File{Mode: object.Dir, ID: tree}})
		}
	}
	b.SaveAs("huge-pull", b.Commit(append(copies, object.Edit{Path: ledger.PolicyPath, Data: []byte("{}")}), "x"))
}
