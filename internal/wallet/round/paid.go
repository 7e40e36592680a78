package round

import (
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// ErrPaidOtherwise means that the ledger has paid an id of the round with other
// payments than the list has now.
var ErrPaidOtherwise = errors.New("has been paid, with other payments than this list has")

// partsPastTheEnd is how many ids after the last part are asked about too, in case the list has shrunk.
const partsPastTheEnd = 32

// UsedIDs is the part of a [ledger.State] that knows which ids have been paid.
type UsedIDs interface {
	CurrentID(payer string, source txbody.IDSource, text string) (txbody.PaymentID, *ledger.UsedID, error)
}

// Paid reports for each part whether the ledger has paid it.
//
// After [ErrPaidOtherwise] no part is safe to pay: the list has changed since,
// so a row may have moved from a part that is paid to one that is not.
func (r Round) Paid(ids UsedIDs, parts []Part) ([]bool, error) {
	paid := make([]bool, len(parts))
	for i := range len(parts) + partsPastTheEnd {
		_, used, err := ids.CurrentID(r.Plan.Payer, txbody.FromPayer, r.PartID(i))
		if err != nil {
			return nil, err
		}
		if used == nil {
			continue
		}
		if i >= len(parts) || used.Payments != ledger.HashPayments(parts[i].Payments) {
			return nil, fmt.Errorf("%s %w", r.PartID(i), ErrPaidOtherwise)
		}
		paid[i] = true
	}
	return paid, nil
}
