// Package pay says what a user asks to have paid, and what any way to pay must promise.
//
// Each way to pay is a [Method] in a package below this one, and the wallet picks one in a
// single place: byid under rules 2, and bycoin for whatever names its coins.
package pay

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Method is one way to make a payment happen once.
type Method interface {
	// Pay shows an order, and once the user agrees, signs it and hands it in.
	// The caller has found the user's key, and resolved the recipients.
	//
	// If an earlier run began the same payment, Pay goes on with that one, and the result
	// says so. If it cannot tell, it asks or returns an error: it never guesses.
	// After any error, the same call is safe to make again.
	//
	// Pay does not approve a pull request, and does not follow the proposal.
	Pay(ctx context.Context, o Order) (*outbox.Result, error)
}

// ConsolidateMemo is the memo of a payment that only joins its payer's coins.
const ConsolidateMemo = "consolidate"

// An Order is the payments that a user asks for.
type Order struct {
	Payments []txbody.Payment
	// Lines has each payment's line, if they come from a file.
	Lines []int
	// Opens makes the one payment the first pledge of a new bounty, which is then its
	// recipient. A zero deadline is the usual one. Only a payment by id can open a bounty.
	Opens *txbody.BountyTerms
	// Resolved says that the recipients are names on the ledger already.
	Resolved bool

	// ID makes the order a payment that is made once, however often it is sent.
	// Under rules 2 it is read by [txbody.SplitTypedID].
	ID string
	// Replace is a payment by id that the order corrects. The two then share an id.
	Replace *pending.Slip
	// Again pays even though an earlier run made the same payments, unless that run had
	// Again too, and failed. With ID, it says that no earlier home has paid that id.
	Again bool
	// Resume goes on with an earlier run's payments, and never makes new ones.
	Resume bool
	// DryRun stops after the preview. The result then has no body.
	DryRun bool

	// Inputs names the coins to spend, by their txids or the first digits of those.
	Inputs []string
	// Version is that of a pull request's transfer. Zero means 1 for one payment, and else 2.
	Version int
	// LeaveUnapproved leaves the sender's approval of a pull request to a later comment.
	LeaveUnapproved bool
}

// NamesCoins reports whether an order can only be a transfer that names its coins, whatever the ledger's rules.
func (o Order) NamesCoins(routes *route.Routes) bool {
	chosen, err := routes.Chosen()
	return o.Inputs != nil || err == nil && chosen.Origin() == proposal.PullRequest
}

// Place begins a message about one of the payments.
func (o Order) Place(i int) string {
	if o.Lines == nil {
		return ""
	}
	return fmt.Sprintf("line %d: ", o.Lines[i])
}
