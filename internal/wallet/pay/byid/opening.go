package byid

import (
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// opening is [run.content] for an order that opens a bounty.
//
// An order with no deadline would get another one in each run, and a rerun would
// then look like a different payment. So it takes the deadline that the id has already.
func (r *run) opening(id txbody.PaymentID) txbody.Slip {
	if deadline := r.order.Opens.Deadline; !deadline.IsZero() {
		return r.openingUntil(id, deadline)
	}
	for _, e := range r.bounties {
		if e.Bounty.Subject != r.order.Opens.Subject {
			continue
		}
		if slip := r.openingUntil(id, e.Bounty.Deadline); slip.OpenedBounty() == e.Account {
			return slip
		}
	}
	for _, signed := range slices.Backward(r.set.WithID(r.account, id)) {
		if signed.Kind == txbody.SlipBountyOpen && signed.Terms.Deadline.After(r.set.Date) {
			return r.openingUntil(id, signed.Terms.Deadline)
		}
	}
	return r.openingUntil(id, r.set.Date.Add(draft.DefaultBountyLife))
}

func (r *run) openingUntil(id txbody.PaymentID, deadline time.Time) txbody.Slip {
	terms := *r.order.Opens
	terms.Deadline = deadline
	pledge := r.order.Payments[0]
	slip := draft.BountySlip(r.author, r.account, id, terms, pledge.Amount)
	slip.LedgerID = r.set.Tip.Policy.LedgerID
	pledge.To = slip.OpenedBounty()
	slip.Payments = []txbody.Payment{pledge}
	return slip
}
