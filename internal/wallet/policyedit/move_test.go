package policyedit_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
)

func TestMoveReadsAnAddressAsPeopleCopyIt(t *testing.T) {
	now := ledger.DefaultPolicy()
	now.LedgerID = "x"
	for _, c := range []struct{ kind, address, want string }{
		{"", "Codeberg.org/Club/ledger.git", "https://codeberg.org/Club/ledger (Gitea or Forgejo)"},
		{"Forgejo", " https://git.example:443/git/club/ledger/?tab=x ", "https://git.example/git/club/ledger (Gitea or Forgejo)"},
		{"gitea", "http://127.0.0.1:3000/a/b", "http://127.0.0.1:3000/a/b (Gitea or Forgejo)"},
		{"", "https://gitlab.com/a/b/c", "https://gitlab.com/a/b/c (no forge)"},
		{"none", "", "no forge"},
		{"", "", "nothing says what kind"},
		{"gitlab", "https://gitlab.example/a/b", "a ledger runs with none"},
		{"gitea", "", "has no address"},
		{"gitea", "https://git.example", "not the web address"},
		{"gitea", "git@git.example:club/ledger.git", "not the web address"},
		{"gitea", "https://alice:secret@git.example/club/ledger", "not the web address"},
		{"github", "https://codeberg.org/club/ledger", "does not run as"},
		{"", "https://www.github.com/club/ledger", "is on GitHub already"},
	} {
		next, err := policyedit.Move(now, c.kind, c.address)
		if err == nil && (next.Where() != c.want || next.Moves != 1) || err != nil && (!strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%q, %q: %s, %v; want %s", c.kind, c.address, next.Where(), err, c.want)
		}
	}
}
