package wallet

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Payee returns the ledger's spelling of a name that a stranger asks to have
// paid. If the ledger cannot be sure to pay that very name, the error has the
// mark of [hint.Refused].
func (w *Wallet) Payee(ctx context.Context, name string) (string, error) {
	refuse := func(format string, args ...any) (string, error) { return "", hint.Refused(fmt.Errorf(format, args...)) }
	switch known := w.State.CanSpend(name); {
	case utxo.IsFund(name) && !known:
		return refuse("there is no %s on this ledger", name)
	case !known && w.State.Policy.RegisteredRecipientsOnly:
		return refuse("%s has no key yet, and this ledger pays only those who have one", name)
	case !known && w.State.Policy.CheckName(name) != nil:
		return refuse("%s cannot be a name on this ledger", name)
	case !known && !w.hasToken():
		return refuse("%s has no key yet, and with no token or no network nothing shows that the login exists", name)
	case utxo.IsFund(name), !w.hasToken(), !w.State.Policy.HasForge():
		return w.State.Spelling(name), nil
	}
	user, err := w.Session.Client.User(ctx, name)
	if err != nil && !errors.Is(err, forge.ErrNotFound) {
		return "", again(err)
	}
	if other, bound := w.State.Accounts.NameOf(user.ID); bound && user.ID != 0 && !ledger.SameName(other, name) {
		return refuse("the account with the login %s is %s on this ledger", name, other)
	}
	if name, err = w.nameOf(name, user); err != nil {
		return "", hint.Refused(err)
	}
	return name, nil
}

// Payer returns whose coins the user spends: their own, or those of a fund that they sign for.
func (w *Wallet) Payer(ctx context.Context) (string, error) { return w.payer(ctx) }
