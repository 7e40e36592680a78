package payout_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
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
		"[J.Doe](github.com/x),5":     "[{x 5 }]",
		"Reward 50 to j.doe\nbob,5\n": "line 1",
	} {
		l, err := payout.Parse(textfile.Text{Content: list}, payout.Picks{})
		if err == nil && fmt.Sprint(l.Payments) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, %v; want %s", list, l, err, want)
		}
	}
}

func TestAWordWithADotIsNobodyWhereNoNameHasOne(t *testing.T) {
	onGitHub := ledger.DefaultPolicy()
	for _, list := range []string{"Node.js\nbob,5", "Node.js tbd\nbob,5", "Budget 500 for Node.js\nbob,5", "- bob: 5\nexample.org"} {
		if l, err := payout.ParseFor(onGitHub, textfile.Text{Content: list}, payout.Picks{}); err != nil || fmt.Sprint(l.Payments) != "[{bob 5 }]" {
			t.Errorf("on GitHub, %q gives %v, %v", list, l, err)
		}
		if l, err := payout.ParseFor(onGitHub.On(ledger.Gitea), textfile.Text{Content: list}, payout.Picks{}); err == nil {
			t.Errorf("on Gitea, %q gives %v, and leaves out what could be a recipient", list, l)
		}
	}
}
