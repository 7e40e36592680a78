package payout_test

import (
	"fmt"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestAnAmountWithASymbol(t *testing.T) {
	for _, c := range []struct {
		symbol payout.Symbol
		amount string
		want   utxo.Amount
	}{
		{"PTS", "50 pts", 50}, {"PTS", "1 000PTS", 1000}, {"PTS", "PTS 50", 50}, {"PTS", "50 GTC", 50}, {"PTS", "50", 50},
		{"$", "$50", 50}, {"🌮", "3🌮", 3}, {"K", "5 K", 5},
		{"K", "5k", 0}, {".5", "5.5", 0}, {"W3", "W350", 0}, {"PTS", "1,000 PTS", 0}, {"PTS", "50 USD", 0}, {"P.S", "50 PTS", 0}, {"", "50 PTS", 0},
	} {
		if got, err := c.symbol.ParseAmount(c.amount); got != c.want || (err == nil) != (c.want != 0) {
			t.Errorf("%q under %q: %d, %v", c.amount, c.symbol, got, err)
		}
	}
}

func TestAListWithASymbolKeepsItsNamesAndMemos(t *testing.T) {
	for file, want := range map[string]string{
		"ann,5 PTS,pts\npts,6pts":               "[{ann 5 pts} {pts 6 }]",
		"Name;Hours;Pts\nann;3;40":              "[{ann 40 }]",
		"to,amount,memo\nann,5,was 7 PTS":       "[{ann 5 was 7 PTS}]",
		"- ann: **5 PTS** for docs\n- ben 6pts": "[{ann 5 for docs} {ben 6 }]",
		"@ann 5 for #7 PTS":                     "[{ann 5 for #7 PTS}]",
		"Fund/pool,5 PTS\nann,6\nTotal,11 PTS":  "[{fund/pool 5 } {ann 6 }]",
		"- fund/pool: 5":                        "[{fund/pool 5 }]",
	} {
		if list, err := payout.Symbol("PTS").Parse(textfile.Text{Content: file}, payout.Picks{}); err != nil || fmt.Sprint(list.Payments) != want {
			t.Errorf("%q: %v, %v", file, list, err)
		}
	}
}
