// Package wallet is what a holder does with a ledger: pay, register or replace
// a key, propose, vote and cancel.
//
// It owns the acts, each of which is one command. [Open] builds the parts that
// they are made of, one package each, and the acts call those. No part calls back.
// docs/architecture.md lists the parts, and follows a payment through them.
package wallet

import (
	"context"
	"crypto"
	"errors"
	"io"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/follow"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/bycoin"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/byid"
	"github.com/gitcoin/gitcoin/internal/wallet/payee"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Options say whose wallet to open, where, and how its proposals travel.
type Options struct {
	// These are as in [view.Options]. Out implies Offline.
	Dir     string
	Offline bool
	Posts   bool
	Mends   bool

	// These are as in [identity.User].
	Login   string
	KeyFile string
	Fund    string

	// These are as in [route.Options].
	PullRequest bool
	Branch      string
	Stage       bool
	Out         string

	// These are as in [console.Console].
	Prompt *terminal.Prompt
	Log    io.Writer
}

// A Wallet is one user's means to act on one ledger.
type Wallet struct {
	Console  *console.Console
	Ledger   *view.View
	User     *identity.User
	Payees   *payee.Resolver
	Routes   *route.Routes
	Pending  *pending.Reader
	Follower *follow.Follower
	Coins    *bycoin.Payer
	ByID     *byid.Payer

	outbox *outbox.Outbox
}

// Open opens a clone and, unless it is offline, fetches the ledger first. It
// audits what is new, and refuses a wallet that posts unless the history can be trusted.
func Open(ctx context.Context, o Options) (*Wallet, error) {
	out := &console.Console{Log: o.Log, Prompt: o.Prompt}
	l, err := view.Open(ctx, view.Options{
		Dir:     o.Dir,
		Offline: o.Offline || o.Out != "",
		Posts:   o.Posts,
		Mends:   o.Mends,
	}, out)
	if err != nil {
		return nil, err
	}
	user := newUser(l, out, o)
	err = l.Load(ctx, func() string {
		name, _ := user.Name(ctx) // a user who is not known is told of everyone's payments
		return name
	})
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return assemble(user, journal.In(l.Clone.CommonDir), o), nil
}

// OpenPinned is [Open] for a view from [view.Pin], with the journal that the caller has chosen.
// The options that say which clone to open have no effect.
func OpenPinned(l *view.View, out *console.Console, j *journal.Journal, o Options) *Wallet {
	return assemble(newUser(l, out, o), j, o)
}

func newUser(l *view.View, out *console.Console, o Options) *identity.User {
	return &identity.User{Ledger: l, Console: out, Login: o.Login, KeyFile: o.KeyFile, Fund: o.Fund}
}

// assemble builds the parts of a wallet, on the user's view once that has a ledger.
func assemble(user *identity.User, j *journal.Journal, o Options) *Wallet {
	l := user.Ledger
	out := user.Console
	routes := route.Choose(l, user, out, j, route.Options{
		PullRequest: o.PullRequest,
		Branch:      o.Branch,
		Stage:       o.Stage,
		Out:         o.Out,
	})
	reader := &pending.Reader{Ledger: l, User: user, Console: out, Journal: j}
	box := &outbox.Outbox{Ledger: l, User: user, Console: out, Journal: j, Routes: routes, Pending: reader, Out: o.Out}
	return &Wallet{
		Console:  out,
		Ledger:   l,
		User:     user,
		Payees:   &payee.Resolver{Ledger: l, Console: out},
		Routes:   routes,
		Pending:  reader,
		Follower: &follow.Follower{Ledger: l, User: user, Console: out, Journal: j, Pending: reader},
		Coins: &bycoin.Payer{
			Ledger:  l,
			User:    user,
			Console: out,
			Journal: j,
			Routes:  routes,
			Pending: reader,
			Outbox:  box,
		},
		ByID: &byid.Payer{
			Ledger:  l,
			User:    user,
			Console: out,
			Journal: j,
			Routes:  routes,
			Pending: reader,
			Outbox:  box,
		},
		outbox: box,
	}
}

// Close releases the clone.
func (w *Wallet) Close() error { return w.Ledger.Close() }

// Proposals returns the open proposals, or only the user's, and warns of payments that this clone wrote in vain.
func (w *Wallet) Proposals(ctx context.Context, onlyMine bool) ([]*pending.Entry, error) {
	entries, set, err := w.Pending.List(ctx, onlyMine)
	if err != nil {
		return nil, err
	}
	return entries, w.warnOfLost(ctx, set)
}

// warnOfLost tells of the payments that this clone wrote in vain, of those whose slips a set has.
func (w *Wallet) warnOfLost(ctx context.Context, set *pending.Set) error {
	if err := w.Coins.WarnOfLost(set); err != nil {
		return err
	}
	return w.ByID.WarnOfLost(ctx, set)
}

// Submit makes a pull request of a draft, whichever route the run has chosen. It asks nothing.
func (w *Wallet) Submit(ctx context.Context, d draft.Draft) (*outbox.Result, error) {
	r, err := w.outbox.SubmitPull(ctx, d)
	if err != nil {
		return nil, err
	}
	return r, w.Follower.Update(ctx, r)
}

// submitSlip is like [Wallet.Submit] for a slip. Agree gets the verdict, and returns the key that signs.
func (w *Wallet) submitSlip(
	ctx context.Context, content txbody.Slip, agree func(*ledger.Verdict) (crypto.Signer, error),
) (*outbox.Result, error) {
	r, err := w.outbox.SubmitSlip(ctx, content, agree)
	if err != nil {
		return nil, err
	}
	return r, w.Follower.Update(ctx, r)
}

// proposeSlip shows what a slip would do, and after a yes to the question, submits it with the user's key.
func (w *Wallet) proposeSlip(ctx context.Context, content txbody.Slip, question string) (*outbox.Result, error) {
	if err := w.User.FindKey(ctx); err != nil {
		return nil, err
	}
	return w.submitSlip(ctx, content, func(v *ledger.Verdict) (crypto.Signer, error) {
		preview.Verdict(w.Console.Log, w.Ledger, v)
		return w.User.Agree(ctx, question)
	})
}

// landedAlready is the result of an act that has nothing left to do.
func landedAlready(kind ledger.Kind, title string) *outbox.Result {
	return &outbox.Result{Submission: route.Submission{Kind: kind, Title: title}, Resumed: true, Landed: true}
}
