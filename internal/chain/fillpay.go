package chain

import (
	"cmp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// tryAll tries every offer. Under rules 1 it keeps their order. Under rules 2 it
// takes the void slips, then what must come before a payment by id, then those
// payments, then awards and cancellations, and then the rest. See [ledger.Turn].
func (f *filler) tryAll() error {
	var all, voids, early, pays, closings, late []int
	for i, o := range f.offers {
		all = append(all, i)
		turn := o.kind().Turn()
		switch {
		case turn == ledger.TurnOfCancellations:
			voids = append(voids, i)
		case turn < ledger.TurnOfPayments:
			early = append(early, i)
		case turn == ledger.TurnOfPayments:
			pays = append(pays, i)
		case turn == ledger.TurnOfClosings:
			closings = append(closings, i)
		default:
			late = append(late, i)
		}
	}
	if !f.block.State.Policy.PaysByID() {
		return f.tryEach(all)
	}
	for _, i := range early {
		f.block.Reserve(f.offers[i].namedCoins())
	}
	// A void slip gets a second turn, since its author may only just have got a key.
	if err := f.tryEach(slices.Concat(voids, early, voids)); err != nil {
		return err
	}
	if err := f.tryVersions(pays); err != nil {
		return err
	}
	if err := f.tryVersions(closings); err != nil {
		return err
	}
	return f.tryEach(late)
}

func (f *filler) tryEach(indexes []int) error {
	for _, i := range indexes {
		if err := f.try(i); err != nil {
			return err
		}
	}
	return nil
}

// kind returns what an offer says that it is. For a pull request that is a
// transfer or "", since only the judge can tell the other kinds.
func (o Offer) kind() ledger.Kind {
	switch {
	case o.Slip != nil:
		return ledger.Kind(o.Slip.Kind)
	case o.namedCoins() != nil:
		return ledger.KindTransfer
	}
	return ""
}

// namedCoins returns the coins that an offer would spend, if it names any.
func (o Offer) namedCoins() []utxo.Hash {
	if o.Slip != nil {
		return o.Slip.Inputs
	}
	tx, err := txbody.Parse(o.Body)
	if err != nil {
		return nil
	}
	return tx.Inputs
}

// tryVersions adds the newest version that is ready of each payment, or of each
// closing of a bounty.
//
// A version that its payer cannot cover yet may be funded by another payment of
// the block. So an older version gets its turn only after every payment has had one.
func (f *filler) tryVersions(slips []int) error {
	for waiting := f.groupVersions(slips); len(waiting) > 0; {
		var next [][]int
		for _, versions := range waiting {
			older, err := f.tryNewest(versions)
			if err != nil {
				return err
			}
			if len(older) > 0 {
				next = append(next, older)
			}
		}
		waiting = next
	}
	return nil
}

// tryNewest tries versions until one lacks nothing but the balance, and returns those after it.
// Once a version is in the block, the judge refuses the rest, since their id is used
// or their bounty is closed.
func (f *filler) tryNewest(versions []int) ([]int, error) {
	for n, i := range versions {
		if err := f.try(i); err != nil {
			return nil, err
		}
		if slices.Contains(f.short[ledger.Fold(f.offers[i].Slip.Payer())], i) {
			return versions[n+1:], nil
		}
	}
	return nil, nil
}

// groupVersions groups slips by payer and id, or by arbiter and bounty, in the
// order of their first offers.
// Each group has the version that was signed last at its head. A slip
// bears no time but its expiry, so that is the one that expires last.
func (f *filler) groupVersions(slips []int) [][]int {
	type payment struct {
		payer  string
		id     txbody.PaymentID
		bounty string
	}
	places := map[payment]int{}
	var groups [][]int
	for _, i := range slips {
		slip := f.offers[i].Slip
		key := payment{ledger.Fold(slip.Payer()), slip.PaymentID, slip.Bounty}
		place, seen := places[key]
		if !seen {
			place = len(groups)
			places[key] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], i)
	}
	for _, versions := range groups {
		f.sortNewestFirst(versions)
	}
	return groups
}

// sortNewestFirst sorts the versions of a payment. Of two slips that expire in
// the same second, the one that was first offered later is the newer. Copies of
// one slip keep their order.
func (f *filler) sortNewestFirst(versions []int) {
	if len(versions) == 1 {
		return
	}
	firstCopy := map[utxo.Hash]int{}
	arrival := map[int]int{}
	for _, i := range versions {
		id := ledger.SlipID(f.offers[i].Slip)
		if _, seen := firstCopy[id]; !seen {
			firstCopy[id] = i
		}
		arrival[i] = firstCopy[id]
	}
	slices.SortStableFunc(versions, func(a, b int) int {
		return cmp.Or(f.offers[b].Slip.Expires.Compare(f.offers[a].Slip.Expires), arrival[b]-arrival[a])
	})
}

// retryShort tries again the pay slips of an owner who has just been paid, as
// far as the balance now covers them.
func (f *filler) retryShort(owner string) error {
	owner = ledger.Fold(owner)
	for len(f.short[owner]) > 0 {
		coins, err := f.block.holdings.coinsOf(owner)
		if err != nil {
			return err
		}
		balance := ledger.Sum(coins)
		covered := func(i int) bool { return totalOf(f.offers[i].Slip) <= balance }
		n := slices.IndexFunc(f.short[owner], covered)
		if n < 0 {
			return nil
		}
		i := f.short[owner][n]
		f.short[owner] = slices.Delete(f.short[owner], n, n+1)
		if err := f.try(i); err != nil {
			return err
		}
	}
	return nil
}
