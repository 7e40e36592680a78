package bitcoin

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gittest"
)

// credulous confirms whatever it is sent. It stands in for the chain that the
// frozen trails were on.
type credulous struct {
	Node
	txs map[chainhash.Hash]*Tx
}

func (c credulous) Transaction(_ context.Context, txid chainhash.Hash) (*Tx, error) {
	if c.txs[txid] == nil {
		return nil, ErrUnknownTx
	}
	return c.txs[txid], nil
}

func (c credulous) Unspent(context.Context, wire.OutPoint) (bool, error) { return true, nil }

func (c credulous) Broadcast(_ context.Context, txHex string) error {
	tx, err := decodeTx(txHex)
	c.txs[tx.TxHash()] = &Tx{MsgTx: tx, Confirmations: 1}
	return err
}

// From either state, with the node knowing only the deposits, a top-up and a
// closing must send each transaction once and end in the same files.
func TestFrozenTrailsAndJournalsCarryOn(t *testing.T) {
	const frozen = "testdata/frozen/"
	read := func(path string) string { return string(faulttest.Must(os.ReadFile(path))) }
	files := map[string]string{TxoPath: "/txo.json", BlocktrailsPath: "/blocktrails.json"}
	key, _ := btcec.PrivKeyFromBytes([]byte{6})
	last := faulttest.Must(ReadFile(frozen + "closed/txo.json")).Marks[2]
	for _, state := range []string{"marked", "closed"} {
		repo, node := gittest.New(t), credulous{txs: map[chainhash.Hash]*Tx{}}
		check := func(err error) { faulttest.Must(state, err) }
		check(os.CopyFS(filepath.Join(repo.GitDir, "gitcoin-anchor/bitcoin-regtest"), os.DirFS(frozen+state+"/journal")))
		for path, name := range files {
			check(disk.Write(repo.WorkTree, path, []byte(read(frozen+state+name)), 0o644))
		}
		for txHex := range strings.FieldsSeq(read(frozen + "deposits.hex")) {
			check(node.Broadcast(t.Context(), txHex))
		}
		var fees int64
		m := Marker{Repo: repo.Repo, Journal: faulttest.Must(disk.OpenJournal(repo.GitDir)), Network: faulttest.Must(NetworkNamed("regtest")), Node: node}
		m.Confirm = func(p Plan) error { fees += p.Fee; return nil }
		order := Order{Owner: key, FeeRate: 2}
		if state == "marked" {
			repo.Date = time.Unix(1_797_825_886, 0) // which gives the frozen commits
			repo.Commit("one")
			faulttest.Must(m.Advance(t.Context(), order, repo.Commit("two"), &last.TopUps[0]))
		}
		faulttest.Must(m.Close(t.Context(), order, faulttest.Must(m.Network.Script("bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080"))))
		check(m.Journal.Close())
		if fees != 222+222+338+242 {
			t.Errorf("%s: agreed to fees of %d sat", state, fees)
		}
		for path, name := range files {
			if got := read(filepath.Join(repo.WorkTree, path)); got != read(frozen+"closed"+name) {
				t.Errorf("%s: %s became\n%s", state, path, got)
			}
		}
	}
}
