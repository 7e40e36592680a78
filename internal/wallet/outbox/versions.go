package outbox

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Of the slips that pay one id, or close one bounty, the ledger lands at most one.
// This file only keeps the wrong one from landing first.

// pendingVersions returns those of a slip's versions that are handed in or saved, and have not expired.
func pendingVersions(set *pending.Set, of *txbody.Slip) []*pending.Slip {
	return slices.DeleteFunc(set.Versions(of), func(s *pending.Slip) bool {
		return !s.Offered() || s.Expires.Before(set.Date)
	})
}

// isCorrected reports whether a pending version that does something else would win over a slip.
func isCorrected(set *pending.Set, s *pending.Slip) bool {
	return slices.ContainsFunc(pendingVersions(set, s.Slip), func(other *pending.Slip) bool {
		return proposal.Outranks(other.Slip, s.Slip) && !pending.AsksTheSame(other.Slip, s.Slip)
	})
}

// WithdrawVersions takes back a slip's other versions, as far as they are the user's
// and the run reaches them. It warns of each that could still do something else.
func (o *Outbox) WithdrawVersions(ctx context.Context, set *pending.Set, kept *pending.Slip) error {
	for _, old := range set.Versions(kept.Slip) {
		if old.ID == kept.ID || !old.Offered() {
			continue
		}
		withdrawn := o.User.Wrote(old.Slip) && o.Reaches(old)
		if withdrawn {
			if err := o.Retract(ctx, old); err != nil {
				return console.Retry(err)
			}
		}
		harmless := pending.AsksTheSame(old.Slip, kept.Slip) || old.Expires.Before(set.Date)
		if !harmless && (!withdrawn || !old.Posted()) {
			o.Console.Warn("%s can still land in place of this one, if it reaches a block first", old.Label())
		}
	}
	return nil
}
