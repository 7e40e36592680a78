package genesis

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/worktree"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

// ParseHome returns a repository's web address as a policy has it, given that or
// the address to clone it from. Its error quotes nothing, since a token may be in it.
func ParseHome(address string) (string, error) {
	if u, err := url.Parse(strings.TrimSpace(address)); err == nil {
		home := forge.Home(forge.Origin(u.Scheme, ledger.Fold(u.Host)), u.Path)
		if home != "" && strings.Count(strings.Trim(u.Path, "/"), "/") > 0 {
			return home, nil
		}
	}
	return "", errors.New("it is not the web address of a repository")
}

// homeOf returns the web address of the remote origin, or "" if that may not be
// the ledger's: an address for SSH does not tell it, and a copy of the tools
// names where they came from.
func homeOf(ctx context.Context, tree *worktree.Tree) string {
	home, _ := ParseHome(tree.Config(ctx, "remote.origin.url"))
	if copied, err := workflow.HasSource(tree, tree.Root); copied || err != nil || (ledger.Policy{Home: home}).Host() == "github.com" {
		return ""
	}
	return home
}
