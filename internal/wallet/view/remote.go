package view

import (
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
)

// Remote returns the name of the ledger's remote. It is "" offline, which to the inbox means the clone itself.
func (v *View) Remote() string {
	if v.Session == nil {
		return ""
	}
	return v.Session.Remote
}

// Offline reports whether the user has asked for no network.
func (v *View) Offline() bool { return v.options.Offline }

// MayLackBlocks reports whether the remote may have blocks that are dated up to a
// time and that the view has not seen, since the user has asked for no network.
func (v *View) MayLackBlocks(ctx context.Context, until time.Time) (bool, error) {
	if !v.Offline() {
		return false, nil
	}
	remotes, err := v.Clone.Remotes(ctx)
	if err != nil || len(remotes) == 0 {
		return false, err
	}
	dated, err := v.Chain.Dated()
	if err != nil {
		return true, nil //nolint:nilerr // a shallow clone may be unable to date its ledger
	}
	return !dated.After(until), nil
}

// NeedAPI returns why the forge cannot be read, or nil.
func (v *View) NeedAPI() error {
	if v.Session == nil {
		return session.ErrNoRemote
	}
	return v.Session.NeedAPI()
}

// HasClient reports whether the remote is on a forge that can be asked, with a token or without.
func (v *View) HasClient() bool { return v.Session != nil && v.Session.Client != nil }

// HasToken reports whether the wallet can act on the forge.
func (v *View) HasToken() bool { return v.Session != nil && v.Session.Token.Found() }

// Me returns the token's account, or why the wallet cannot act on a forge.
func (v *View) Me(ctx context.Context) (forge.User, error) {
	if err := v.NeedAPI(); err != nil {
		return forge.User{}, err
	}
	return v.Session.Me(ctx)
}

// Now goes by the forge's clock, as expiry does.
func (v *View) Now() time.Time {
	if !v.pinnedAt.IsZero() {
		return v.pinnedAt
	}
	if v.Session == nil {
		return time.Now()
	}
	return v.Session.Now()
}
