package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/sync/errgroup"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// resolve returns an order's payments under the names that the ledger knows
// their recipients by, or an error that lists each one who does not exist.
func (w *Wallet) resolve(ctx context.Context, o Order) ([]txbody.Payment, error) {
	var users []forge.User
	err := w.checkNames(o)
	if err == nil && !o.Resolved {
		users, err = w.lookUp(ctx, o.Payments)
	}
	if err != nil {
		return nil, err
	}
	payments := slices.Clone(o.Payments)
	var faults []error
	var keyless []string
	for i, p := range payments {
		name := w.State.Spelling(p.To)
		if users != nil && !utxo.IsFund(name) {
			if name, err = w.nameOf(p.To, users[i]); err != nil {
				faults = append(faults, fmt.Errorf("%s%w", o.place(i), err))
				continue
			}
		}
		if payments[i].To = name; w.State.CanSpend(name) {
			continue
		}
		if near := w.Suggest(name); near != "" {
			w.Warn("%s%s has no key on this ledger%s", o.place(i), name, near)
		} else {
			keyless = append(keyless, name)
		}
	}
	if faults != nil {
		return nil, hint.Refused(hint.With(errors.Join(faults...), "check the spelling; coins sent to a free login go to whoever takes it"))
	}
	if keyless != nil && !w.State.Policy.RegisteredRecipientsOnly {
		w.say("No key yet for %s: coins wait until their owner runs `gitcoin register`.", some(keyless))
	}
	return payments, nil
}

// checkNames lists each payment to a name that this ledger cannot have, or to a fund that it has not.
func (w *Wallet) checkNames(o Order) error {
	var faults []error
	for i, p := range o.Payments {
		err := w.State.Policy.CheckOwner(p.To)
		if utxo.IsFund(p.To) {
			_, err = w.FindFund(p.To)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s%w", o.place(i), err))
		}
	}
	return errors.Join(faults...)
}

// lookUp returns the account of each recipient, the zero User for a login that
// nobody has, or nil if the forge cannot be asked.
func (w *Wallet) lookUp(ctx context.Context, payments []txbody.Payment) ([]forge.User, error) {
	// GitHub answers 60 requests an hour that have no token.
	const atOnce, withoutToken = 8, 10
	if w.Session == nil || !w.State.Policy.HasForge() {
		return nil, nil
	}
	if reachable := w.needAPI() == nil; !w.hasToken() && (!reachable || len(payments) > withoutToken) {
		w.Warn("with no token, nothing has checked that the recipients exist")
		return nil, nil
	}
	users := make([]forge.User, len(payments))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i, p := range payments {
		if utxo.IsFund(p.To) {
			continue
		}
		group.Go(func() (err error) {
			if users[i], err = w.Session.Client.User(ctx, p.To); errors.Is(err, forge.ErrNotFound) {
				return nil
			}
			return err
		})
	}
	err := group.Wait()
	if err != nil && !w.hasToken() {
		w.Warn("nothing has checked that the recipients exist: %v", err)
		return nil, nil
	}
	return users, err
}

// nameOf returns the name to pay, for a login and the account that has it now.
func (w *Wallet) nameOf(login string, user forge.User) (string, error) {
	bound, isBound := w.State.Accounts.Get(login)
	name, err := w.State.Identify(ledger.Account(user))
	switch {
	case w.State.Unbound(login) && (user.ID == 0 || err != nil):
		w.Warn("%s names whoever had that login before the ledger moved, and they get the coins; nothing shows yet who they are here", login)
	case w.State.Unbound(login):
		return "", fmt.Errorf("%s could mean two holders: whoever had that name before the ledger moved, or %s, who has that login now", login, name)
	case isBound && user.ID == 0:
		w.Warn("nobody has the login %s now; on this ledger it names account %d, which was renamed or deleted, and which gets the coins", login, bound)
	case isBound && err != nil:
		w.Warn("the login %s now belongs to account %d, but on this ledger it names account %d, which gets the coins", login, user.ID, bound)
	case isBound && user.ID != bound:
		return "", fmt.Errorf("%s could mean two holders: account %d, which has that name on this ledger, or %s, who has that login now", login, bound, name)
	case user.ID == 0:
		return "", fmt.Errorf("nobody has the login %s%s", login, w.Suggest(login))
	default:
		if !ledger.SameName(name, login) {
			w.say("%s is %s on this ledger, and is paid under that name.", login, name)
		}
		return name, err
	}
	return w.State.Keys.Spelling(login), nil
}

// Suggest ends a sentence with the registered names and funds that are a typing error away from login.
func (w *Wallet) Suggest(login string) string {
	const shown = 3
	stem := func(name string) string { return ledger.Fold(strings.TrimPrefix(name, utxo.FundPrefix)) }
	distance := func(name string) int { return levenshtein.ComputeDistance(stem(name), stem(login)) }
	var near []string
	for name := range w.State.Keys.All() {
		near = append(near, name)
	}
	for _, f := range w.State.Policy.Funds {
		near = append(near, f.Account())
	}
	if near = slices.DeleteFunc(near, func(name string) bool { return distance(name) > min(2, (len(stem(login))+1)/3) }); len(near) == 0 {
		return ""
	}
	slices.SortStableFunc(near, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
	return "; did you mean " + strings.Join(near[:min(len(near), shown)], " or ") + "?"
}

// Holder returns the name on the ledger of whoever a login means, for showing
// their coins. Where the forge cannot say, that is the login.
func (w *Wallet) Holder(ctx context.Context, login string) string {
	if w.needAPI() == nil && !w.State.Keys.Has(login) {
		if user, err := w.Session.Client.User(ctx, login); err == nil {
			if name, err := w.State.Identify(ledger.Account(user)); err == nil {
				return name
			}
		}
	}
	return w.State.Keys.Spelling(login)
}
