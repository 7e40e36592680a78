package payout_test

import (
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

func TestOnlyRepeatsWithANewMemoAreSummedUp(t *testing.T) {
	const content = "bob,1,aa\nbob,1,bb\nbob,1,cc\nbob,1,dd\nbob,1,ee\nbob,1,ff\nBob,1,ee\nbob,1\n"
	list, err := payout.Parse(textfile.Text{Content: content}, payout.Picks{})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"line 2 pays bob again, after line 1",
		"line 3 pays bob again, after line 1",
		"line 4 pays bob again, after line 1",
		"line 7 pays Bob again, after line 1",
		"line 8 pays bob again, after line 1",
		"someone is paid again, under another memo, in 2 more rows",
	}
	if !slices.Equal(list.Remarks, want) {
		t.Errorf("the remarks are %q", list.Remarks)
	}
}
