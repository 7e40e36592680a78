package payee

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Exact returns the ledger's spelling of a name that a stranger asks to have
// paid. If the ledger cannot be sure to pay that very name, the error has the
// mark of [hint.Refused].
func (r *Resolver) Exact(ctx context.Context, name string) (string, error) {
	refuse := func(format string, args ...any) (string, error) {
		return "", hint.Refused(fmt.Errorf(format, args...))
	}
	state := r.Ledger.State
	known := state.CanSpend(name)
	canAsk := r.Ledger.HasToken()
	switch {
	case !known && utxo.IsFund(name):
		return refuse("there is no %s on this ledger", name)
	case !known && state.Policy.RegisteredRecipientsOnly:
		return refuse("%s has no key yet, and this ledger pays only those who have one", name)
	case !known && state.Policy.CheckName(name) != nil:
		return refuse("%s cannot be a name on this ledger", name)
	case !known && !canAsk:
		return refuse("%s has no key yet, and with no token or no network nothing shows that the login exists", name)
	case utxo.IsFund(name), !canAsk, !state.Policy.HasForge():
		return state.Spelling(name), nil
	}
	user, err := r.account(ctx, name)
	if err != nil {
		return "", console.Retry(err)
	}
	other, bound := state.Accounts.NameOf(user.ID)
	if bound && user.ID != 0 && !ledger.SameName(other, name) {
		return refuse("the account with the login %s is %s on this ledger", name, other)
	}
	name, err = r.nameOf(name, user)
	if err != nil {
		return "", hint.Refused(err)
	}
	return name, nil
}

// Signers returns the ledger's names for the logins of those who are to sign for a fund.
func (r *Resolver) Signers(ctx context.Context, logins []string) ([]string, error) {
	if len(logins) > ledger.MaxSigners {
		return nil, ledger.Refuse(ledger.RuleFund, "a fund has at most %d signers, and this names %d",
			ledger.MaxSigners, len(logins))
	}
	var names []string
	for _, login := range logins {
		name := r.Holder(ctx, login)
		if !r.Ledger.State.Keys.Has(name) {
			err := fmt.Errorf("%s has no key on this ledger, and so cannot sign%s", name, r.Ledger.Suggest(name))
			return nil, console.Refuse(err, "have them run `gitcoin register` first")
		}
		names = append(names, name)
	}
	return names, nil
}
