// Package bounty finds the bounty that a user means, and says what an account has in escrow.
//
// It is pure: it reads a ledger's state, and calls nothing else.
package bounty

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// idStart matches enough of a bounty's id to name it.
var idStart = regexp.MustCompile(`^[0-9a-f]{8,32}$`)

// maxChoices is how many bounties an error lists.
const maxChoices = 10

// All returns every bounty, the soonest deadline first.
func All(s *ledger.State) ([]*ledger.Escrow, error) {
	var all []*ledger.Escrow
	for e, err := range s.Bounties() {
		if err != nil {
			return nil, err
		}
		all = append(all, e)
	}
	slices.SortStableFunc(all, func(a, b *ledger.Escrow) int { return a.Bounty.Deadline.Compare(b.Bounty.Deadline) })
	return all, nil
}

// OpenWith returns the bounties that have a subject, and are open at a time.
func OpenWith(all []*ledger.Escrow, subject string, at time.Time) []*ledger.Escrow {
	return keep(all, func(e *ledger.Escrow) bool {
		return e.Bounty.OpenAt(at) && ledger.SameSubject(e.Bounty.Subject, subject)
	})
}

// Find returns the one bounty that a text names: by its id or the first eight
// digits or more of that, or by its subject. A subject names an open bounty, or a
// closed one if none with that subject is open.
//
// Anyone can open a bounty with any subject, even another's id. So Find never
// chooses among several: it gives a refusal that lists them.
func Find(s *ledger.State, name string, at time.Time) (*ledger.Escrow, error) {
	name = strings.TrimSpace(name)
	digits, isAccount := strings.CutPrefix(strings.ToLower(name), utxo.BountyPrefix)
	isID := idStart.MatchString(digits)
	if isID && len(digits) == utxo.BountyIDDigits {
		e, err := s.Escrow(utxo.BountyPrefix + digits)
		if e != nil || err != nil {
			return e, err
		}
	}
	all, err := All(s)
	if err != nil {
		return nil, err
	}
	found := keep(all, func(e *ledger.Escrow) bool { return isID && strings.HasPrefix(e.Account, utxo.BountyPrefix+digits) })
	if !isID || !isAccount {
		found = append(found, withSubject(all, name, at)...)
	}
	switch len(found) {
	case 0:
		r := ledger.Refuse(ledger.RuleNoBounty, "no bounty has the subject or the id %.100q", name)
		r.Hint = "`gitcoin bounty list` shows the open ones; a new one is there once it has landed"
		return nil, r
	case 1:
		return found[0], nil
	}
	return nil, refuseSeveral(s.Policy, name, found)
}

// PaidBy returns the bounty with a subject to which a used id has made a pledge
// of a certain amount and memo, or nil.
func PaidBy(s *ledger.State, used *ledger.UsedID, subject string, pledge txbody.Payment) (*ledger.Escrow, error) {
	for e, err := range s.Bounties() {
		if err != nil {
			return nil, err
		}
		pledge.To = e.Account
		isPaid := ledger.HashPayments([]txbody.Payment{pledge}) == used.Payments
		if isPaid && ledger.SameSubject(e.Bounty.Subject, subject) {
			return e, nil
		}
	}
	return nil, nil
}

func withSubject(all []*ledger.Escrow, subject string, at time.Time) []*ledger.Escrow {
	if open := OpenWith(all, subject, at); len(open) > 0 {
		return open
	}
	return keep(all, func(e *ledger.Escrow) bool { return ledger.SameSubject(e.Bounty.Subject, subject) })
}

func keep(all []*ledger.Escrow, wanted func(*ledger.Escrow) bool) (kept []*ledger.Escrow) {
	for _, e := range all {
		if wanted(e) {
			kept = append(kept, e)
		}
	}
	return kept
}

func refuseSeveral(p ledger.Policy, name string, found []*ledger.Escrow) error {
	slices.SortStableFunc(found, func(a, b *ledger.Escrow) int { return cmp.Compare(b.Total(), a.Total()) })
	var choices []string
	for _, e := range found[:min(len(found), maxChoices)] {
		choices = append(choices, fmt.Sprintf("%s (%s %s, arbiter %s)",
			utxo.ShortOwner(e.Account), text.Number(e.Total()), p.Unit(), e.Bounty.Arbiter))
	}
	r := ledger.Refuse(ledger.RuleNoBounty, "%.100q could mean %d bounties: %s", name, len(found), strings.Join(choices, ", "))
	r.Hint = "name one by its id, with " + utxo.BountyPrefix + " in front"
	return r
}
