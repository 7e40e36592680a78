package bitcoin

import (
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

func TestMarksWithoutKeysAreJudgedByTheirTxids(t *testing.T) {
	read := func(name string) gitmark.Trail { return faulttest.Must(ReadFile("../gitmark/testdata/" + name)) }
	keyed := read("odd-start.txo.json")
	for name, c := range map[string]struct {
		change  func(*gitmark.Trail)
		rebuilt string
	}{
		"three marks":      {func(*gitmark.Trail) {}, "3"},
		"one mark":         {func(t *gitmark.Trail) { *t = t.Prefix(1) }, "1"},
		"no whole key":     {func(t *gitmark.Trail) { t.Base = nil }, "3"},
		"no start":         {func(t *gitmark.Trail) { t.Start = nil }, "2"},
		"a key, then none": {func(t *gitmark.Trail) { t.Marks[1].Key = keyed.Marks[1].Key }, "1"},
	} {
		t.Run(name, func(t *testing.T) {
			trail := read("odd-start-keyless.blocktrails.json")
			c.change(&trail)
			r := faulttest.Must(Verifier{}.Verify(t.Context(), trail))
			counted := func(check report.Check) bool {
				return check.Name == "txids" && strings.HasPrefix(check.Detail, c.rebuilt)
			}
			if !r.Valid || r.Form != gitmark.HashedHex || r.Commit != nil || !slices.ContainsFunc(r.Checks, counted) {
				t.Errorf("want %s txids rebuilt, and no claim about the chain: %+v", c.rebuilt, r)
			}
			for i, mark := range trail.Marks {
				mark.Commit[0]++
				if faulttest.Must(Verifier{}.Verify(t.Context(), trail)).Valid {
					t.Errorf("valid with another commit in mark %d", i+1)
				}
				mark.Commit[0]--
			}
		})
	}

	lone := read("odd-start-keyless.blocktrails.json").Prefix(1)
	lone.Start.Amount = lone.Marks[0].Amount - 1 // no spend makes coins
	wantFailed(t, Verifier{}, lone, "txids", "mark 1 ")
	lone.Start = nil
	wantFailed(t, Verifier{}, lone, "txids", "does not name the output")
}
