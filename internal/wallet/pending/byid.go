package pending

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Slips of rules 2 do not wait for each other. One bears on another in only two
// ways: they share an id or close one bounty, or one pays what the other's payer lacks.

// AsksTheSame reports whether two slips would do the same, whoever signed them and when.
func AsksTheSame(a, b *txbody.Slip) bool {
	return a.Kind == b.Kind && ledger.HashPayments(a.Payments) == ledger.HashPayments(b.Payments)
}

// WithID returns a payer's slips that have a payment id, oldest first.
func (set *Set) WithID(payer string, id txbody.PaymentID) []*Slip {
	return set.signed(func(s *Slip) bool {
		return ledger.Kind(s.Kind).UsesID() && s.PaymentID == id && ledger.SameName(s.Payer(), payer)
	})
}

// withKey returns the slips of which at most one can land beside a slip, oldest first.
// They have its [proposal.VersionKey]. It is among them, if the set has it.
func (set *Set) withKey(of *txbody.Slip) []*Slip {
	key, hasKey := proposal.KeyOf(of)
	if !hasKey {
		return nil
	}
	return set.signed(func(s *Slip) bool {
		other, _ := proposal.KeyOf(s.Slip)
		return other == key
	})
}

// Versions returns the slips that pay a slip's id or close its bounty, oldest first.
// A void slip is no version, and has none.
func (set *Set) Versions(of *txbody.Slip) []*Slip {
	if of.Kind == txbody.SlipVoid {
		return nil
	}
	return slices.DeleteFunc(set.withKey(of), func(s *Slip) bool { return s.Kind == txbody.SlipVoid })
}

// signed returns the wanted slips of this ledger, oldest first. It leaves out those that
// their author may never have signed, since anyone who may push can write to the inbox.
func (set *Set) signed(wanted func(*Slip) bool) []*Slip {
	return slices.DeleteFunc(set.Originals(), func(s *Slip) bool {
		if !wanted(s) || s.LedgerID != set.Tip.Policy.LedgerID {
			return true
		}
		return s.Saved == nil && !s.Post.OnForge() && !s.SignedIn(set.Tip)
	})
}

// Include adds a slip that was found apart from the set, unless the set has it.
func (set *Set) Include(s *Slip) error {
	if set.byID[s.ID] != nil {
		return nil
	}
	included := *s
	included.entry = nil
	set.add(&included, true)
	set.sort()
	return set.trace()
}

// findRival notes in an entry the ready slip that would take its id or close its bounty,
// if that does anything else.
func (set *Set) findRival(ctx context.Context, e *Entry) error {
	own := *e.Status
	var statuses []*proposal.Status
	for _, s := range set.withKey(e.Known.Slip) {
		if s.ID == e.Known.ID {
			statuses = append(statuses, &own)
			continue
		}
		if !s.Offered() {
			continue
		}
		other := &Entry{Known: s, Set: set, now: set.Date}
		if err := set.judge(ctx, other); err != nil {
			return err
		}
		if other.HandedIn() {
			statuses = append(statuses, other.Status)
		}
	}
	proposal.FindRivals(statuses, set.Date)
	if own.Rival != nil && !AsksTheSame(own.Rival.Slip, e.Slip) {
		e.Rival = own.Rival
	}
	return nil
}

// Outgoing returns the payments of an account that are pending, oldest first. Of an id it returns one version.
func (set *Set) Outgoing(ctx context.Context, account string) ([]*Slip, error) {
	var all []*Slip
	for _, s := range set.Originals() {
		if !s.Offered() || !ledger.Kind(s.Kind).Pays() || !ledger.SameName(s.Payer(), account) {
			continue
		}
		if s.NamesCoins() && !set.Coins.Funded(s.ID) {
			continue
		}
		e, err := set.Entry(ctx, s)
		if err != nil {
			return nil, err
		}
		if e.CanLand() && e.Rival == nil && (s.applied || !s.NamesCoins()) {
			all = append(slices.DeleteFunc(all, s.sharesID), s)
		}
	}
	return all, nil
}

// sharesID reports whether two slips are versions of one payment.
func (s *Slip) sharesID(other *Slip) bool {
	return !s.PaymentID.IsZero() && s.PaymentID == other.PaymentID && ledger.SameName(s.Payer(), other.Payer())
}

// A Cover says how a payer comes to have what a slip pays, though the balance is short of it.
type Cover struct {
	// By has the pending payments to the payer. It is empty if they have landed since the set was read,
	// or if returns that are due make up the balance.
	By []*Slip
}

// Cover returns how pending payments make up what a slip's payer lacks, or nil if they do not.
// It reads everyone's slips, once for the set.
func (set *Set) Cover(ctx context.Context, s *txbody.Slip) (*Cover, error) {
	if set.funding == nil {
		everyone := set
		var err error
		if set.Filter.Name != "" {
			everyone, err = set.reader.Read(ctx, Filter{})
		}
		if err != nil {
			return nil, fmt.Errorf("the balance is short, and the pending payments cannot be read: %w", err)
		}
		set.funding, err = everyone.forecast(ctx)
		if err != nil {
			return nil, err
		}
	}
	covered, err := set.funding.covers(s)
	if !covered {
		return nil, err
	}
	return &Cover{By: set.funding.incoming[ledger.Fold(s.Payer())]}, nil
}

// DueBack returns what the next block gives back to an account before it makes any payment.
func (set *Set) DueBack(account string) (utxo.Amount, error) {
	anyDue, err := set.Chain.ReturnsDue(set.Date)
	if !anyDue {
		return 0, err
	}
	stakes, err := bounty.StakesOf(set.Tip, account, set.Date)
	return bounty.Sum(stakes.DueBack), err
}

// A forecast is what each account would be paid if the pending payments landed.
type forecast struct {
	set      *Set
	incoming map[string][]*Slip
}

// forecast counts the payments that are valid, and then those that these would cover.
func (set *Set) forecast(ctx context.Context) (*forecast, error) {
	f := &forecast{set: set, incoming: map[string][]*Slip{}}
	var short []*Slip
	for _, s := range set.Originals() {
		if !s.Offered() || len(s.Payments) == 0 || s.Expires.Before(set.Date) {
			continue
		}
		status, err := proposal.StatusOf(set.Chain, s.proposal(), set.Date)
		if err != nil {
			return nil, fmt.Errorf("cannot judge %s: %w", s.Label(), err)
		}
		if status.Verdict != nil {
			f.add(s)
		} else if status.Short() && ledger.Kind(s.Kind).PicksCoins() {
			short = append(short, s)
		}
	}
	for i := 0; i < len(short); i++ {
		covered, err := f.covers(short[i].Slip)
		if err != nil {
			return nil, err
		}
		if covered {
			f.add(short[i])
			short = slices.Delete(short, i, i+1)
			i = -1 // it may cover one that was passed over
		}
	}
	return f, ctx.Err()
}

func (f *forecast) add(s *Slip) {
	for name, slips := range f.incoming {
		f.incoming[name] = slices.DeleteFunc(slips, s.sharesID)
	}
	for _, p := range s.Payments {
		name := ledger.Fold(p.To)
		if !ledger.SameName(name, s.Payer()) && !slices.Contains(f.incoming[name], s) {
			f.incoming[name] = append(f.incoming[name], s)
		}
	}
}

func (f *forecast) covers(s *txbody.Slip) (bool, error) {
	coins, err := f.set.Chain.CoinsOf(s.Payer())
	if err != nil {
		return false, err
	}
	due, err := f.set.DueBack(s.Payer())
	if err != nil {
		return false, err
	}
	toSelf, toOthers := PaidTo(s.Payments, s.Payer())
	lacks := toSelf + toOthers - ledger.Sum(coins) - due
	for _, in := range f.incoming[ledger.Fold(s.Payer())] {
		if lacks <= 0 {
			break
		}
		gain, _ := PaidTo(in.Payments, s.Payer())
		lacks -= gain
	}
	return lacks <= 0, nil
}

// Labels returns what a sentence calls some slips.
func Labels(slips []*Slip) string {
	labels := make([]string, len(slips))
	for i, s := range slips {
		labels[i] = s.Label()
	}
	return console.Some(labels)
}
