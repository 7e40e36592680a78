package byid

import "github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"

// This file decides what a run signs. It is pure: recall.go gathers the facts.

// A state is what has become of one payment id.
type state int

const (
	// unknown is for an id that is free, and that no known slip has.
	unknown state = iota
	// expired is for an id that is free, and whose slips have all expired.
	expired
	// lapsed is for an id whose slips were withdrawn or refused. A copy could yet land.
	lapsed
	// unposted is for an id whose slip is signed and valid, and has not left the wallet.
	unposted
	// underway is for an id whose slip is pending.
	underway
	// cancelling is for an id whose void slip is pending. Until that lands, the payment could.
	cancelling
	// cancelled is for an id that a void slip has used.
	cancelled
	// paid is for an id that a payment has used.
	paid
)

// facts are what is known of one payment id.
type facts struct {
	state state
	// unseen says that it has expired after the last block that an offline clone has, and so may be paid.
	unseen bool
	// same says that what it paid, or else its newest slip, is what the run is to pay.
	same bool
	// run is what is known of the run that last worked on it. Its Outcome is not set.
	run rerun.Earlier
}

// An action is what a run does. They are in the order of caution: where
// several earlier payments could be the run's, the greatest action wins.
type action int

const (
	// signNew signs under a random id.
	signNew action = iota
	// signUnder signs under the id, so that at most one of its slips lands.
	signUnder
	// handIn goes on with the id's slip as it was signed.
	handIn
	// reportPaid signs nothing, and says that the id is paid.
	reportPaid
	// askIfRerun leaves it to the user whether the run is this payment, or another.
	askIfRerun

	refuseCancelling
	refuseCancelled
	// refuseOther is for an id that stands for other payments, and could still be corrected.
	refuseOther
	// refusePaidOther is for an id that has made other payments.
	refusePaidOther
)

// decideNamed says what a run does whose user has named the id, by --id or by --replace.
// It never returns signNew or askIfRerun.
func decideNamed(f facts, replace bool) action {
	switch {
	case f.state == unknown:
		return signUnder
	case f.state == cancelled:
		return refuseCancelled
	case f.state == cancelling:
		return refuseCancelling
	case f.same:
		return finish(f.state)
	case f.state == paid:
		return refusePaidOther
	case replace:
		return signUnder
	default:
		return refuseOther
	}
}

// decideUnnamed says what a run that names no id does about an earlier payment.
func decideUnnamed(f facts, again bool) action {
	earlier := f.run
	switch {
	case !f.same || f.state == unknown || f.state == cancelled:
		return signNew
	case f.state == cancelling && again:
		return signNew
	case f.state == cancelling:
		return refuseCancelling
	case f.state == paid:
		earlier.Outcome = rerun.Landed
	case f.state == underway:
		earlier.Outcome = rerun.Pending
	case f.unseen && earlier.ID == "":
		// If it is paid, a new payment under its id would never be made.
		earlier.Outcome = rerun.Pending
	case f.state == unposted:
		earlier.Outcome = rerun.Unposted
	case f.state == lapsed:
		earlier.Outcome = rerun.Lapsed
	default:
		earlier.Outcome = rerun.Void
	}
	switch rerun.Decide(earlier, rerun.Flags{Again: again}) {
	case rerun.Pay:
		return signNew
	case rerun.Replace:
		return signUnder
	case rerun.Resume:
		return finish(f.state)
	default:
		return askIfRerun
	}
}

// finish returns the action that completes a payment which is the run's own.
func finish(s state) action {
	switch s {
	case paid:
		return reportPaid
	case underway, unposted:
		return handIn
	default:
		return signUnder
	}
}
