// Package outbox makes proposals, and lets them leave the machine.
//
// It owns the order of the steps. A proposal is drafted and judged before the user is
// asked. A slip is in the journal before it goes to its route. Each step first looks
// for its own effect, so a run that failed can be run again.
//
// It calls pending to read, journal to record and route to deliver. It chooses no coins.
package outbox

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// An Outbox sends the proposals of one user.
type Outbox struct {
	Ledger  *view.View
	User    *identity.User
	Console *console.Console
	Journal *journal.Journal
	Routes  *route.Routes
	Pending *pending.Reader
	// Out is as in [route.Options].
	Out string
}

// A Result is a proposal that a run has made or found, and how far it has got.
type Result struct {
	route.Submission
	// Resumed says that an earlier run made the proposal.
	Resumed bool
	// OrderID is what the user named the payment, if anything.
	OrderID string
	// Payment is the journal's record of a payment by coins, if it has one.
	Payment *journal.Payment
	// Tracked says that the run has saved a [journal.Intent] for its payment by id.
	Tracked bool

	// Landed says that a block holds the proposal. Block is that block, if it is known.
	Landed bool
	Block  object.ID
	// Waiting says what the proposal waits for.
	Waiting string
	// MayVote says that the user's own approval is among what it waits for.
	MayVote bool
	// InFile is as [pending.Entry.InFile].
	InFile bool
}

// unsignedCourt passes a proposal but for its signatures, so that
// nobody is asked to confirm and unlock what would be refused.
var unsignedCourt = ledger.Court{Defer: func(ledger.Claim) {}}
