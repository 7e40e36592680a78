package audit_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	gogit "github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"
	gitobject "github.com/go-git/go-git/v5/plumbing/object"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// plainReplay is an audit of transfers with no fast path: go-git lists every
// file of every block, each root is built from nothing, and each signature is
// checked in turn. It returns the last block that passed, and its root.
func plainReplay(t *testing.T, repo *gogit.Repository, tip object.ID, format ledger.Format) (last object.ID, root utxo.Hash) {
	var line []*gitobject.Commit
	for c := lt.Must(repo.CommitObject(plumbing.Hash(tip)))(t); c != nil; c, _ = c.Parent(0) {
		line = append(line, c)
	}
	var before map[string]utxo.Coin
	for _, commit := range slices.Backward(line) {
		coins, record := map[string]utxo.Coin{}, ledger.Record{}
		err := lt.Must(commit.Files())(t).ForEach(func(f *gitobject.File) (err error) {
			if content := []byte(lt.Must(f.Contents())(t)); strings.HasPrefix(f.Name, "utxo/") {
				coins[f.Name], err = utxo.Parse(content)
			} else if f.Name == ledger.RecordPath {
				err = json.Unmarshal(content, &record)
			}
			return err
		})
		var txids []utxo.Hash
		for _, c := range coins {
			txids = append(txids, c.ID)
		}
		now := format.NewSet(txids).Root()
		if before != nil && (err != nil || !plainApply(before, record, format) || !maps.Equal(before, coins) || record.Root != now) {
			break
		}
		before, last, root = coins, object.ID(commit.Hash), now
	}
	return last, root
}

func plainApply(coins map[string]utxo.Coin, record ledger.Record, format ledger.Format) bool {
	for _, e := range record.Entries {
		tx, err := txbody.Parse(e.Body)
		if err != nil || !ed25519.Verify(lt.Key(tx.From).Public().(ed25519.PublicKey), tx.Message(), tx.Signature[:]) {
			return false
		}
		var funds utxo.Amount
		for _, id := range tx.Inputs {
			c := coins[format.CoinPath(id)]
			if delete(coins, format.CoinPath(id)); c.Owner != tx.From {
				return false
			}
			funds += c.Amount
		}
		outputs, err := tx.Outputs(funds)
		if err != nil {
			return false
		}
		for _, c := range outputs {
			c.Height = record.Height - int64(len(record.Entries)) - 1
			coins[format.CoinPath(c.ID)] = c
		}
	}
	return true
}

func TestFastPathsAgreeWithAPlainReplay(t *testing.T) {
	holders := []string{"a", "b", "c", "d", "e", "f"}
	for seed := range uint64(4) {
		random, format := rand.New(rand.NewPCG(seed, 0)), ledger.Format(1+seed%2)
		l := lt.New(t, lt.Config{Holders: holders, Each: 1 << 30, Policy: func(p *ledger.Policy) { p.Format = format }})
		var tips []object.ID
		for range 8 {
			var pulls []*lt.Pull
			for _, i := range random.Perm(len(holders))[:1+random.IntN(4)] {
				spend := draft.Spend{From: holders[i]}
				for range 1 + random.IntN(4) {
					spend.Payments = append(spend.Payments, txbody.Payment{To: holders[random.IntN(len(holders))], Amount: 1 + utxo.Amount(random.IntN(99)), Memo: "memo"})
				}
				pulls = append(pulls, l.Spend(spend))
			}
			block, p := l.Land(pulls...), pulls[random.IntN(len(pulls))]
			victim := object.Edit{Path: format.CoinPath(l.Coins(holders[random.IntN(len(holders))])[0].ID)}
			output := p.Edits[len(p.Edits)-1]
			tampering := []func(*forgery){
				func(f *forgery) { f.edits = []object.Edit{victim} },
				func(f *forgery) { f.edits = []object.Edit{{Path: p.Edits[0].Path, Data: output.Data}} },
				func(f *forgery) {
					f.edits = []object.Edit{{Path: output.Path, Data: bytes.Replace(output.Data, []byte(`"amount": `), []byte(`"amount": 1`), 1)}}
				},
				func(f *forgery) { f.Root[random.IntN(32)]++ },
				func(f *forgery) {
					e := &f.Entries[random.IntN(len(f.Entries))]
					tx := lt.Must(txbody.Parse(e.Body))(t)
					tx.Signature[random.IntN(32)]++
					e.Body = lt.Must(txbody.Format(tx))(t)
				},
			}
			tips = append(tips, onTop(l, forge(l, block, tampering[random.IntN(len(tampering))])))
		}
		tips = append(tips, l.Tip())
		for i, tip := range tips {
			l.SaveAs(fmt.Sprint("tip", i), tip)
		}
		lt.Must(l.Repo.Git(context.Background(), "repack", "-adf"))(t)
		packed, plain := lt.Must(gitdb.Open(context.Background(), l.Dir))(t), lt.Must(gogit.PlainOpen(l.Dir))(t)
		defer packed.Close()
		checkpoint := filepath.Join(t.TempDir(), "checkpoint.json")
		for i, tip := range tips {
			r := lt.Must(audit.Run(context.Background(), packed, audit.Options{Tip: tip}))(t)
			if last, root := plainReplay(t, plain, tip, format); r.Commit != last || r.Root != root || r.Valid != (last == tip) || r.Valid != (i == len(tips)-1) {
				t.Errorf("seed %d, history %d: %+v, but a plain replay ends at %s with %s", seed, i, r, last, root)
			}
			// And so does an audit that goes on from the first history's last good block.
			resumed := lt.Must(audit.Run(context.Background(), packed, audit.Options{Tip: tip, Resume: lt.Must(audit.LoadCheckpoint(checkpoint))(t)}))(t)
			if resumed.Valid != r.Valid || !reflect.DeepEqual(resumed.Totals, r.Totals) {
				t.Errorf("seed %d, history %d: resumed, %+v, want %+v", seed, i, resumed, r)
			}
			if i == 0 {
				lt.Must(0, lt.Must(audit.Run(context.Background(), packed, audit.Options{Tip: r.Commit}))(t).SaveCheckpoint(packed, checkpoint))(t)
			}
		}
	}
}
