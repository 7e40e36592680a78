package preview

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Payment writes what a payment by id does, and what it does to its payer's balance.
// The set has the payer's other slips. The verdict may be nil: the slip has passed all but the balance.
func Payment(
	ctx context.Context, out io.Writer, l *view.View, set *pending.Set, s *txbody.Slip, v *ledger.Verdict,
) error {
	p := newPrinter(out, l)
	p.payment(s)
	if err := p.balance(ctx, set, s); err != nil {
		return err
	}
	if v == nil || v.Fund == nil {
		return nil
	}
	return p.paidSigners(v)
}

func (p printer) paySlip(v *ledger.Verdict) { p.payment(v.Slip) }

func (p printer) payment(s *txbody.Slip) {
	payer := p.state.Spelling(s.Payer())
	p.linef("%s.", p.list(payer, s.Payments))
	p.pledges(s)
	p.keyless(payer, s.Payments, p.state.Policy.UnclaimedDays)
}

// keyless names the recipients who have no key. Days is when their payments return, or 0 for never.
func (p printer) keyless(payer string, payments []txbody.Payment, days int) {
	var names []string
	for _, payment := range payments {
		named := func(name string) bool { return ledger.SameName(name, payment.To) }
		if p.state.AwaitsKey(payment.To) && !slices.ContainsFunc(names, named) {
			names = append(names, payment.To)
		}
	}
	switch {
	case names == nil:
	case days == 0:
		p.linef("No key yet for %s: the payment waits until they run `gitcoin register`, and never returns.",
			console.Some(names))
	default:
		p.linef("No key yet for %s: unless they run `gitcoin register`, the payment returns to %s %s after it lands, "+
			"about %s.", console.Some(names), payer, text.Count(days, "day"),
			p.ledger.Now().UTC().AddDate(0, 0, days).Format(time.DateOnly))
	}
}

// versions names the other pending slips that have an entry's payment id.
func (p printer) versions(e *pending.Entry) {
	if e.Set == nil {
		return
	}
	others := slices.DeleteFunc(e.Set.WithID(e.Slip.Payer(), e.Slip.PaymentID), func(s *pending.Slip) bool {
		return s.ID == e.ID() || !s.Offered() || !ledger.Kind(s.Kind).PicksCoins() || s.Expires.Before(e.Set.Date)
	})
	if len(others) > 0 {
		p.linef("It shares its id with %s, so only one of them can land.", pending.Labels(others))
	}
}

// balance writes the payer's balance before and after a slip, and what else is pending. The set may be nil.
func (p printer) balance(ctx context.Context, set *pending.Set, s *txbody.Slip) error {
	payer := p.state.Spelling(s.Payer())
	before, err := p.ledger.Balance(ctx, payer)
	if err != nil {
		return err
	}
	var due utxo.Amount
	if set != nil {
		due, err = set.DueBack(payer)
		if err != nil {
			return err
		}
	}
	holds := fmt.Sprintf("%s holds %s now", payer, p.ledger.Amount(before))
	if due > 0 {
		holds += fmt.Sprintf(", with %s due back first", p.ledger.Amount(due))
	}
	stays, leaves := pending.PaidTo(s.Payments, payer)
	if set != nil && stays+leaves > before+due {
		p.linef("%s, which is too little.", holds)
		return p.cover(ctx, set, s)
	}
	after := before + due - leaves
	p.linef("%s, and %s after this.", holds, p.ledger.Amount(after))
	if set == nil {
		return nil
	}

	others, err := set.Outgoing(ctx, payer)
	if err != nil {
		return err
	}
	others = slices.DeleteFunc(others, func(other *pending.Slip) bool { return other.PaymentID == s.PaymentID })
	promised := pending.Leaving(others, payer)
	switch {
	case promised == 0:
	case promised <= after:
		p.linef("Also pending: %s in %s, which leaves %s.",
			p.ledger.Amount(promised), pending.Labels(others), p.ledger.Amount(after-promised))
	default:
		p.linef("Also pending: %s in %s. %s", p.ledger.Amount(promised), pending.Labels(others),
			p.stress("The balance is "+text.Number(promised-after)+" short of all of them, so one will be refused."))
	}
	return nil
}

// cover names the pending payments that would make up a short balance.
func (p printer) cover(ctx context.Context, set *pending.Set, s *txbody.Slip) error {
	cover, err := set.Cover(ctx, s)
	if err != nil {
		return err
	}
	if cover != nil && len(cover.By) > 0 {
		p.linef("Pending payments would cover it: %s. %s", pending.Labels(cover.By),
			p.stress("It is refused unless they land before it, or in the same block."))
	}
	return nil
}

func (p printer) void(v *ledger.Verdict) {
	p.linef("It cancels the payment %s of %s for good, and pays nobody.", v.Slip.PaymentID, p.state.Spelling(v.Slip.Payer()))
}

// voided lists what a void slip cancels, as far as a set knows it.
func (p printer) voided(set *pending.Set, void *txbody.Slip) {
	for _, s := range set.WithID(void.Payer(), void.PaymentID) {
		if ledger.Kind(s.Kind).PicksCoins() {
			p.linef("That is %s (%s).", s.Label(), p.ledger.InUnit(s.Title()))
		}
	}
}
