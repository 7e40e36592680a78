package wallet

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Register proposes the user's first key, which it makes if need be. A user who
// has registered that key already gets a receipt that says it has landed.
func (w *Wallet) Register(ctx context.Context) (*Receipt, error) {
	if err := w.CheckRoad(); err != nil {
		return nil, err
	}
	w.claim(ctx, false)
	name, err := w.Name(ctx)
	if err != nil {
		return nil, err
	}
	if registered, ok := w.State.Keys.Get(name); ok {
		key, err := w.locate(ctx, registered)
		if err != nil || key.Public != registered {
			refusal := ledger.Refuse(ledger.RuleRegistered, "%s is registered already, with the key %s, which is not at hand", name, registered)
			refusal.Hint = "copy that key to this machine; `gitcoin rotate-key` replaces it, and `gitcoin recover-key` does if it is lost"
			return nil, refusal
		}
		if w.KeyFile != "" {
			err = w.rememberKey(ctx, key)
		}
		return &Receipt{Kind: ledger.KindRegister, Title: "register: " + name, Resumed: true, Landed: true}, err
	}
	if err := w.checkNotWaiting(name); err != nil {
		return nil, err
	}
	path := w.KeyFile
	if path == "" {
		if path, err = keyfile.DefaultPath(); err != nil {
			return nil, err
		}
	} else if _, err := keyfile.Load(path); err != nil {
		return nil, err
	}
	coin, err := w.paidCoin(ctx, name)
	if err != nil {
		return nil, err
	}
	key, err := w.nextKey(ctx, path, "Register "+name)
	if err != nil {
		return nil, err
	}
	content := txbody.Slip{Kind: txbody.SlipRegister, From: name, Key: key.Public}
	if coin != nil {
		if content.Coin = coin.ID; !w.writesSlips() {
			return w.registerPaid(ctx, name, key.Public, coin.ID)
		}
	}
	return w.submitKey(ctx, content, key.signer, func() (draft.Draft, error) { return draft.Register(w.State, name, key.Public) })
}

// paidCoin returns a coin that spares a name the vote on its key, or nil.
func (w *Wallet) paidCoin(ctx context.Context, name string) (*utxo.Coin, error) {
	if w.State.Unbound(name) {
		w.say("%s was paid before the ledger moved, so this needs the high quorum to sign that you are that person.", name)
		return nil, nil
	} else if !w.State.Policy.PaidRegistration {
		return nil, nil
	}
	index, err := w.Index(ctx)
	if err != nil {
		return nil, err
	}
	coins := index.Coins(name)
	if len(coins) == 0 {
		w.say("%s has not been paid yet, so the council votes on this. After a payment, `gitcoin register` needs no vote.", name)
		return nil, nil
	}
	w.say("%s has been paid, so this needs no vote.", name)
	return &coins[0], nil
}

// registerPaid proposes a key with a coin. If the user asked for that key before
// they were paid, the pull request that waits for votes gets the coin.
func (w *Wallet) registerPaid(ctx context.Context, name string, key txbody.PublicKey, coin utxo.Hash) (*Receipt, error) {
	d, err := draft.RegisterPaid(w.State, name, key, coin)
	if err != nil {
		return nil, err
	}
	r, err := w.Submit(ctx, d)
	if err != nil || !r.Resumed || !w.hasToken() {
		return r, err
	}
	if asked, err := txbody.ParseKeyChange(r.Body); err == nil && asked.NamesCoin() {
		return r, nil
	}
	if err := w.Session.Client.EditPull(ctx, r.Pull, d.Title, d.Body); err != nil {
		return nil, again(err)
	}
	r.Body = d.Body
	return r, w.update(ctx, r)
}
