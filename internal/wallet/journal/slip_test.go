package journal

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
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

func TestFrozenIntentOfAJournalOpens(t *testing.T) {
	file := lt.Must(filepath.Glob("../../../testdata/frozen/journal-paying/*.json"))(t)[0]
	got := lt.Must(readIntent(file))(t)
	named := filepath.Base(In("").intentPath(got.Payer, got.PaymentID)) == filepath.Base(file)
	isRent := got.ID == "rent" && got.PaymentID == txbody.DerivePaymentID(txbody.FromPayer, "rent", 0)
	if !named || !isRent || got.Stage != Reported || got.Touched.IsZero() {
		t.Errorf("it reads as %+v", got)
	}
}

func TestADamagedIntentIsAnErrorThatNamesItsFile(t *testing.T) {
	for _, content := range []string{"", "{}", `{"version":1}`, `{"version":2}`} {
		j := In(t.TempDir())
		intent := &Intent{Payer: "bob", PaymentID: txbody.PaymentID{1}}
		lt.Must(0, j.SaveIntent(intent))(t)
		file := j.intentPath(intent.Payer, intent.PaymentID)
		lt.Must(0, os.WriteFile(file, []byte(content), 0o600))(t)
		if _, err := j.Intents(); !strings.Contains(hint.Of(err), file) {
			t.Errorf("%q gives %v", content, err)
		}
	}
}
