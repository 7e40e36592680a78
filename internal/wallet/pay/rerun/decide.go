// Package rerun says whether a command is an earlier payment given again, or a new one.
//
// It is pure, and every way to pay asks it, so that the same command means the same under any rules.
package rerun

import "time"

// Within is how long after a run the same command is taken for its rerun. It
// is well below the period of anything that people pay regularly.
const Within = 15 * time.Minute

// An Outcome is what has become of a payment that an earlier run began.
type Outcome int

// The outcomes.
const (
	// Void is for a payment whose transfers are all dead.
	Void Outcome = iota
	// Lapsed is for one that was closed, refused or let expire, and yet could land.
	Lapsed
	// Unposted is for one that is signed and valid, and has not left the wallet.
	Unposted
	// Pending is for one that is on its way.
	Pending
	// Stranded is for one with a transfer whose coin no block of this history has made.
	Stranded
	// Landed is for one that a block holds.
	Landed
	// Mirrored is for one whose very payments have landed through a proposal that was not its own.
	Mirrored
)

// An Action is what a run does about an earlier payment. They are in the order of
// caution: where there are several earlier payments, the greatest action wins.
type Action int

// The actions.
const (
	// Pay leaves the earlier payment as it is, and makes another.
	Pay Action = iota
	// Replace signs the earlier payment anew, in conflict with what was signed for it.
	Replace
	// Resume goes on with what was signed.
	Resume
	// Ask leaves the choice to the user.
	Ask
)

// Finish returns the action that completes a payment with this outcome.
func (o Outcome) Finish() Action {
	if o == Void || o == Lapsed {
		return Replace
	}
	return Resume
}

// Flags are what a user has said of a run.
type Flags struct {
	// ID names the payment, if anything does.
	ID string
	// Again asks to pay once more.
	Again bool
}

// An Earlier is an earlier payment of the same amounts to the same people.
type Earlier struct {
	Flags
	Outcome Outcome
	// Reported says that a run told the user of it, and ended well.
	Reported bool
	// Recent says that a run worked on it minutes ago.
	Recent bool
}

// Decide says what a run with some flags does about an earlier payment.
func Decide(earlier Earlier, run Flags) Action {
	if earlier.ID != "" {
		return decideForID(earlier, run)
	}
	// A run with --again that failed is finished by the same command line.
	rerunOfAgain := earlier.Again && !earlier.Reported
	wantsAnother := run.ID != "" || run.Again && !rerunOfAgain
	idle := earlier.Outcome == Void || earlier.Outcome == Lapsed || earlier.Outcome == Unposted
	switch {
	case earlier.Outcome == Landed && earlier.Reported:
		return Pay
	case idle && wantsAnother:
		return Replace
	case idle:
		// Whichever the user means, this run makes one payment.
		return earlier.Outcome.Finish()
	case wantsAnother:
		return Pay
	case earlier.Recent:
		return Resume
	default:
		return Ask
	}
}

// decideForID is [Decide] for an earlier payment that has an id.
func decideForID(earlier Earlier, run Flags) Action {
	over := earlier.Outcome == Void || earlier.Outcome == Landed && earlier.Reported
	switch {
	case run.ID == earlier.ID && earlier.Outcome == Mirrored:
		return Ask
	case run.ID == earlier.ID:
		return earlier.Outcome.Finish()
	case run.ID != "" || run.Again || over:
		return Pay
	default:
		return Ask
	}
}
