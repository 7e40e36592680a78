// Package identity says who the user is, and holds their key.
//
// It owns the user's account, their name on the ledger, and the key once it is
// unlocked. It calls view for the ledger, keyfile for keys, and console to ask.
package identity

import (
	"context"
	"crypto"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// ErrNoLogin means that nothing says who the user is.
var ErrNoLogin = hint.With(errors.New("cannot tell who you are"),
	"name your login with --from; or on GitHub run `gh auth login`, and on Gitea set GITEA_SERVER_URL and GITEA_TOKEN")

// A User is whoever runs the command. Each thing about them is found when it is first needed.
type User struct {
	Ledger  *view.View
	Console *console.Console

	// Login defaults to the token's account, or else to the owner of the key.
	Login string
	// KeyFile defaults to wherever the registered key is found.
	KeyFile string
	// Fund is the account of a fund whose coins the user spends, in place of their own.
	Fund string

	account ledger.Account
	// claimed is a name that a move has kept, while the user asks for it.
	claimed  string
	key      *keyfile.Key
	unlocked crypto.Signer
	// opened has each key file that has been read, by its path.
	opened map[string]*keyfile.Key
}

// Account returns the user's account on the forge. It is zero until [User.Name] has been called.
func (u *User) Account() ledger.Account { return u.account }

// Name returns the user's name on the ledger, which outlives a change of login.
func (u *User) Name(ctx context.Context) (string, error) {
	if u.claimed != "" {
		return u.claimed, nil
	}
	if u.account.Login == "" {
		account, err := u.findAccount(ctx)
		if err != nil {
			return "", err
		}
		u.account = account
	}
	return u.Ledger.State.Identify(u.account)
}

func (u *User) findAccount(ctx context.Context) (ledger.Account, error) {
	if u.Ledger.HasToken() {
		return u.accountOfToken(ctx)
	}
	login := u.Login
	if login == "" {
		if err := u.RevealKey(ctx); err != nil {
			return ledger.Account{}, err
		}
		login = u.ownerOfKey()
	}
	if login == "" {
		return ledger.Account{}, ErrNoLogin
	}
	return ledger.Account{Login: login}, nil
}

// accountOfToken returns the token's account, unless the user has named someone else.
func (u *User) accountOfToken(ctx context.Context) (ledger.Account, error) {
	me, err := u.Ledger.Session.Me(ctx)
	if err != nil {
		return ledger.Account{}, err
	}
	name, _ := u.Ledger.State.Accounts.NameOf(me.ID)
	if u.Login == "" || ledger.SameName(u.Login, me.Login) || ledger.SameName(u.Login, name) {
		return ledger.Account(me), nil
	}
	_, err = u.Ledger.State.Identify(ledger.Account{Login: u.Login, ID: me.ID})
	if IsUnbound(err) {
		return ledger.Account{}, err
	}
	err = fmt.Errorf("the token from %s is that of %s, and the proposal must come from %s",
		u.Ledger.Session.Token.Source, me.Login, u.Login)
	return ledger.Account{}, hint.With(err, "use a token of %s", u.Login)
}

// ownerOfKey returns who has registered the named key or the default one, or
// else the one holder whose key is kept beside that, as after a rotation. It asks
// nothing, so call [User.RevealKey] first.
func (u *User) ownerOfKey() string {
	keys := u.Ledger.State.Keys
	path := u.KeyFile
	if path == "" {
		path, _ = keyfile.DefaultPath() // without one, no key is loaded
	}
	key := u.opened[path]
	if key == nil {
		key, _ = keyfile.Load(path) // what cannot be read has no owner
	}
	if key != nil {
		if name, registered := keys.NameOf(key.Public); registered {
			return name
		}
	}
	if u.KeyFile != "" {
		return ""
	}
	var owner string
	for _, key := range keyfile.Stored() {
		name, registered := keys.NameOf(key.Public)
		if !registered {
			continue
		}
		if owner != "" && owner != name {
			return ""
		}
		owner = name
	}
	return owner
}

// Payer returns whose coins the user spends: their own, or those of a fund that they sign for.
func (u *User) Payer(ctx context.Context) (string, error) {
	name, err := u.Name(ctx)
	if err != nil || u.Fund == "" {
		return name, err
	}
	fund, err := u.Ledger.FindFund(u.Fund)
	if err != nil {
		return "", err
	}
	if !fund.Has(name) {
		return "", ledger.Refuse(ledger.RuleNotSigner, "%s is no signer of %s, whose signers are %s",
			name, fund.Account(), console.Some(fund.Signers))
	}
	return fund.Account(), nil
}

// Wrote reports whether a slip is the user's. [User.Name] must have found them.
func (u *User) Wrote(s *txbody.Slip) bool { return MayPost(u.Ledger.State, u.account, s) }

// MayPost reports whether an account is the one that may post a slip.
func MayPost(state *ledger.State, a ledger.Account, s *txbody.Slip) bool {
	if s.Account != "" {
		return ledger.SameName(a.Login, s.Account)
	}
	name, err := state.Identify(a)
	if IsUnbound(err) && ledger.Kind(s.Kind).AsksForKey() {
		name = a.Login
	}
	return ledger.SameName(name, s.From)
}
