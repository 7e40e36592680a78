package proposal

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A PaymentState is all that a person needs to know of a slip under rules 2.
type PaymentState string

// The states.
const (
	// PaymentPending is for a valid slip that waits for votes or for a block.
	PaymentPending PaymentState = "pending"
	// PaymentLanded is for a slip that a block holds, whichever copy of it came first.
	PaymentLanded PaymentState = "landed"
	// PaymentRefused is for a slip that breaks a rule, or whose issue was closed or
	// withdrawn. Its id is still free, unless it is a void slip that came too late.
	PaymentRefused PaymentState = "refused"
	// PaymentReplaced is for a slip whose id another version has paid, or is ready to pay.
	PaymentReplaced PaymentState = "replaced"
	// PaymentCancelled is for a slip whose id a void slip has used, or is ready to use.
	PaymentCancelled PaymentState = "cancelled"
	// PaymentExpired is for a slip that no block can hold any more. Its id is still free.
	PaymentExpired PaymentState = "expired"
)

// PaymentState sums up the status of a slip that pays, cancels a payment or closes a bounty.
func (s *Status) PaymentState(now time.Time) PaymentState {
	if s.Repeated() {
		return PaymentLanded
	}
	switch s.Stage(now) {
	case Landed:
		return PaymentLanded
	case Replaced:
		return PaymentReplaced
	case Cancelled:
		return PaymentCancelled
	case Voting, Approved, Early:
		return PaymentPending
	case Expired:
		return PaymentExpired
	case Closed:
		if s.Expired(now) && !s.TooLate() {
			return PaymentExpired
		}
		return PaymentRefused
	default:
		return PaymentRefused
	}
}

// Repeated reports whether the proposal is a copy of a slip that has landed through another issue.
func (s *Status) Repeated() bool { return s.Refusal != nil && s.Refusal.Rule == ledger.RuleLanded }

// Short reports whether the proposal is a slip that lacks nothing but its payer's
// balance, or an award that passes the pledges. Another slip of its block may mend that.
func (s *Status) Short() bool { return s.Refusal != nil && s.Refusal.Rule == ledger.RuleBalance }

// TooLate reports whether the proposal is a void slip whose payment has landed.
func (s *Status) TooLate() bool { return s.usedByOther() && s.isVoid() && !s.Used.Cancelled() }

// DoneByOther reports whether another slip has done all that this one asks: it made
// the very same payments under the id, or it cancelled the id as this one would.
func (s *Status) DoneByOther() bool {
	switch {
	case !s.usedByOther():
		return false
	case s.isVoid():
		return s.Used.Cancelled()
	default:
		return s.Used.Payments == ledger.HashPayments(s.Slip.Payments)
	}
}

func (s *Status) isVoid() bool { return s.Slip != nil && s.Slip.Kind == txbody.SlipVoid }

func (s *Status) usedByOther() bool { return s.Used != nil && s.Used.Proposal != ledger.SlipID(s.Slip) }

func (s *Status) cancelled() bool {
	if s.usedByOther() {
		return s.Used.Cancelled()
	}
	return s.Rival != nil && s.Rival.isVoid()
}

func (s *Status) replaced() bool {
	if s.usedByOther() {
		return !s.Used.Cancelled() && !s.isVoid()
	}
	return s.Rival != nil && !s.Rival.isVoid()
}

// refuseUsedID says why a slip cannot land, given that another has used its id.
func (s *Status) refuseUsedID() *ledger.Refusal {
	r := &ledger.Refusal{Rule: ledger.RuleUsedID, Kind: ledger.Kind(s.Slip.Kind), Used: s.Used}
	switch {
	case s.TooLate():
		r.Message = "it comes too late: the payment that it would cancel has landed already"
		r.Hint = "a payment that has landed is final; ask its recipient to pay it back"
	case s.isVoid():
		r.Message = "its payment has been cancelled already"
		r.Hint = "nothing is left to do"
	case s.Used.Cancelled():
		r.Message = "its payer has cancelled it, and nothing was paid"
		r.Hint = "to pay after all, sign a new payment"
	case s.DoneByOther():
		r.Message = "another slip has made the same payment under its id"
		r.Hint = "nothing is left to do; an id is paid once"
	default:
		r.Message = "another version of this payment has landed, and an id is paid once"
		r.Hint = "see that payment in the payer's history; to pay more, sign a new payment with an id of its own"
	}
	return r
}

// A VersionKey is what the versions of one payment share with its void slip, and
// what the slips that close one bounty share. At most one of them lands.
type VersionKey struct {
	payer  string
	id     txbody.PaymentID
	bounty string
}

// KeyOf returns the key of a slip of rules 2. It returns false for any other, and for nil.
func KeyOf(slip *txbody.Slip) (VersionKey, bool) {
	if slip == nil || !ledger.Kind(slip.Kind).NeedsRules2() {
		return VersionKey{}, false
	}
	return VersionKey{payer: ledger.Fold(slip.Payer()), id: slip.PaymentID, bounty: slip.Bounty}, true
}

// Outranks reports whether a rival with the same key may win over a slip, if both are
// ready. Of two versions that expire in the same second, either may.
func Outranks(rival, slip *txbody.Slip) bool {
	if slip.Kind == txbody.SlipVoid || ledger.SlipID(rival) == ledger.SlipID(slip) {
		return false
	}
	return rival.Kind == txbody.SlipVoid || !rival.Expires.Before(slip.Expires)
}

// FindRivals sets the Rival of each slip that would lose if all of these came before
// one block. Pass them in the order in which they were handed in, with their votes
// counted. Other proposals are left as they are.
func FindRivals(statuses []*Status, now time.Time) {
	versions := map[VersionKey][]*Status{}
	for _, s := range statuses {
		s.Rival = nil
		if key, ok := KeyOf(s.Slip); ok {
			versions[key] = append(versions[key], s)
		}
	}
	for _, all := range versions {
		winner := findWinner(all, now)
		for _, s := range all {
			if winner != nil && Outranks(winner.Slip, s.Slip) {
				s.Rival = winner
			}
		}
	}
}

// findWinner returns the version that a block would take, or nil if none is ready.
func findWinner(versions []*Status, now time.Time) *Status {
	var winner *Status
	for _, s := range versions {
		switch {
		case s.Stage(now) != Approved:
		case s.isVoid():
			return s
		case winner == nil || !s.Slip.Expires.Before(winner.Slip.Expires):
			winner = s
		}
	}
	return winner
}
