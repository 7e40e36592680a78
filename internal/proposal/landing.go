package proposal

import (
	"bytes"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// findBlock works out whether a block holds this very proposal. That main has
// the head proves nothing, and nor does a pull request shown as merged: its
// author can point the branch at any commit, and edit the body at any time.
func (r *Review) findBlock(c *chain.Chain, onMain bool) error {
	var l *chain.Landing
	var err error
	tx, _ := txbody.Parse(r.Pull.Body) // any other body is no transfer
	switch {
	case tx != nil:
		l, err = c.Holding(tx)
	case onMain || r.Pull.Merged:
		l, err = c.Bringing(r.Head, r.Pull.Number)
	}
	switch {
	case err != nil:
		return err
	case l == nil:
		// Only a maintainer's rebase merges a head that main lacks.
		r.Landed = tx == nil && r.Pull.Merged && !onMain
		return nil
	case l.Elsewhere && !r.atOldHome():
	case l.Record != nil:
		for _, e := range l.Record.Entries {
			if (e.Pull == r.Pull.Number || l.Elsewhere && e.Head == r.Head) && saysTheSame(r.Pull.Body, e.Body) {
				r.Landed, r.Recorded = true, e.ID
			}
		}
	case l.Pull != 0:
		r.Landed = l.Pull == r.Pull.Number && (tx != nil || r.Pull.Merged)
	case l.Block == r.Head && r.Pull.Open && saysTheSame(r.Pull.Body, ""):
		// A repair is its own block, which the forge may not have noticed yet.
		if r.Landed, err = chain.IsRepair(c.Repo, r.Head); err != nil {
			return err
		}
	default:
		r.Landed = r.Pull.Merged || tx != nil && r.Pull.Open
	}
	if r.Landed || tx != nil {
		r.Block = l.Block
	}
	return nil
}

// atOldHome reports whether it was posted on a host that the ledger has left, as
// the move itself was. Blocks no longer give that host's numbers, so its content decides.
func (r *Review) atOldHome() bool {
	p := r.Policy
	return p.Moves > 0 && r.Pull.URL != "" && (!p.HasForge() || p.Serves(p.Forge, forge.HostOf(r.Pull.URL)) != nil)
}

// saysTheSame reports whether a body claims nothing but what a block recorded.
func saysTheSame(body, recorded string) bool {
	if tx, err := txbody.Parse(body); err == nil {
		landed, err := txbody.Parse(recorded)
		return err == nil && bytes.Equal(tx.Message(), landed.Message())
	}
	if k, err := txbody.ParseKeyChange(body); err == nil {
		landed, err := txbody.ParseKeyChange(recorded)
		return err == nil && k.Key == landed.Key && ledger.SameName(k.Username, landed.Username)
	}
	return true
}
