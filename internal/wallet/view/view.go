// Package view is the ledger as one clone sees it: the last good block, its
// state, its coins, and the connection to the remote.
//
// It owns the wallet's tip, and nothing else moves that. It calls trust to audit
// what is new, and coinindex to list coins. It knows nothing of proposals.
package view

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/forge/token"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
)

// Options say which clone to open, and what for.
type Options struct {
	// Dir is a folder of the clone.
	Dir string
	// Offline touches no network. A clone with no remote is offline too.
	Offline bool
	// Posts says that a proposal or a vote is to be made, which only the ledger's own forge may get.
	Posts bool
	// Mends says that the act only withdraws something, or repairs the ledger. No
	// other act may sign while the history fails its audit, or has been rewritten.
	Mends bool
}

// A View is a ledger at its last good block. [View.Refresh] replaces Chain, State and Trust.
type View struct {
	Clone *clone.Clone
	// Session is nil if the view is offline.
	Session *session.Session
	Chain   *chain.Chain
	State   *ledger.State
	// Trust says what is wrong with the ledger's history, if anything.
	Trust *trust.Status

	options  Options
	console  *console.Console
	tracker  *trust.Tracker
	userName func() string
	index    *coinindex.Index // nil until needed
	// movesAtStart is how often the ledger had moved when the view was loaded.
	movesAtStart int
	// pinnedAt is zero unless the view is from [Pin].
	pinnedAt time.Time
}

// Open opens a clone. The view has no ledger until [View.Load] has succeeded.
func Open(ctx context.Context, o Options, out *console.Console) (*View, error) {
	c, err := clone.Open(ctx, o.Dir)
	if err != nil {
		return nil, err
	}
	return &View{Clone: c, options: o, console: out}, nil
}

// Pin returns an offline view that stays at one block and one time. It takes the block as
// audited, and reads no ref, so the block may be in memory only. Simulations use it.
func Pin(c *clone.Clone, block object.ID, now time.Time, out *console.Console) (*View, error) {
	v := &View{Clone: c, Trust: &trust.Status{Tip: block}, options: Options{Offline: true}, console: out, pinnedAt: now}
	if err := v.moveTo(block); err != nil {
		return nil, err
	}
	v.movesAtStart = v.State.Policy.Moves
	return v, nil
}

// Close releases the clone.
func (v *View) Close() error { return v.Clone.Close() }

// Load fetches the ledger unless the view is offline, and audits what is new. If
// the view is for posting, Load refuses a history that cannot be trusted.
//
// UserName says whose lost payments to warn of, or "" for everyone's. It may read the view.
func (v *View) Load(ctx context.Context, userName func() string) error {
	v.userName = userName
	var err error
	v.tracker, err = trust.Open(ctx, v.Clone, terminal.Progress(v.console.Log, "blocks audited"))
	if err != nil {
		return err
	}
	if !v.options.Offline {
		if err := v.connect(ctx); err != nil {
			return err
		}
	}
	if err := v.follow(ctx); err != nil {
		return err
	}
	v.movesAtStart = v.State.Policy.Moves
	if err := v.checkHome(); err != nil {
		return err
	}
	if v.options.Posts {
		if err := v.CheckTrust(); err != nil {
			return err
		}
	}
	// A shallow clone may be unable to date its ledger, which stops no command.
	if err := v.Chain.CheckDate(v.Now()); errors.Is(err, chain.ErrDatedAhead) {
		v.console.Warn("nothing can land, since %v; %s", err, hint.Of(err))
	}
	return nil
}

// connect fetches the ledger. It leaves Session nil where the clone alone serves.
func (v *View) connect(ctx context.Context) error {
	s, err := session.Open(ctx, v.Clone)
	switch {
	case errors.Is(err, session.ErrNoRemote):
		return nil
	case errors.Is(err, session.ErrFetch) && !v.options.Posts && v.Clone.ReadOnly():
		v.console.Warn("this clone is read-only, so this is the ledger as it was last fetched: %v", err)
		return nil
	case err != nil:
		return err
	case s.Tip.IsZero():
		tip, err := v.Clone.LedgerTip(ctx)
		if err == nil && !v.Clone.PolicyAt(tip).HasForge() {
			return nil
		}
		return hint.With(errors.New("the remote has no default branch"), "push the ledger there first")
	}
	v.Session = s
	if strings.HasSuffix(s.Token.Source, token.FileName) {
		v.WarnIfCommittable(ctx, s.Token.Source)
	}
	return nil
}

// checkHome warns of a remote that may not be the ledger's home, and refuses to post to one that is not.
func (v *View) checkHome() error {
	s := v.Session
	if s == nil {
		return nil
	}
	if v.Trust.Failure != nil && v.Clone.PolicyAt(s.Tip).Where() != v.State.Policy.Where() {
		s.Elsewhere = nil // only a block that failed says so, and its address must not become advice
	}
	switch {
	case s.Elsewhere != nil && v.options.Posts:
		return hint.Refused(s.Elsewhere)
	case s.Elsewhere != nil:
		v.console.Warn("this may be out of date, and comes from %v", s.Elsewhere)
	case s.Unreachable != nil && s.Remote != "upstream":
		v.console.Warn("%s is taken for the ledger itself, and may be a fork that is behind: %v",
			s.Upstream.FullName, s.Unreachable)
	}
	return nil
}

// Refresh follows the ledger to its tip of now.
func (v *View) Refresh(ctx context.Context) error {
	if !v.pinnedAt.IsZero() {
		return nil
	}
	if v.Session != nil {
		if err := v.Session.Refresh(ctx); err != nil {
			return err
		}
	}
	return v.follow(ctx)
}

// follow moves to the last good block that the clone has seen, and warns of what is wrong with the history.
func (v *View) follow(ctx context.Context) error {
	status, err := v.tracker.Follow(ctx, v.Session)
	if err != nil {
		return err
	}
	v.Trust = status
	if err := v.moveTo(status.Tip); err != nil {
		return err
	}
	v.console.WarnOnce(status.Warnings(v.State.Policy, v.userName)...)
	return nil
}

func (v *View) moveTo(tip object.ID) error {
	if v.Chain != nil && v.Chain.Tip() == tip {
		return nil
	}
	next, err := chain.At(v.Clone.Repo, tip)
	if err != nil {
		return err
	}
	state, err := next.State()
	if err != nil {
		return err
	}
	v.Chain = next
	v.State = state
	v.index = nil
	return nil
}

// CheckTrust returns why nothing may be signed on this history, or nil.
func (v *View) CheckTrust() error {
	if v.options.Mends {
		return nil
	}
	return v.Trust.Err()
}

// AcceptHistory accepts a rewritten history in place of the one that this clone
// had accepted. It asks nothing, and does nothing if there was no rewrite.
func (v *View) AcceptHistory(ctx context.Context) error { return v.tracker.Accept(ctx, v.Trust) }

// JustMoved reports whether a move has landed during this run. The session's forge is then the old home.
func (v *View) JustMoved() bool { return v.State.Policy.Moves > v.movesAtStart }

// WarnIfCommittable warns if a secret's file could be committed by accident.
func (v *View) WarnIfCommittable(ctx context.Context, path string) {
	if v.Clone.WouldAdd(ctx, path) {
		v.console.Warn("%s is a secret inside the work tree, and git does not ignore it; "+
			"move it out before `git add` publishes it", path)
	}
}
