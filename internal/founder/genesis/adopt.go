package genesis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// retired names the workflows of the Python tools that none of ours replaces.
var retired = []string{"assign-validators.yml", "auto-merge.yml", "auto-pr.yml"}

// An Adoption is the proposal that moves a ledger of the Python tools onto ours.
type Adoption struct {
	draft.Draft
	Tools    workflow.Tools
	Accounts ledger.Accounts
	// Unbound is the validators and holders for whom no account was found.
	Unbound []string
	// Needed is how many of the validators must approve.
	Needed int
}

// Adopt drafts an adoption. It binds each validator and holder to the account
// that has that login now, unless accounts is nil.
func Adopt(ctx context.Context, c *chain.Chain, accounts forge.Accounts, named *workflow.Tools) (*Adoption, error) {
	state, err := c.State()
	if err != nil {
		return nil, err
	}
	if state.HasPolicy {
		return nil, hint.With(fmt.Errorf("this ledger has %s, and so is adopted already", ledger.PolicyPath), "see what is left to do with `gitcoin doctor`")
	}
	tools, err := chooseTools(ctx, c.Repo, c.Tree(), named)
	if err != nil {
		return nil, err
	}
	if err := requireSound(ctx, c.Repo, c.Tip(), "see all findings with `gitcoin audit`; such a ledger can only be founded anew, with its balances as --holder shares"); err != nil {
		return nil, err
	}
	a := &Adoption{Tools: *tools, Accounts: state.Accounts, Needed: state.Policy.Quorum.Of(state.Keys.Len())}
	if err := a.bind(ctx, c, state, accounts); err != nil {
		return nil, err
	}
	policy := state.Policy
	policy.LedgerID = newLedgerID()
	a.Edits = append(workflow.Files(*tools),
		object.Edit{Path: ledger.PolicyPath, Data: ledger.FormatPolicy(policy)},
		object.Edit{Path: ledger.AccountsPath, Data: ledger.FormatAccounts(a.Accounts)})
	for _, name := range retired {
		a.Edits = append(a.Edits, object.Edit{Path: workflow.Path(name)})
	}
	a.Title, a.Body = "policy: adopt the GitCoin tools in Go", a.describe()
	return a, nil
}

func (a *Adoption) bind(ctx context.Context, c *chain.Chain, state *ledger.State, accounts forge.Accounts) error {
	names := map[string]string{}
	for coin, err := range c.Coins() {
		if err != nil {
			return err
		}
		names[ledger.Fold(coin.Owner)] = coin.Owner
	}
	for name := range state.Keys.All() {
		names[ledger.Fold(name)] = name
	}
	for _, folded := range slices.Sorted(maps.Keys(names)) {
		name := names[folded]
		if a.Accounts.Has(name) {
			continue
		}
		user, err := forge.User{}, forge.ErrNotFound
		if accounts != nil {
			user, err = accounts.User(ctx, name)
		}
		switch _, taken := a.Accounts.NameOf(user.ID); {
		case errors.Is(err, forge.ErrNotFound), err == nil && taken:
			a.Unbound = append(a.Unbound, name)
		case err != nil:
			return err
		default:
			a.Accounts = a.Accounts.With(name, user.ID)
		}
	}
	return nil
}

// describe must not name a field of a transfer, or the Python validator, which
// still judges this pull request, would take it for one.
func (a *Adoption) describe() string {
	var b strings.Builder
	fmt.Fprintf(&b, "This moves the ledger onto the GitCoin tools in Go. No coin, key or commit changes.\n\n")
	fmt.Fprintf(&b, "- The workflows are replaced by ones that run the tools of `%s`. Approved transfers will land by themselves.\n", a.Tools)
	fmt.Fprintf(&b, "- `%s` states the default rules.\n", path.Base(ledger.PolicyPath))
	fmt.Fprintf(&b, "- `%s` binds %s to account ids, for good. Check that each login still belongs to the same person.\n",
		path.Base(ledger.AccountsPath), text.Count(a.Accounts.Len(), "name"))
	if len(a.Unbound) > 0 {
		fmt.Fprintf(&b, "- Left unbound: %s.\n", text.Code(text.Cut(strings.Join(a.Unbound, ", "), 2000)))
	}
	fmt.Fprintf(&b, "\nThe Python workflows still count the votes here. It needs a comment of exactly `/approve` from %s, "+
		"and then a maintainer merges it and runs `gitcoin setup`.\n", text.Count(a.Needed, "validator"))
	return b.String()
}
