package byid

import (
	"errors"
	"fmt"
	"sort"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// name returns what a sentence calls a slip, with what it does.
func (p *Payer) name(s *pending.Slip) string {
	return fmt.Sprintf("%s (%s)", s.Label(), p.Ledger.InUnit(s.Title()))
}

// refusal words an action that refuses.
func (r *run) refusal(act action, p *payment) error {
	subject := "that payment"
	if r.order.ID != "" {
		subject = fmt.Sprintf("the id %q", r.order.ID)
	}
	switch act {
	case refuseCancelling:
		err := fmt.Errorf("this payment is being cancelled by %s, and could land until that has; nothing was sent",
			p.void.Label())
		return console.Refuse(err, "let the cancellation land (`gitcoin status %s` says what it waits for), "+
			"and run this again", p.void.Ref())
	case refuseCancelled:
		return console.Refuse(fmt.Errorf("%s has been cancelled, so there is nothing to replace", subject),
			"to pay after all, leave out --replace")
	case refusePaidOther:
		err := fmt.Errorf("%s has been paid as %s, with other recipients, amounts or memos, and cannot be replaced",
			subject, r.landing(p).Label())
		return console.Refuse(err, "see it in `gitcoin history`; to pay more, give a new --id or none, and no --replace")
	default:
		err := fmt.Errorf("%s belongs to another payment, with other recipients, amounts or memos: %s",
			subject, r.name(p.newest))
		return console.Refuse(err, "to correct that one, add --replace %s; to pay both, give this one an id of its own",
			p.newest.Ref())
	}
}

// errBegunByID refuses to sign a transfer that could land beside a slip of the same payment.
func (r *run) errBegunByID(p *payment) error {
	if p.newest == nil {
		return hint.With(errors.New("another run has just ended this payment, and nothing was sent"), "run this again")
	}
	return console.Refuse(fmt.Errorf("%s makes this payment by id, and a transfer could land beside it", r.name(p.newest)),
		"finish it with `gitcoin send`, without --pr or --inputs; or first run `gitcoin cancel %s`", p.newest.Ref())
}

// describe tells the user of an earlier payment that the run could be.
func (r *run) describe(p *payment) string {
	what := "an earlier run made the same payment"
	if p.newest != nil && p.newest.SpendsFund() {
		what = p.newest.From + " has written the same payment"
	}
	if p.run.ID != "" {
		what += fmt.Sprintf(" under the id %q", p.run.ID)
	}
	if p.state == paid {
		return what + ", as " + r.landing(p).Label() + ", which has landed"
	}
	if file := p.newest.Submission().File; file != "" {
		what += ", in " + file
	} else {
		what += ", as " + p.newest.Label()
	}
	if p.state == underway {
		return what + ", which is still pending"
	}
	if p.unseen {
		return what + ", which may have landed since this clone last fetched"
	}
	return what + ", which has not landed"
}

// checkSize refuses a slip that would not fit with its votes, and says what part of it would.
func (r *run) checkSize(content txbody.Slip) error {
	slip, err := draft.Slip(r.set.Tip, r.set.Chain.Tip(), r.set.Date, content)
	if err != nil {
		return err
	}
	payments := slip.Payments
	fitting := sort.Search(len(payments), func(i int) bool {
		slip.Payments = payments[:i+1]
		return utf8.RuneCountInString(slip.String()) > outbox.MaxPaymentLength(r.set.Tip, r.account)
	})
	if fitting == len(payments) {
		return nil
	}
	err = fmt.Errorf("the payment does not fit in a slip: with %s and its votes, it passes the limit of %s characters",
		text.Count(len(payments), "recipient"), text.Number(txbody.MaxLength))
	if fitting == 0 || r.order.Lines == nil {
		return console.Refuse(err, "shorten the memo")
	}
	return console.Refuse(err, "the first %d fit: split the file after line %d and send each part, or shorten the memos",
		fitting, r.order.Lines[fitting-1])
}
