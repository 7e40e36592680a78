package holder_test

import (
	"errors"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A history can fail after a wallet has opened, so the key itself must stay locked.
func TestAnOpenWalletSignsNothingOnceTheHistoryFails(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	bob := w.wallet("bob")

	founder := w.people.Founder
	w.check(founder.Client.Protect(t.Context(), community.Branch, forge.Protection{}))
	broken := map[string][]byte{ledger.PolicyPath: []byte("{")}
	lt.Must(w.forge.Commit(founder.Token, repository, community.Branch, "Edit", broken))(t)

	_, err := bob.Send(t.Context(), pay.Order{Payments: []txbody.Payment{{To: "carol", Amount: 1}}})
	if !errors.Is(err, trust.ErrFails) {
		t.Fatalf("got %v, want %v", err, trust.ErrFails)
	}
}
