package ledger

import "github.com/gitcoin/gitcoin/pkg/txbody"

// An Account is someone as the forge vouches for them. ID is 0 if unknown.
type Account struct {
	Login string
	ID    int64
}

// unbound stands in accounts.json for a name that has come through a move, and
// that no account on the new host has shown to be its own.
const unbound int64 = 0

// Unbound reports whether a move has kept a name for its holder, who has yet to take it.
func (r *Registers) Unbound(name string) bool {
	id, listed := r.Accounts.Get(name)
	return listed && id == unbound
}

// Identify returns the name under which an account holds coins and votes.
// Where a name is bound to an id, the id decides, because logins change hands.
func (r *Registers) Identify(a Account) (string, error) {
	if a.ID == 0 {
		return r.Keys.Spelling(a.Login), nil
	}
	if name, ok := r.Accounts.NameOf(a.ID); ok {
		return r.Keys.Spelling(name), nil
	}
	if r.Unbound(a.Login) {
		return "", r.refuseUnbound(a.Login)
	}
	if id, bound := r.Accounts.Get(a.Login); bound {
		return "", Refuse(RuleAccount, "on this ledger the name %s belongs to account %d, and not to account %d", a.Login, id, a.ID)
	}
	return r.Keys.Spelling(a.Login), nil
}

func (r *Registers) refuseUnbound(name string) error {
	refusal := Refuse(RuleUnbound, "the name %s is kept for whoever had it before the ledger moved, and is bound to no account here yet", name)
	if !r.Keys.Has(name) {
		refusal.Hint = "if it was yours, ask for it with `gitcoin register`, which takes the signed votes of the high quorum"
	}
	return refusal
}

// identify names the author. An account may ask for a key under an unbound name
// that is its login, and setKey then puts that to the high quorum.
func (t *trial) identify() (err error) {
	t.v.Author, err = t.Identify(t.author)
	if err != nil && t.Unbound(t.author.Login) && t.v.Kind.AsksForKey() {
		t.v.Author, err = t.Accounts.Spelling(t.author.Login), nil
	}
	return err
}

// bindSlip gives an unbound name to the account that posted the slip. The key
// signs that account's login, so that nobody else can post a copy.
func (t *trial) bindSlip(slip *txbody.Slip) error {
	if !t.Policy.HasForge() {
		return Refuse(RuleBind, "this ledger has no forge, and so no account to bind a name to")
	}
	if err := t.checkSlipSigned(slip); err != nil {
		return err
	}
	switch name, taken := t.Accounts.NameOf(t.author.ID); {
	case !SameName(slip.Account, t.author.Login):
		return Refuse(RuleAuthor, "ACCOUNT is %s, but %s posted it", slip.Account, t.author.Login)
	case !t.Unbound(slip.From):
		return Refuse(RuleBind, "the name %s does not wait for an account", t.v.Author)
	case taken && t.author.ID != 0:
		return Refuse(RuleBind, "the account %s has the name %s on this ledger already", slip.Account, name)
	}
	if err := t.checkPolicyKept(slip.After, "the ledger's home", func(then Policy) bool { return then.Moves == t.Policy.Moves }); err != nil {
		return err
	}
	return t.bind()
}

// bind ties the author's name to the author's account.
func (t *trial) bind() error {
	t.v.Accounts = new(t.Accounts.With(t.v.Author, t.author.ID))
	if !t.v.Accounts.fits(idWidth, FormatAccounts) {
		return Refuse(RuleTooLarge, "the list of accounts would pass %d bytes", MaxListSize)
	}
	return nil
}
