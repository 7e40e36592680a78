package wallet

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// bobsWallet opens a ledger that has no remote.
func bobsWallet(t *testing.T, l *lt.Ledger, branch string) *Wallet {
	o := Options{Dir: l.Save(), Login: "bob", KeyFile: filepath.Join(t.TempDir(), "seed"), Branch: branch, Prompt: terminal.NewPrompt(strings.NewReader(""), io.Discard), Log: io.Discard}
	o.Prompt.Yes = true
	lt.Must(0, os.WriteFile(o.KeyFile, []byte(base64.RawURLEncoding.EncodeToString(lt.Key("bob").Seed())), 0o600))(t)
	w := lt.Must(Open(t.Context(), o))(t)
	t.Cleanup(func() { lt.Must(0, w.Close())(t) })
	return w
}

var rent = pay.Order{ID: "rent", Payments: []txbody.Payment{{To: "carol", Amount: 100}}}

func TestReplacementSpendsTheSameCoins(t *testing.T) {
	l := lt.New(t, lt.Config{})
	first := lt.Must(bobsWallet(t, l, "first").Send(t.Context(), rent))(t)
	l.Land(l.Pay("alice", "bob", 100, "a coin that fits better"))
	second := lt.Must(bobsWallet(t, l, "second").Send(t.Context(), rent))(t)
	before, after := lt.Must(txbody.Parse(first.Body))(t).Inputs, lt.Must(txbody.Parse(second.Body))(t).Inputs
	if second.Resumed || !slices.Equal(before, after) {
		t.Errorf("resumed: %v; the first spends %v, and the second %v", second.Resumed, before, after)
	}
}

// A hook is a log that does something at its first line.
type hook struct{ do func() }

func (h *hook) Write(line []byte) (int, error) {
	if do := h.do; do != nil {
		h.do = nil
		do()
	}
	return len(line), nil
}

func TestSecondSendWaitsForTheFirst(t *testing.T) {
	l := lt.New(t, lt.Config{})
	first, second := bobsWallet(t, l, "first"), bobsWallet(t, l, "second")
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	var said strings.Builder
	second.Console.Log = io.MultiWriter(&said, &hook{giveUp})

	// At its preview the first has picked its coins, and written nothing.
	var err error
	first.Console.Log = &hook{func() { _, err = second.Send(ctx, rent) }}
	lt.Must(first.Send(t.Context(), rent))(t)
	if !errors.Is(err, context.Canceled) || !strings.HasPrefix(said.String(), "Waiting for another payment") {
		t.Errorf("the second says %q, and ends with %v", &said, err)
	}
}
