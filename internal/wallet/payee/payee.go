// Package payee turns what a user types, a login or the address of a thread,
// into the name that the ledger will pay.
//
// It keeps no state and writes nothing. It calls view for the ledger and the
// forge's accounts, and console to warn.
package payee

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Resolver finds names on one ledger.
type Resolver struct {
	Ledger  *view.View
	Console *console.Console
}

// Resolve returns an order's payments under the names that the ledger knows
// their recipients by, or an error that lists each one who does not exist.
func (r *Resolver) Resolve(ctx context.Context, o pay.Order) ([]txbody.Payment, error) {
	if err := r.checkNames(o); err != nil {
		return nil, err
	}
	var users []forge.User
	if !o.Resolved {
		var err error
		users, err = r.lookUp(ctx, o.Payments)
		if err != nil {
			return nil, err
		}
	}

	state := r.Ledger.State
	payments := slices.Clone(o.Payments)
	var faults []error
	for i, p := range payments {
		if utxo.IsBounty(p.To) {
			e, err := bounty.Find(state, p.To, r.Ledger.Now())
			if err != nil {
				return nil, fmt.Errorf("%s%w", o.Place(i), err)
			}
			payments[i].To = e.Account
			continue
		}
		name := state.Spelling(p.To)
		if users != nil && !utxo.IsFund(name) {
			var err error
			name, err = r.nameOf(p.To, users[i])
			if err != nil {
				faults = append(faults, fmt.Errorf("%s%w", o.Place(i), err))
				continue
			}
		}
		payments[i].To = name
		if state.CanSpend(name) {
			continue
		}
		if near := r.Ledger.Suggest(name); near != "" {
			r.Console.Warn("%s%s has no key on this ledger%s", o.Place(i), name, near)
		}
	}
	if faults != nil {
		return nil, console.Refuse(errors.Join(faults...),
			"check the spelling; %s sent to a free login go to whoever takes it", r.Ledger.Coins())
	}
	return payments, nil
}

// SayKeyless names the recipients who have no key, but for those whom [Resolver.Resolve] has warned of.
func (r *Resolver) SayKeyless(payments []txbody.Payment) {
	state := r.Ledger.State
	var keyless []string
	for _, p := range payments {
		if state.AwaitsKey(p.To) && r.Ledger.Suggest(p.To) == "" {
			keyless = append(keyless, p.To)
		}
	}
	if keyless != nil && !state.Policy.RegisteredRecipientsOnly {
		r.Console.Say("No key yet for %s: coins wait until their owner runs `gitcoin register`.", console.Some(keyless))
	}
}

// checkNames lists each payment to a name that this ledger cannot have, or to a fund that it has not.
func (r *Resolver) checkNames(o pay.Order) error {
	var faults []error
	for i, p := range o.Payments {
		if utxo.IsBounty(p.To) {
			continue // its id may be short
		}
		err := r.Ledger.State.Policy.CheckOwner(p.To)
		if utxo.IsFund(p.To) {
			_, err = r.Ledger.FindFund(p.To)
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s%w", o.Place(i), err))
		}
	}
	return errors.Join(faults...)
}

// lookUp returns the account of each recipient, the zero User for a login that
// nobody has, or nil if the forge cannot be asked.
func (r *Resolver) lookUp(ctx context.Context, payments []txbody.Payment) ([]forge.User, error) {
	// GitHub answers 60 requests an hour that have no token.
	const mostWithoutToken = 10
	if r.Ledger.Session == nil || !r.Ledger.State.Policy.HasForge() {
		return nil, nil
	}
	if r.Ledger.HasToken() {
		return r.askForge(ctx, payments)
	}
	reachable := r.Ledger.NeedAPI() == nil
	if !reachable || len(payments) > mostWithoutToken {
		r.Console.Warn("with no token, nothing has checked that the recipients exist")
		return nil, nil
	}
	users, err := r.askForge(ctx, payments)
	if err != nil {
		r.Console.Warn("nothing has checked that the recipients exist: %v", err)
		return nil, nil
	}
	return users, nil
}

func (r *Resolver) askForge(ctx context.Context, payments []txbody.Payment) ([]forge.User, error) {
	const atOnce = 8
	users := make([]forge.User, len(payments))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i, p := range payments {
		if utxo.IsFund(p.To) || utxo.IsBounty(p.To) {
			continue
		}
		group.Go(func() error {
			var err error
			users[i], err = r.account(ctx, p.To)
			return err
		})
	}
	return users, group.Wait()
}

// account returns the zero User for a login that nobody has.
func (r *Resolver) account(ctx context.Context, login string) (forge.User, error) {
	user, err := r.Ledger.Session.Client.User(ctx, login)
	if errors.Is(err, forge.ErrNotFound) {
		return forge.User{}, nil
	}
	return user, err
}

// nameOf returns the name to pay, for a login and the account that has it now.
func (r *Resolver) nameOf(login string, user forge.User) (string, error) {
	state := r.Ledger.State
	bound, isBound := state.Accounts.Get(login)
	name, err := state.Identify(ledger.Account(user))
	switch {
	case state.Unbound(login) && (user.ID == 0 || err != nil):
		r.Console.Warn("%s names whoever had that login before the ledger moved, and they get the %s; "+
			"nothing shows yet who they are here", login, r.Ledger.Coins())
	case state.Unbound(login):
		return "", fmt.Errorf("%s could mean two holders: whoever had that name before the ledger moved, "+
			"or %s, who has that login now", login, name)
	case isBound && user.ID == 0:
		r.Console.Warn("nobody has the login %s now; on this ledger it names account %d, "+
			"which was renamed or deleted, and which gets the %s", login, bound, r.Ledger.Coins())
	case isBound && err != nil:
		r.Console.Warn("the login %s now belongs to account %d, but on this ledger it names account %d, "+
			"which gets the %s", login, user.ID, bound, r.Ledger.Coins())
	case isBound && user.ID != bound:
		return "", fmt.Errorf("%s could mean two holders: account %d, which has that name on this ledger, "+
			"or %s, who has that login now", login, bound, name)
	case user.ID == 0:
		return "", fmt.Errorf("nobody has the login %s%s", login, r.Ledger.Suggest(login))
	default:
		r.sayIfRenamed(login, name)
		return name, err
	}
	return state.Keys.Spelling(login), nil
}

func (r *Resolver) sayIfRenamed(login, name string) {
	if !ledger.SameName(name, login) {
		r.Console.Say("%s is %s on this ledger, and is paid under that name.", login, name)
	}
}

// Holder returns the name on the ledger of whoever a login means, for showing
// their coins. Where the forge cannot say, that is the login.
func (r *Resolver) Holder(ctx context.Context, login string) string {
	state := r.Ledger.State
	if r.Ledger.NeedAPI() == nil && !state.Keys.Has(login) {
		if user, err := r.Ledger.Session.Client.User(ctx, login); err == nil {
			if name, err := state.Identify(ledger.Account(user)); err == nil {
				return name
			}
		}
	}
	return state.Keys.Spelling(login)
}
