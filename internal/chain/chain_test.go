package chain_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestAnUnknownPolicyPointsToTheAudit(t *testing.T) {
	l := lt.New(t, lt.Config{})
	pushed := l.Commit([]object.Edit{{Path: ledger.PolicyPath, Data: []byte(`{"fee": 1}`)}}, "Edit by hand")
	_, err := lt.Must(chain.At(l.Repo, pushed))(t).State()
	if !errors.Is(err, ledger.ErrUpgrade) || !strings.Contains(hint.Of(err), "gitcoin repair") {
		t.Errorf("%v; hint: %s", err, hint.Of(err))
	}
}
