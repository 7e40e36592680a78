package policyedit_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
)

func TestACouncilGainsAndLosesOneName(t *testing.T) {
	for _, c := range []struct{ council, settings, want string }{
		{"alice Bob", "council+=@dave", "alice Bob dave"},
		{"alice Bob", "council-=bob council+=dave,erin expiry_hours=72", "alice dave erin"},
		{"alice Bob", "council+=BOB", "BOB is in the council already"},
		{"alice Bob", "council-=bbo", "bbo is not in the council"},
		{"alice Bob", "council+=dave council-=dave", "dave is not in the council"},
		{"alice Bob", "council+=", `"council+=" names nobody`},
		{"alice Bob", "council=alice council+=dave", "council is given twice"},
		{"alice", "council-=alice", "that leaves no council, and so gives every key a vote"},
		{"", "council+=dave", "this ledger has no council, and every key votes"},
	} {
		p := ledger.DefaultPolicy()
		p.LedgerID = "test"
		p.Council = strings.Fields(c.council)
		next, err := policyedit.Set(p, strings.Fields(c.settings))
		got := strings.Join(next.Council, " ")
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%s gives %q, want %q", c.settings, got, c.want)
		}
	}
}
