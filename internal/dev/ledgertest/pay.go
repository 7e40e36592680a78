package ledgertest

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Rules2 is a [Config.Policy] under rules 2, on GitHub.
func Rules2(p *ledger.Policy) { *p = p.Under(ledger.Rules2) }

// Rules2NoForge is a [Config.Policy] under rules 2, with no forge.
func Rules2NoForge(p *ledger.Policy) { *p = p.On(ledger.NoForge).Under(ledger.Rules2) }

// ID returns the first payment id of a text, as --id gives it.
func ID(text string) txbody.PaymentID { return txbody.DerivePaymentID(txbody.FromPayer, text, 0) }

// PayByID posts a pay slip with the [ID] of a text.
func (l *Ledger) PayByID(from, to string, amount utxo.Amount, text string) *Pull {
	l.T.Helper()
	return l.PayFor(from, from, text, txbody.Payment{To: to, Amount: amount})
}

// PayFor posts a pay slip for a payer, who is its author or a fund.
func (l *Ledger) PayFor(author, payer, text string, payments ...txbody.Payment) *Pull {
	l.T.Helper()
	return l.Post(draft.PaySlip(author, payer, ID(text), payments), nil)
}

// Void posts the slip that cancels a payer's [ID] of a text.
func (l *Ledger) Void(author, payer, text string) *Pull {
	l.T.Helper()
	return l.Post(draft.VoidSlip(author, payer, ID(text)), nil)
}

// OpenBounty posts the slip that opens a bounty for a week, with the [ID] of its
// subject. The bounty's account is the slip's [txbody.Slip.OpenedBounty].
func (l *Ledger) OpenBounty(author, payer, arbiter, subject string, pledge utxo.Amount) *Pull {
	l.T.Helper()
	terms := txbody.BountyTerms{Subject: subject, Arbiter: arbiter, Deadline: l.Now.Add(7 * 24 * time.Hour)}
	return l.Post(draft.BountySlip(author, payer, ID(subject), terms, pledge), nil)
}

// CloseBounty posts an award for an arbiter, or a cancellation if it pays nobody.
func (l *Ledger) CloseBounty(author, arbiter, bounty string, awards ...txbody.Payment) *Pull {
	l.T.Helper()
	return l.Post(draft.CloseSlip(author, arbiter, bounty, awards), nil)
}

// Balance returns the sum of an owner's coins.
func (l *Ledger) Balance(owner string) (balance utxo.Amount) {
	for _, c := range l.Coins(owner) {
		balance += c.Amount
	}
	return balance
}

// Settle offers proposals to one block, as settle does, and returns those that
// it took. Each has the votes that it needs, unless it is [Pull.Unvoted].
func (l *Ledger) Settle(pulls ...*Pull) []*Pull {
	l.T.Helper()
	b := Must(l.Chain.NewBlock(l.Now))(l.T)
	offers := make([]chain.Offer, len(pulls))
	for i, p := range pulls {
		offers[i] = p.offer()
		offers[i].Votes = func(v *ledger.Verdict) ([]ledger.Vote, bool, error) {
			votes, enough := l.votes(p, v)
			return votes, enough, nil
		}
	}
	var taken []*Pull
	for _, i := range Must(b.Fill(offers, ledger.MaxEntries))(l.T) {
		taken = append(taken, pulls[i])
	}
	if !b.Empty() {
		l.Reset(l.advance(Must(b.Seal(l.author("settle")))(l.T)))
	}
	return taken
}

func (p *Pull) offer() chain.Offer {
	return chain.Offer{Number: p.Number, Author: p.Author, Slip: p.Slip, Head: p.Head, Body: p.Body}
}
