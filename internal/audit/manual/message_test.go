package manual

import (
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// FuzzMessage requires that mending a message never loses what it plainly says.
func FuzzMessage(f *testing.F) {
	f.Add(ledgertest.New(f, ledgertest.Config{}).Pay("alice", "bob", 1, "see TX_VERSION: 1").Message())
	f.Fuzz(func(t *testing.T, message string) {
		all := findTransfers([]*gitdb.Commit{{Message: message}})
		if tx, err := txbody.Parse(message); err == nil && (len(all) == 0 || all[0].transfer.Signature != tx.Signature) {
			t.Errorf("found %+v", all)
		}
	})
}
