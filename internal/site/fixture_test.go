package site_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const repository = "https://forge.example/acme/ledger"

var hostileMemos = []string{
	`<img src=x onerror=alert(1)>`,
	`=cmd()`,
	"paid \u202e0001 back",
	`"];</content><script>alert(1)</script>&amp;,@a`,
	"::error::\x1b[2J ##[x] \uffff",
	strings.Repeat("long", 2000),
}

var (
	someHash   = strings.Repeat("ab", 32)
	someCommit = strings.Repeat("cd", 20)
	someTrail  = fmt.Sprintf(`["txo:signet:%[1]s:0?amount=9000&pubkey=%[1]s", "txo:signet:%[1]s:0?commit=%s&amount=8000"]`, someHash, someCommit)

	someCheckpoints = fmt.Sprintf(`[{"network": "sepolia", "chain_id": 11155111, "contract": "0x%[2]s", "publisher": "0x%[2]s",
		"commit": "%[2]s", "root": "0x%[1]s", "tx": "0x%[1]s", "block": 77}]`, someHash, someCommit)
)

func inFormat(format ledger.Format) func(*ledger.Policy) {
	return func(p *ledger.Policy) { p.Format = format }
}

func file(path, content string) object.Edit { return object.Edit{Path: path, Data: []byte(content)} }

// eventful returns a ledger with one of everything. It begins in format 1, and
// ends in the one given. Carol leaves it with nothing, and bob changes his key.
func eventful(t testing.TB, format ledger.Format) *lt.Ledger {
	l := lt.New(t, lt.Config{Each: 1_000_000, Files: []object.Edit{
		file(".well-known/txo/txo.json", someTrail), file(".well-known/ethereum/checkpoints.json", someCheckpoints),
	}})
	for _, memo := range hostileMemos {
		l.Land(l.Pay("alice", "BOB", 10, memo))
		l.Now = l.Now.Add(20 * time.Hour)
	}
	signed := l.Pay("bob", "constructor", 70, "before the new key")
	signed.SignVotes = true
	l.Land(signed, l.Pay("carol", "alice", 1_000_000, "goodbye"), l.Register("Dave"))
	l.Land(l.Rotate("bob", "second"))
	l.Keys["bob"] = lt.Key("second")
	if format == ledger.Format2 {
		l.Land(l.Policy("alice", inFormat(format)))
	}
	payout := draft.Spend{From: "alice"}
	for i := range 40 {
		payout.Payments = append(payout.Payments, txbody.Payment{To: fmt.Sprintf("member-%d", i), Amount: utxo.Amount(100 + i), Memo: fmt.Sprintf("share %d", i)})
	}
	payout.Payments[0].To = strings.Repeat("W", 39)
	l.Land(l.Spend(payout))
	l.Land(l.Spend(draft.Spend{From: "bob", Inputs: l.Coins("bob"), Payments: []txbody.Payment{{To: "bob", Amount: 5}}}))
	l.Land(l.Pay("bob", "dave", 1234, "for the café"))
	return l
}

// busy returns a ledger of 50 accounts that pay each other, in blocks of up to 50.
func busy(t testing.TB, format ledger.Format, transfers int) *lt.Ledger {
	holders := make([]string, ledger.MaxPulls)
	for i := range holders {
		holders[i] = fmt.Sprintf("holder-%d", i)
	}
	l := lt.New(t, lt.Config{Holders: holders, Each: 1_000_000_000, Policy: inFormat(format)})
	var pulls []*lt.Pull
	for i := range transfers {
		pulls = append(pulls, l.Pay(holders[i%len(holders)], holders[(i*7+1)%len(holders)], utxo.Amount(1+i), fmt.Sprintf("payment %d.", i)))
		if len(pulls) == len(holders) || i == transfers-1 {
			l.Land(pulls...)
			pulls = nil
		}
	}
	return l
}

// minted returns a ledger whose last block fails the audit.
func minted(t testing.TB) *lt.Ledger {
	l := lt.New(t, lt.Config{})
	l.Land(l.Pay("alice", "bob", 5, ""))
	coin := utxo.Coin{ID: utxo.Hash{1}, Owner: "mallory", Amount: 666}
	l.Reset(l.Commit([]object.Edit{
		{Path: ledger.Format1.CoinPath(coin.ID), Data: lt.Must(utxo.Format(coin))(t)}, file(".well-known/late.txt", "unaudited"),
	}, "Mint"))
	return l
}

func generate(t testing.TB, l *lt.Ledger) (fstest.MapFS, *site.Result) {
	return generateAt(t, l.Repo, l.Tip())
}

func generateAt(t testing.TB, repo *gitdb.Repo, tip object.ID) (fstest.MapFS, *site.Result) {
	return generateFrom(t, repo, tip, repository)
}

// generateFrom unpacks the shards, for tests to read and to tamper with.
func generateFrom(t testing.TB, repo *gitdb.Repo, tip object.ID, address string) (fstest.MapFS, *site.Result) {
	t.Helper()
	files := fstest.MapFS{}
	result := lt.Must(site.Generate(t.Context(), repo, site.Options{Tip: tip, Repository: address}, func(name string, data []byte) error {
		if plain, packed := strings.CutSuffix(name, ".gz"); packed {
			z, err := gzip.NewReader(bytes.NewReader(data))
			if err == nil {
				data, err = io.ReadAll(z)
			}
			if name = plain; err != nil {
				return err
			}
		}
		if files[name] != nil {
			t.Errorf("%s is written twice", name)
		}
		files[name] = &fstest.MapFile{Data: data}
		return nil
	}))(t)
	return files, result
}

// read decodes the one file that matches a pattern.
func read[T any](t testing.TB, files fstest.MapFS, pattern string) (v T) {
	t.Helper()
	names := lt.Must(files.Glob(pattern))(t)
	if len(names) != 1 {
		t.Fatalf("%s matches %q", pattern, names)
	}
	if err := json.Unmarshal(files[names[0]].Data, &v); err != nil {
		t.Fatalf("%s: %v", names[0], err)
	}
	return v
}

// published is the part of ledger.json that the pages are compared with.
type published struct {
	Balances     map[string]int64
	Supply       int64
	Valid        bool
	TxIDs        []string `json:"utxo_txids"`
	Transactions []struct{ TxID string }
	Findings     []struct{ Commit string }
}
