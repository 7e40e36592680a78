package reward

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
)

// A State is what becomes of a claim.
type State string

// The states. Their texts are in the commands' JSON.
const (
	Paid     State = "paid"
	Underway State = "underway" // a pending slip or transfer pays it
	Due      State = "due"      // this run pays it
	Unpaid   State = "unpaid"   // it is good, and a later run may pay it
	Copy     State = "copy"     // another file has its tag and its payee

	Invalid  State = "invalid"
	Second   State = "second"   // its key has been paid, under another name
	Conflict State = "conflict" // its key asks for two payees
	NoneLeft State = "none-left"
)

// Refused reports whether a claim will not be paid, as things stand.
func (s State) Refused() bool { return s == Invalid || s == Second || s == Conflict || s == NoneLeft }

func (c *Claim) set(s State, format string, args ...any) {
	c.State, c.Reason = s, fmt.Sprintf(format, args...)
}

// sift settles the claims that some payments or other claims decide, and returns
// the rest in the order of their tags. A claimant cannot choose a tag, and a
// sponsor cannot foresee one, so that order is a lottery.
func sift(claims []*Claim, payments []*Payment) (good []*Claim) {
	paid, asked := map[string]*Payment{}, map[string][]*Claim{}
	for _, p := range slices.Backward(payments) {
		paid[p.Tag] = p
	}
	for _, c := range claims {
		if c.State == Invalid {
			continue
		} else if i := slices.IndexFunc(asked[c.Tag], func(o *Claim) bool { return ledger.SameName(o.Payee, c.Payee) }); i >= 0 {
			c.set(Copy, "the same claim as %s", asked[c.Tag][i].File)
		} else {
			asked[c.Tag] = append(asked[c.Tag], c)
		}
	}
	for tag, rivals := range asked {
		for i, c := range rivals {
			switch p := paid[tag]; {
			case p != nil && !ledger.SameName(p.To, c.Payee):
				c.set(Second, "a second claim by the key that claimed for %s", p.To)
			case p != nil && p.open != "":
				c.set(Underway, "in %s", p.open)
			case p != nil:
				c.set(Paid, "in block %s", p.Block.Short())
			case len(rivals) > 1:
				other := rivals[(i+1)%len(rivals)]
				c.set(Conflict, "its key also claims for %s, in %s; leave out the one that is not meant", other.Payee, other.File)
			default:
				good = append(good, c)
			}
		}
	}
	slices.SortFunc(good, func(a, b *Claim) int { return strings.Compare(a.Tag, b.Tag) })
	return good
}
