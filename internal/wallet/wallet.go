// Package wallet is what a holder does with a ledger: pay, register or replace
// a key, propose, and vote.
//
// Every proposal takes the same road. It is drafted, and judged by the rules
// that the validator will use, before anything is written. It then leaves as a
// slip, or is committed as objects for a pull request, so that no file of the
// work tree can get into it. Each later step first looks for its own effect, so
// a run that failed can be run again.
package wallet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
)

// Options say whose wallet to open, and where.
type Options struct {
	// Dir is a folder of the clone.
	Dir string
	// Login defaults to the token's account, or else to the owner of the key.
	Login string
	// KeyFile defaults to wherever the registered key is found.
	KeyFile string
	// Offline touches no network. A clone with no remote is offline too.
	Offline bool
	// Posts says that a proposal or a vote is to be made, which only the ledger's own forge may get.
	Posts bool
	// Mends says that the act only withdraws something, or repairs the ledger. No
	// other act may sign while the history fails its audit, or has been rewritten.
	Mends bool
	// PullRequest makes proposals pull requests, even where the ledger takes slips.
	PullRequest bool
	// Branch does so too, and names the branch. The default comes from its id.
	Branch string
	// Out is the file that gets a proposal, as a slip. It implies Offline.
	Out string
	// Fund is the account of a fund whose coins the user spends, in place of their own.
	Fund string

	Prompt *terminal.Prompt
	// Log gets previews, progress and warnings.
	Log io.Writer
}

// A Wallet is one user's view of a ledger at its last good block.
type Wallet struct {
	Options
	Clone *clone.Clone
	// Session is nil if the wallet is offline.
	Session *session.Session
	Chain   *chain.Chain
	State   *ledger.State
	// Trust says what is wrong with the ledger's history, if anything.
	Trust *trust.Status

	tracker *trust.Tracker
	index   *coinindex.Index // nil until needed
	account ledger.Account   // zero until needed
	claimed string           // a name that a move has kept, while the user asks for it
	moves   int              // the ledger's count of those when the wallet was opened
	signer  signer

	warnedBlind bool     // that the forge does not show the issues
	warned      []string // by [Wallet.Caution]
}

// Open opens a clone and, unless it is offline, fetches the ledger first. It
// audits what is new, and refuses a wallet that posts unless the history can be trusted.
func Open(ctx context.Context, o Options) (*Wallet, error) {
	c, err := clone.Open(ctx, o.Dir)
	if err != nil {
		return nil, err
	}
	w := &Wallet{Options: o, Clone: c}
	if err := w.open(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	w.moves = w.State.Policy.Moves
	// A shallow clone may be unable to date its ledger, which stops no command.
	if err := w.Chain.CheckDate(w.now()); errors.Is(err, chain.ErrDatedAhead) {
		w.Warn("nothing can land, since %v; %s", err, hint.Of(err))
	}
	return w, nil
}

func (w *Wallet) open(ctx context.Context) (err error) {
	w.tracker, err = trust.Open(ctx, w.Clone, terminal.Progress(w.Log, "blocks audited"))
	if err != nil {
		return err
	}
	w.Offline = w.Offline || w.Out != ""
	if !w.Offline {
		if err := w.connect(ctx); err != nil {
			return err
		}
	}
	if err := w.follow(ctx); err != nil {
		return err
	}
	if err := w.checkHome(); err != nil {
		return err
	}
	if w.writesSlips() && w.hasToken() && errors.Is(w.Session.Unreachable, forge.ErrBadToken) {
		w.Warn("the token from %s is not accepted, so this goes on without one", w.Session.Token.Source)
		w.Session.Token = token.Token{}
	}
	if w.Posts {
		return w.checkTrust()
	}
	return nil
}

// connect fetches the ledger. It leaves Session nil where the clone alone serves.
func (w *Wallet) connect(ctx context.Context) error {
	s, err := session.Open(ctx, w.Clone)
	switch {
	case errors.Is(err, session.ErrNoRemote):
		return nil
	case errors.Is(err, session.ErrFetch) && !w.Posts && w.Clone.ReadOnly():
		w.Warn("this clone is read-only, so this is the ledger as it was last fetched: %v", err)
		return nil
	case err != nil:
		return err
	case s.Tip.IsZero():
		tip, err := w.Clone.LedgerTip(ctx)
		if err == nil && !w.Clone.PolicyAt(tip).HasForge() {
			return nil
		}
		return hint.With(errors.New("the remote has no default branch"), "push the ledger there first")
	}
	w.Session = s
	if strings.HasSuffix(s.Token.Source, token.FileName) {
		w.warnIfCommittable(ctx, s.Token.Source)
	}
	return nil
}

// checkHome warns of a remote that may not be the ledger's home, and refuses to post to one that is not.
func (w *Wallet) checkHome() error {
	s := w.Session
	if s == nil {
		return nil
	}
	if w.Trust.Failure != nil && w.Clone.PolicyAt(s.Tip).Where() != w.State.Policy.Where() {
		s.Elsewhere = nil // only a block that failed says so, and its address must not become advice
	}
	switch {
	case s.Elsewhere != nil && w.Posts:
		return hint.Refused(s.Elsewhere)
	case s.Elsewhere != nil:
		w.Warn("this may be out of date, and comes from %v", s.Elsewhere)
	case s.Unreachable != nil && s.Remote != "upstream":
		w.Warn("%s is taken for the ledger itself, and may be a fork that is behind: %v",
			s.Upstream.FullName, s.Unreachable)
	}
	return nil
}

// follow moves to the last good block that the clone has seen, and warns of
// what is wrong with the history. Nothing else chooses the wallet's tip.
func (w *Wallet) follow(ctx context.Context) error {
	status, err := w.tracker.Follow(ctx, w.Session)
	if err != nil {
		return err
	}
	w.Trust = status
	if err := w.moveTo(status.Tip); err != nil {
		return err
	}
	w.Caution(status.Warnings(w.State.Policy, func() string {
		name, _ := w.Name(ctx) // a user who is not known is told of everyone's payments
		return name
	})...)
	return nil
}

// checkTrust returns why nothing may be signed on this history, or nil.
func (w *Wallet) checkTrust() error {
	if w.Mends {
		return nil
	}
	return w.Trust.Err()
}

// AcceptHistory accepts a rewritten history in place of the one that this clone
// had accepted. It asks nothing, and does nothing if there was no rewrite.
func (w *Wallet) AcceptHistory(ctx context.Context) error { return w.tracker.Accept(ctx, w.Trust) }

func (w *Wallet) moveTo(tip object.ID) (err error) {
	if w.Chain != nil && w.Chain.Tip() == tip {
		return nil
	}
	if w.Chain, err = chain.At(w.Clone.Repo, tip); err != nil {
		return err
	}
	w.index = nil
	w.State, err = w.Chain.State()
	return err
}

// refresh follows the ledger to its tip of now.
func (w *Wallet) refresh(ctx context.Context) error {
	if w.Session != nil {
		if err := w.Session.Refresh(ctx); err != nil {
			return err
		}
	}
	return w.follow(ctx)
}

// Close releases the clone.
func (w *Wallet) Close() error { return w.Clone.Close() }

// Index returns the unspent coins.
func (w *Wallet) Index(ctx context.Context) (_ *coinindex.Index, err error) {
	if w.index == nil {
		w.index, err = coinindex.Open(ctx, w.Clone.Repo, w.Chain.Tree(), w.State.Policy.Format)
	}
	return w.index, err
}

// needAPI returns why pull requests cannot be read, if they cannot.
func (w *Wallet) needAPI() error {
	if w.Session == nil {
		return session.ErrNoRemote
	}
	return w.Session.NeedAPI()
}

// me returns the token's account, or why the wallet cannot act on a forge.
func (w *Wallet) me(ctx context.Context) (forge.User, error) {
	if err := w.needAPI(); err != nil {
		return forge.User{}, err
	}
	return w.Session.Me(ctx)
}

// hasToken reports whether the wallet can act on the forge.
func (w *Wallet) hasToken() bool { return w.Session != nil && w.Session.Token.Found() }

func (w *Wallet) say(format string, args ...any) {
	fmt.Fprintln(w.Log, text.Line(fmt.Sprintf(format, args...)))
}

// Warn writes one line that needs a look.
func (w *Wallet) Warn(format string, args ...any) {
	fmt.Fprintln(w.Log, terminal.PaletteFor(w.Log).Warn("warning:"), text.Line(fmt.Sprintf(format, args...)))
}

func (w *Wallet) warnIfCommittable(ctx context.Context, path string) {
	if w.Clone.WouldAdd(ctx, path) {
		w.Warn("%s is a secret inside the work tree, and git does not ignore it; move it out before `git add` publishes it", path)
	}
}

// now goes by the forge's clock, as expiry does.
func (w *Wallet) now() time.Time {
	if w.Session == nil {
		return time.Now()
	}
	return w.Session.Now()
}
