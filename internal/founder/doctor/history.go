package doctor

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
)

// history reports what a wallet in this clone would warn of. The session is nil
// if nothing was fetched.
func (r Report) history(ctx context.Context, tracker *trust.Tracker, c *clone.Clone, s *session.Session) {
	status, err := tracker.Follow(ctx, s)
	if err != nil {
		return // the checks of the ledger and of its audit meet the same error, and report it
	}
	everyone := func() string { return "" }
	for _, warning := range status.Warnings(c.PolicyAt(status.Tip), everyone) {
		r(Check{Subject: "history", Status: Warning, Detail: warning})
	}
	if err := status.Err(); hint.IsRefused(err) {
		r.problem("history", Failure, err, "")
	}
}
