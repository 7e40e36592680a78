package wallet

import (
	"context"
	"crypto"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Register proposes the user's first key, which it makes if need be. A user who
// has registered that key already gets a result that says it has landed.
func (w *Wallet) Register(ctx context.Context) (*outbox.Result, error) {
	chosen, err := w.Routes.Chosen()
	if err != nil {
		return nil, err
	}
	w.User.ClaimLogin(ctx, false)
	name, err := w.User.Name(ctx)
	if err != nil {
		return nil, err
	}
	if registered, found := w.Ledger.State.Keys.Get(name); found {
		return w.registeredAlready(ctx, name, registered)
	}
	if err := w.User.RevealKey(ctx); err != nil {
		return nil, err
	}
	if err := w.User.CheckNoOldName(name); err != nil {
		return nil, err
	}
	path := w.User.KeyFile
	if path == "" {
		path, err = keyfile.DefaultPath()
	} else {
		_, err = w.User.OpenKey(ctx, path) // a file that the user names must exist
	}
	if err != nil {
		return nil, err
	}
	coin, paid, err := w.paidCoin(ctx, name)
	if err != nil {
		return nil, err
	}
	key, err := w.User.NewKey(ctx, path, "Register "+name)
	if err != nil {
		return nil, err
	}
	if paid && chosen.Origin() == proposal.PullRequest {
		return w.registerPaid(ctx, name, key.Public, coin)
	}
	content := txbody.Slip{Kind: txbody.SlipRegister, From: name, Key: key.Public, Coin: coin}
	return w.submitKey(ctx, chosen, content, key.Signer, func() (draft.Draft, error) {
		return draft.Register(w.Ledger.State, name, key.Public)
	})
}

func (w *Wallet) registeredAlready(
	ctx context.Context, name string, registered txbody.PublicKey,
) (*outbox.Result, error) {
	key, err := w.User.Locate(ctx, registered)
	if err != nil || key.Public != registered {
		refusal := ledger.Refuse(ledger.RuleRegistered,
			"%s is registered already, with the key %s, which is not at hand", name, registered)
		refusal.Hint = "copy that key to this machine; " +
			"`gitcoin rotate-key` replaces it, and `gitcoin recover-key` does if it is lost"
		return nil, refusal
	}
	if w.User.KeyFile != "" {
		err = w.User.Remember(ctx, key)
	}
	return landedAlready(ledger.KindRegister, "register: "+name), err
}

// paidCoin returns a coin that spares a name the vote on its key, if it has one.
func (w *Wallet) paidCoin(ctx context.Context, name string) (coin utxo.Hash, paid bool, err error) {
	if w.Ledger.State.Unbound(name) {
		w.Console.Say("%s was paid before the ledger moved, "+
			"so this needs the high quorum to sign that you are that person.", name)
		return utxo.Hash{}, false, nil
	}
	if !w.Ledger.State.Policy.PaidRegistration {
		return utxo.Hash{}, false, nil
	}
	index, err := w.Ledger.Index(ctx)
	if err != nil {
		return utxo.Hash{}, false, err
	}
	coins := index.Coins(name)
	if len(coins) == 0 {
		w.Console.Say("%s has not been paid yet, so the council votes on this. "+
			"After a payment, `gitcoin register` needs no vote.", name)
		return utxo.Hash{}, false, nil
	}
	w.Console.Say("%s has been paid, so this needs no vote.", name)
	return coins[0].ID, true, nil
}

// registerPaid makes the pull request for a key with a coin. If the user asked for that
// key before they were paid, the pull request that waits for votes gets the coin.
func (w *Wallet) registerPaid(
	ctx context.Context, name string, key txbody.PublicKey, coin utxo.Hash,
) (*outbox.Result, error) {
	d, err := draft.RegisterPaid(w.Ledger.State, name, key, coin)
	if err != nil {
		return nil, err
	}
	r, err := w.Submit(ctx, d)
	if err != nil || !r.Resumed || !w.Routes.Pulls.Opens() {
		return r, err
	}
	if asked, err := txbody.ParseKeyChange(r.Body); err == nil && asked.NamesCoin() {
		return r, nil
	}
	if err := w.Ledger.Session.Client.EditPull(ctx, r.Number, d.Title, d.Body); err != nil {
		return nil, console.Retry(err)
	}
	r.Body = d.Body
	return r, w.Follower.Update(ctx, r)
}

// Rotate has the user's key sign for the one in a file, which it makes if need be.
//
// No file is moved, replaced or removed. The ledger says which key is in force
// and the wallet finds that one, so a failure at any point loses neither.
func (w *Wallet) Rotate(ctx context.Context, path string) (*outbox.Result, error) {
	chosen, err := w.Routes.Chosen()
	if err != nil {
		return nil, err
	}
	if err := w.User.FindKey(ctx); err != nil {
		return nil, err
	}
	name, key, err := w.User.Successor(ctx, path, "Replace the key of ")
	if err != nil {
		return nil, err
	}
	old, err := w.User.Unlock(ctx)
	if err != nil {
		return nil, err
	}
	content := txbody.Slip{Kind: txbody.SlipRotate, From: name, Key: key.Public}
	r, err := w.submitKey(ctx, chosen, content, old, func() (draft.Draft, error) {
		return draft.Rotate(w.Ledger.State, w.Ledger.Chain.Tip(), name, key.Public, old)
	})
	if err != nil {
		return nil, err
	}
	w.Console.Say("The old key stays in %s, and is in force until this lands.", w.User.KeySource())
	return r, w.approveOwn(ctx, r)
}

// Recover asks the validators to replace a lost key by the one in a file, which it makes if need be.
func (w *Wallet) Recover(ctx context.Context, path string) (*outbox.Result, error) {
	chosen, err := w.Routes.Chosen()
	if err != nil {
		return nil, err
	}
	w.User.ClaimLogin(ctx, true)
	name, err := w.User.Name(ctx)
	if err != nil {
		return nil, err
	}
	state := w.Ledger.State
	if w.User.FindKey(ctx) == nil {
		w.Console.Warn("the registered key is in %s; if you can unlock it, `gitcoin rotate-key` needs no vote",
			w.User.KeySource())
	} else if isVoter(state, name) && vote.NeedsEveryKey(&state.Registers) {
		w.Console.Warn("this cannot pass unless the lost key is found: "+
			"every voter must sign a recovery here, and %s is one", name)
	}
	preview.Suspensions(w.Console.Log, w.Ledger, name)
	_, key, err := w.User.Successor(ctx, path, "Ask the validators to replace the lost key of ")
	if err != nil {
		return nil, err
	}
	content := txbody.Slip{Kind: txbody.SlipRecover, From: name, Key: key.Public}
	return w.submitKey(ctx, chosen, content, key.Signer, func() (draft.Draft, error) {
		return draft.Recover(state, name, key.Public)
	})
}

// submitKey proposes a key in the form that a route takes: as a slip with a signer, or as the pull
// request that it drafts.
func (w *Wallet) submitKey(
	ctx context.Context, chosen route.Route, content txbody.Slip, signer crypto.Signer,
	pull func() (draft.Draft, error),
) (*outbox.Result, error) {
	if chosen.Origin() != proposal.PullRequest {
		return w.submitSlip(ctx, content, func(*ledger.Verdict) (crypto.Signer, error) { return signer, nil })
	}
	d, err := pull()
	if err != nil {
		return nil, err
	}
	return w.Submit(ctx, d)
}
