package wallet

import (
	"cmp"
	"context"
	"crypto"
	"errors"
	"fmt"
	"io"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Move is [Wallet.Propose] for a policy that takes the ledger elsewhere. With Out
// it needs nothing of the old home, nor any policy that allows slips.
func (w *Wallet) Move(ctx context.Context, edit func(ledger.Policy) (ledger.Policy, error)) (*Receipt, error) {
	if w.Out == "" && w.State.HasPolicy && w.State.Policy.AutoMerge {
		return w.Propose(ctx, edit)
	} else if w.Out == "" {
		return nil, hint.Refused(hint.With(errors.New("maintainers merge on this ledger, and a move needs a block"), "write it as a slip, with --out move.slip"))
	}
	now := w.State.Policy
	var err error
	if now.LedgerID, err = w.State.LedgerID(); err != nil {
		return nil, err
	}
	next, err := edit(now)
	if err != nil {
		return nil, err
	}
	name, err := w.Name(ctx)
	if err != nil {
		return nil, err
	}
	return w.proposeSlip(ctx, name, next)
}

// checkNothingLater keeps a voter from signing for a move that might leave blocks
// behind. With the old home gone, no copy is known to be the latest, and all that
// the judge can hold the mover to is the commit that the slip names.
func (w *Wallet) checkNothingLater(slip *txbody.Slip) error {
	after, err := object.ParseID(slip.After)
	if err != nil {
		return err
	}
	if same, err := inspect.SameLedger(w.Clone.Repo, after, w.Chain.Tip()); err != nil || same {
		return err
	}
	return hint.Refused(hint.With(fmt.Errorf("the move starts from the block %s, and this clone has later ones, up to %s, which could be left behind", after.Short(), w.Chain.Tip().Short()),
		"share this clone's blocks, and have the move written again from them"))
}

// Bind ties the name that a move has kept for the user to their account on the
// new host. Login names that account where there is no token to tell it.
func (w *Wallet) Bind(ctx context.Context, login string) (*Receipt, error) {
	if policy := w.State.Policy; policy.Moves == 0 || !policy.HasForge() {
		return nil, hint.Refused(hint.With(errors.New("this ledger has not moved to a forge, so no name waits for an account"),
			"if it has just moved, point this clone there with `git remote set-url origin URL`"))
	}
	name := w.State.Keys.Spelling(cmp.Or(w.Login, w.ownerOfKey()))
	if name == "" {
		return nil, hint.With(errors.New("cannot tell which name is yours"), "name it with --from, or its key with --key-file")
	}
	if err := w.findNewAccount(ctx, login); err != nil {
		return nil, err
	}
	content := txbody.Slip{Kind: txbody.SlipBind, From: name, Account: w.account.Login}
	if id, _ := w.State.Accounts.Get(name); id != 0 && id == w.account.ID {
		return &Receipt{Kind: ledger.KindBind, Title: content.Title(), Resumed: true, Landed: true}, nil
	}
	w.claimed = name
	if err := w.FindKey(ctx); err != nil {
		return nil, err
	}
	if err := w.warnBeforeBinding(ctx, name); err != nil {
		return nil, err
	}
	return w.submitSlip(ctx, content, func(v *ledger.Verdict) (crypto.Signer, error) {
		w.describe(w.Log, v)
		return w.agree(ctx, "Is that your account?")
	})
}

// warnBeforeBinding tells of the payments that the move has dropped, and of coins that binding puts out of reach.
func (w *Wallet) warnBeforeBinding(ctx context.Context, name string) error {
	if login := w.account.Login; !w.State.Accounts.Has(login) {
		index, err := w.Index(ctx)
		if err != nil {
			return err
		} else if sum := Sum(index.Coins(login)); sum > 0 {
			w.Warn("%s was paid to the name %s, and this account cannot take that once it is %s here; only another account with the login %[2]s could", w.Amount(sum), login, name)
		}
	}
	me := author{name: name, login: w.account.Login}
	o, err := w.gather(ctx, me)
	if err != nil {
		return again(err)
	}
	return o.warnOfLost(me)
}

// findNewAccount never takes the name for the login, which may be a stranger's there.
func (w *Wallet) findNewAccount(ctx context.Context, login string) error {
	if !w.hasToken() {
		if w.account = (ledger.Account{Login: login}); login == "" {
			return hint.With(fmt.Errorf("cannot tell your login on %s", w.State.Policy.Where()), "name it with --account")
		}
		return nil
	}
	me, err := w.me(ctx)
	if err == nil && login != "" && !ledger.SameName(login, me.Login) {
		return hint.With(fmt.Errorf("the token from %s is that of %s, and the slip must come from %s", w.Session.Token.Source, me.Login, login), "use a token of %s", login)
	}
	w.account = ledger.Account(me)
	return err
}

// claim lets the user ask for a key under their login, if that is a name which a
// move has kept, and which has a key or none as the request needs.
func (w *Wallet) claim(ctx context.Context, keyed bool) {
	if _, err := w.Name(ctx); isUnbound(err) && w.State.Keys.Has(w.account.Login) == keyed {
		w.claimed = w.State.Accounts.Spelling(w.account.Login)
	}
}

func isUnbound(err error) bool {
	r := ledger.AsRefusal(err)
	return r != nil && r.Rule == ledger.RuleUnbound
}

// checkNotWaiting stops a holder whose login has changed with the move from
// starting afresh, since an account that has registered can never bind their old name.
func (w *Wallet) checkNotWaiting(name string) error {
	if owner := w.ownerOfKey(); w.State.Policy.HasForge() && w.State.Unbound(owner) {
		return hint.Refused(hint.With(fmt.Errorf("%s has no key on this ledger, but your key is that of %s, whose name is bound to no account since the move", name, owner),
			"take it with `gitcoin bind`"))
	}
	return nil
}

// speaksFor reports whether an account is the one that may post a slip.
func (w *Wallet) speaksFor(a ledger.Account, s *slip) bool {
	if s.Kind == txbody.SlipBind {
		return ledger.SameName(a.Login, s.Account)
	}
	name, err := w.State.Identify(a)
	if isUnbound(err) && (s.Kind == txbody.SlipRegister || s.Kind == txbody.SlipRecover) {
		name = a.Login
	}
	return ledger.SameName(name, s.From)
}

func (w *Wallet) describeMove(out io.Writer, v *ledger.Verdict) {
	fmt.Fprintf(out, "%s Every balance stays. Proposals that are open then must be made again there.\n",
		terminal.PaletteFor(out).Warn("It moves the ledger to "+v.Policy.Where()+"."))
	if v.Policy.HasForge() {
		fmt.Fprintln(out, "No login or account id counts there, until its holder points their clone at the new home and runs `gitcoin bind` with their key.")
	}
	var keyless []string
	for name := range v.Accounts.All() {
		if !w.State.Keys.Has(name) {
			keyless = append(keyless, name)
		}
	}
	if keyless != nil {
		fmt.Fprintf(out, "Coins wait for %s with no key (%s). Registering one after the move takes the high quorum's signed votes.\n",
			text.Count(len(keyless), "name"), some(keyless))
	}
}

func describeClaim(out io.Writer, v *ledger.Verdict) {
	fmt.Fprintf(out, "%s Ask them by a way that you trusted before: this key gets their coins.\n",
		terminal.PaletteFor(out).Warn("Nothing shows that this is the "+v.Author+" from before the move."))
}
