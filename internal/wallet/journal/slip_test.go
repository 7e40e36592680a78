package wallet

import (
	"path/filepath"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestFrozenSlipOfAJournalOpens(t *testing.T) {
	file := lt.Must(filepath.Glob("../../testdata/frozen/journal-slips/*.json"))(t)[0]
	s := lt.Must(readSlipEntry(file))(t)
	if s.id.String()+".json" != filepath.Base(file) || s.Way != asFile || s.File != "a.slip" || !s.GivenUp || s.Change == (utxo.Hash{}) {
		t.Errorf("it reads as %s, %+v", s.id, s.whereabouts)
	}
}
