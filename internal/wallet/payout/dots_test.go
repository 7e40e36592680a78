package payout_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

func TestLoginsWithDots(t *testing.T) {
	for list, want := range map[string]string{
		"j.doe,5\n@a.b.c,6":           "[{j.doe 5 } {a.b.c 6 }]",
		"- j.doe: 5\n- bob: 6":        "[{j.doe 5 } {bob 6 }]",
		"payouts.csv\nj.doe;5":        "[{j.doe 5 }]",
		"v1.2\nj.doe;5":               "[{j.doe 5 }]",
		"@notes.md,5":                 "[{notes.md 5 }]",
		"j.doe\nbob,5":                "line 1",
		"j.doe tbd\nbob 5":            "line 1",
		"12.5,5":                      "could be an amount",
		"j..doe,5":                    "single dots",
		"[j.doe](github.com/x),5":     "the link shows j.doe",
		"Reward 50 to j.doe\nbob,5\n": "line 1",
	} {
		l, err := payout.Parse(textfile.Text{Content: list}, payout.Picks{})
		if err == nil && fmt.Sprint(l.Payments) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, %v; want %s", list, l, err, want)
		}
	}
}
