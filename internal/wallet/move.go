package wallet

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Move is [Wallet.Propose] for a policy that takes the ledger elsewhere. To a file,
// it needs nothing of the old home, nor any policy that allows slips.
func (w *Wallet) Move(ctx context.Context, edit Edit) (*outbox.Result, error) {
	state := w.Ledger.State
	if w.outbox.Out == "" {
		if !state.HasPolicy || !state.Policy.AutoMerge {
			return nil, console.Refuse(errors.New("maintainers merge on this ledger, and a move needs a block"),
				"write it as a slip, with --out move.slip")
		}
		return w.Propose(ctx, edit)
	}
	now := state.Policy
	var err error
	now.LedgerID, err = state.LedgerID()
	if err != nil {
		return nil, err
	}
	next, err := edit(now)
	if err != nil {
		return nil, err
	}
	return w.proposePolicySlip(ctx, next)
}

// checkNothingLater keeps a voter from signing for a move that might leave blocks
// behind. With the old home gone, no copy is known to be the latest, and all that
// the judge can hold the mover to is the commit that the slip names.
func checkNothingLater(l *view.View, move *txbody.Slip) error {
	after, err := object.ParseID(move.After)
	if err != nil {
		return err
	}
	same, err := inspect.SameLedger(l.Clone.Repo, after, l.Chain.Tip())
	if same || err != nil {
		return err
	}
	err = fmt.Errorf("the move starts from the block %s, and this clone has later ones, up to %s, "+
		"which could be left behind", after.Short(), l.Chain.Tip().Short())
	return console.Refuse(err, "share this clone's blocks, and have the move written again from them")
}

// Bind ties the name that a move has kept for the user to their account on the
// new host. Login names that account where there is no token to tell it.
func (w *Wallet) Bind(ctx context.Context, login string) (*outbox.Result, error) {
	if policy := w.Ledger.State.Policy; policy.Moves == 0 || !policy.HasForge() {
		return nil, console.Refuse(errors.New("this ledger has not moved to a forge, so no name waits for an account"),
			"if it has just moved, point this clone there with `git remote set-url origin URL`")
	}
	name, err := w.User.ClaimName(ctx, login)
	if err != nil {
		return nil, err
	}
	account := w.User.Account()
	content := txbody.Slip{Kind: txbody.SlipBind, From: name, Account: account.Login}
	if id, _ := w.Ledger.State.Accounts.Get(name); id != 0 && id == account.ID {
		return landedAlready(ledger.KindBind, content.Title()), nil
	}
	if err := w.User.FindKey(ctx); err != nil {
		return nil, err
	}
	if err := w.warnBeforeBinding(ctx, name, account.Login); err != nil {
		return nil, err
	}
	return w.proposeSlip(ctx, content, "Is that your account?")
}

// warnBeforeBinding tells of the payments that the move has dropped, and of coins that binding puts out of reach.
func (w *Wallet) warnBeforeBinding(ctx context.Context, name, login string) error {
	if !w.Ledger.State.Accounts.Has(login) {
		sum, err := w.Ledger.Balance(ctx, login)
		if err != nil {
			return err
		}
		if sum > 0 {
			w.Console.Warn("%s was paid to the name %s, and this account cannot take that once it is %s here; "+
				"only another account with the login %[2]s could", w.Ledger.Amount(sum), login, name)
		}
	}
	set, err := w.Pending.Read(ctx, pending.Filter{Name: name, Login: login})
	if err != nil {
		return console.Retry(err)
	}
	return w.warnOfLost(ctx, set)
}
