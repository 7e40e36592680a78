package ledger_test

import (
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Anyone can sign a recovery, and name any commit in it. An error in place of a
// refusal would stop the whole run of settle that reads it.
func TestASlipThatReachesBackToABrokenKeyListIsRefused(t *testing.T) {
	l := lt.New(t, lt.Config{Python: true})
	genesis := l.Tip()
	keys := ledger.FormatKeys(l.State().Keys)
	policy := l.State().Policy
	policy.Slips = true
	policy.LedgerID = "0123456789abcdef0123456789abcdef"
	l.Reset(l.Commit([]object.Edit{{Path: ledger.KeysPath, Data: []byte("{")}}, "a typing error"))
	l.Reset(l.Commit([]object.Edit{{Path: ledger.KeysPath, Data: keys}}, "mend it"))
	l.Reset(l.Commit([]object.Edit{{Path: ledger.PolicyPath, Data: ledger.FormatPolicy(policy)}}, "adopt"))

	recovery := l.KeySlip(txbody.SlipRecover, "bob", "new")
	lt.Must(l.Judge(recovery))(t)
	old := l.Reworded(recovery, l.Tip().String(), genesis.String())
	lt.Must(0, old.Slip.Sign(lt.Key("new")))(t)
	_, err := l.Judge(old)
	if refusal := ledger.AsRefusal(err); refusal == nil || refusal.Rule != ledger.RuleReplay {
		t.Errorf("got %v", err)
	}
}
