package journal

import (
	"path/filepath"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestFrozenSlipOfAJournalOpens(t *testing.T) {
	file := lt.Must(filepath.Glob("../../../testdata/frozen/journal-slips/*.json"))(t)[0]
	saved := lt.Must(readSlip(file))(t)
	id := ledger.SlipID(saved.Slip)
	at := saved.Location
	named := id.String()+".json" == filepath.Base(file)
	if !named || at.Way != AsFile || at.File != "a.slip" || !at.GivenUp || at.Change == (utxo.Hash{}) {
		t.Errorf("it reads as %s, %+v", id, at)
	}
}
