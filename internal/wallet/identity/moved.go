package identity

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
)

// After a move, the ledger keeps each name for its holder, and binds it to no account on the new host.

// IsUnbound reports whether an error says that a name is bound to no account since a move.
func IsUnbound(err error) bool {
	refusal := ledger.AsRefusal(err)
	return refusal != nil && refusal.Rule == ledger.RuleUnbound
}

// ClaimLogin lets the user ask for a key under their login, if that is a name
// which a move has kept. The name must have a key, or none, as hasKey says.
func (u *User) ClaimLogin(ctx context.Context, hasKey bool) {
	_, err := u.Name(ctx)
	if IsUnbound(err) && u.Ledger.State.Keys.Has(u.account.Login) == hasKey {
		u.claimed = u.Ledger.State.Accounts.Spelling(u.account.Login)
	}
}

// ClaimName takes the user for the holder of the name that they gave, or that
// their key has, and returns it. Login is their account on the new host, and
// may be empty if there is a token.
func (u *User) ClaimName(ctx context.Context, login string) (string, error) {
	if err := u.RevealKey(ctx); err != nil {
		return "", err
	}
	name := u.Ledger.State.Keys.Spelling(cmp.Or(u.Login, u.ownerOfKey()))
	if name == "" {
		return "", hint.With(errors.New("cannot tell which name is yours"),
			"name it with --from, or its key with --key-file")
	}
	account, err := u.newAccount(ctx, login)
	if err != nil {
		return "", err
	}
	u.account = account
	u.claimed = name
	return name, nil
}

// newAccount never takes the name for the login, which may be a stranger's on the new host.
func (u *User) newAccount(ctx context.Context, login string) (ledger.Account, error) {
	if !u.Ledger.HasToken() {
		if login == "" {
			err := fmt.Errorf("cannot tell your login on %s", u.Ledger.State.Policy.Where())
			return ledger.Account{}, hint.With(err, "name it with --account")
		}
		return ledger.Account{Login: login}, nil
	}
	me, err := u.Ledger.Me(ctx)
	if err != nil {
		return ledger.Account{}, err
	}
	if login != "" && !ledger.SameName(login, me.Login) {
		err := fmt.Errorf("the token from %s is that of %s, and the slip must come from %s",
			u.Ledger.Session.Token.Source, me.Login, login)
		return ledger.Account{}, hint.With(err, "use a token of %s", login)
	}
	return ledger.Account(me), nil
}

// CheckNoOldName stops a holder whose login has changed with the move from starting
// afresh as name, since an account that has registered can never bind their old name.
func (u *User) CheckNoOldName(name string) error {
	owner := u.ownerOfKey()
	if !u.waitsForBinding(owner) {
		return nil
	}
	err := fmt.Errorf("%s has no key on this ledger, but your key is that of %s, "+
		"whose name is bound to no account since the move", name, owner)
	return console.Refuse(err, "take it with `gitcoin bind`")
}

func (u *User) waitsForBinding(name string) bool {
	return u.Ledger.State.Policy.HasForge() && u.Ledger.State.Unbound(name)
}
