package ledger_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
)

func TestNamesAndSymbols(t *testing.T) {
	for _, c := range []struct {
		name, symbol, unit string // no unit, if it is refused
	}{
		{"", "", "GTC"}, {"Kudos & <Friends>", "🌱", "🌱"}, {"شكرا", "$THX", "$THX"},
		{"two\nlines", "", ""}, {" padded", "", ""}, {strings.Repeat("n", 61), "", ""},
		{"", "\x1b[2J", ""}, {"", "\u202eXHT", ""}, {"", "000 GTC", ""}, {"", strings.Repeat("S", 13), ""},
	} {
		p := ledger.DefaultPolicy()
		p.LedgerID, p.Name, p.Symbol = "x", c.name, c.symbol
		got, err := ledger.ParsePolicy(ledger.FormatPolicy(p))
		if (err == nil) != (c.unit != "") || err == nil && (got.Unit() != c.unit || got.Name != c.name) {
			t.Errorf("%q, %q: %+v, %v", c.name, c.symbol, got, err)
		}
	}
}
