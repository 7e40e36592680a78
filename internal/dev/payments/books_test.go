package payments

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Books are what the protocol says that a line of blocks comes to. They know accounts, and no coins.
// They share no code with the judge, so that a fault of the judge does not hide itself.
type books struct {
	balances map[string]utxo.Amount
	hasKey   map[string]bool
	// used has the kind of slip that has used each id.
	used     map[payerID]txbody.SlipKind
	bounties map[string]bounty
	// deposits has what each open bounty and each name with no key holds in escrow, oldest first.
	deposits map[string][]deposit
	// paidBy has the ids under which each bill has been paid, by its memo. A transfer has the zero id.
	paidBy map[string][]payerID
}

type payerID struct {
	payer string
	id    txbody.PaymentID
}

type bounty struct {
	txbody.BountyTerms
	closed bool
}

type deposit struct {
	payer  string
	amount utxo.Amount
	due    time.Time
}

// unclaimedLife is that of every simulated ledger's policy.
const unclaimedLife = 24 * time.Hour

func idOf(s *txbody.Slip) payerID { return payerID{payer: s.Payer(), id: s.PaymentID} }

func newBooks(each utxo.Amount, holders ...string) *books {
	b := &books{
		balances: map[string]utxo.Amount{},
		hasKey:   map[string]bool{},
		used:     map[payerID]txbody.SlipKind{},
		bounties: map[string]bounty{},
		deposits: map[string][]deposit{},
		paidBy:   map[string][]payerID{},
	}
	for _, name := range holders {
		b.balances[name] = each
		b.hasKey[name] = true
	}
	return b
}

// clone shares the slices, which are replaced and never changed.
func (b *books) clone() *books {
	return &books{
		balances: maps.Clone(b.balances),
		hasKey:   maps.Clone(b.hasKey),
		used:     maps.Clone(b.used),
		bounties: maps.Clone(b.bounties),
		deposits: maps.Clone(b.deposits),
		paidBy:   maps.Clone(b.paidBy),
	}
}

func total(payments []txbody.Payment) (sum utxo.Amount) {
	for _, p := range payments {
		sum += p.Amount
	}
	return sum
}

// The reasons why a slip may not land.
const (
	idPaid       = "its id is paid"
	idCancelled  = "its id is cancelled"
	expired      = "it has expired"
	short        = "the balance is short"
	bountyClosed = "its bounty is not open"
	payeeKeyless = "its payee has no key"
	notArbiter   = "it is not the arbiter's"
)

// whyNot returns why a slip of rules 2 may not land in a block of some date, or "". It leaves out the votes.
func (b *books) whyNot(s *txbody.Slip, date time.Time, policy ledger.Policy) string {
	usedBy := b.used[idOf(s)]
	switch {
	case usedBy == txbody.SlipVoid:
		return idCancelled
	case usedBy != "":
		return idPaid
	case s.Expires.Before(date):
		return expired
	case s.Kind == txbody.SlipBountyOpen && !date.Before(s.Terms.Deadline):
		return bountyClosed
	case s.Bounty != "" && !b.isOpen(s.Bounty, date):
		return bountyClosed
	case s.Bounty != "" && b.bounties[s.Bounty].Arbiter != s.Payer():
		return notArbiter
	}
	for _, p := range s.Payments {
		if utxo.IsBounty(p.To) && s.Kind != txbody.SlipBountyOpen && !b.isOpen(p.To, date) {
			return bountyClosed
		}
		if b.isKeyless(p.To) && policy.RegisteredRecipientsOnly {
			return payeeKeyless
		}
	}
	source := s.Payer()
	if s.Bounty != "" {
		source = s.Bounty
	}
	if b.balances[source] < total(s.Payments) {
		return short
	}
	return ""
}

func (b *books) isOpen(account string, date time.Time) bool {
	found, exists := b.bounties[account]
	return exists && !found.closed && date.Before(found.Deadline)
}

func (b *books) isKeyless(account string) bool {
	return !utxo.IsBounty(account) && !utxo.IsFund(account) && !b.hasKey[account]
}

// land enters a slip of rules 2 that a block holds. It returns an error if the slip may not land.
func (b *books) land(s *txbody.Slip, date time.Time, policy ledger.Policy) error {
	if why := b.whyNot(s, date, policy); why != "" {
		return fmt.Errorf("%q has landed, though %s", s.Title(), why)
	}
	if s.Bounty != "" {
		b.closeBounty(s.Bounty, s.Payments, date)
		return nil
	}
	b.used[idOf(s)] = s.Kind
	if s.Kind == txbody.SlipBountyOpen {
		b.bounties[s.Payments[0].To] = bounty{BountyTerms: s.Terms}
	}
	for _, p := range s.Payments {
		b.balances[s.Payer()] -= p.Amount
		b.credit(p.To, s.Payer(), p.Amount, date)
		b.notePaid(p.Memo, idOf(s))
	}
	return nil
}

// transfer enters a payment that names its coins, and so makes no deposit.
func (b *books) transfer(from string, p txbody.Payment) {
	b.balances[from] -= p.Amount
	b.balances[p.To] += p.Amount
	b.notePaid(p.Memo, payerID{payer: from})
}

func (b *books) notePaid(memo string, id payerID) {
	if memo != "" {
		b.paidBy[memo] = append(slices.Clone(b.paidBy[memo]), id)
	}
}

// credit adds a payer's money to an account, and to its escrow if it has one.
func (b *books) credit(account, payer string, amount utxo.Amount, date time.Time) {
	b.balances[account] += amount
	d := deposit{payer: payer, amount: amount}
	switch {
	case utxo.IsBounty(account):
		d.due = b.bounties[account].Deadline
	case b.isKeyless(account):
		d.due = date.Add(unclaimedLife)
	default:
		return
	}
	b.deposits[account] = append(slices.Clone(b.deposits[account]), d)
}

// closeBounty pays any awards from the oldest pledges, and gives the rest back.
func (b *books) closeBounty(account string, awards []txbody.Payment, date time.Time) {
	pledges := slices.Clone(b.deposits[account])
	for _, award := range awards {
		for i := 0; award.Amount > 0; i++ {
			part := min(award.Amount, pledges[i].amount)
			pledges[i].amount -= part
			award.Amount -= part
			if part > 0 {
				b.credit(award.To, pledges[i].payer, part, date)
			}
		}
	}
	for _, p := range pledges {
		b.balances[p.payer] += p.amount
	}
	b.balances[account] = 0
	delete(b.deposits, account)
	b.bounties[account] = bounty{BountyTerms: b.bounties[account].BountyTerms, closed: true}
}

func (b *books) register(name string) {
	b.hasKey[name] = true
	delete(b.deposits, name)
}

func (b *books) hasDue(account string, date time.Time) bool {
	return slices.ContainsFunc(b.deposits[account], func(d deposit) bool { return !d.due.After(date) })
}

// giveBack enters a return. It returns an error if nothing is due.
func (b *books) giveBack(account string, date time.Time) error {
	if !b.hasDue(account, date) {
		return fmt.Errorf("a block makes a return from %s, which has nothing due", account)
	}
	if utxo.IsBounty(account) {
		b.closeBounty(account, nil, date)
		return nil
	}
	var kept []deposit
	for _, d := range b.deposits[account] {
		if d.due.After(date) {
			kept = append(kept, d)
			continue
		}
		b.balances[account] -= d.amount
		b.balances[d.payer] += d.amount
	}
	b.deposits[account] = kept
	return nil
}

// checkBills returns an error if a bill is paid twice. Cancelled has the ids that any block has
// cancelled, on this line or not. If such a block is lost, the protocol lets that id land beside the next.
// Revived counts the bills to which that has happened.
func (b *books) checkBills(cancelled map[payerID]bool) (revived int, err error) {
	for memo, ids := range b.paidBy {
		never := slices.DeleteFunc(slices.Clone(ids), func(id payerID) bool { return cancelled[id] })
		if len(never) > 1 {
			return 0, fmt.Errorf("the bill %q is paid %d times", memo, len(ids))
		}
		if len(ids) > 1 {
			revived++
		}
	}
	return revived, nil
}

// checkBalances returns an error unless the ledger's coins come to the books' balances.
func (b *books) checkBalances(coins map[string]utxo.Amount) error {
	want := maps.Clone(b.balances)
	maps.DeleteFunc(want, func(_ string, amount utxo.Amount) bool { return amount == 0 })
	if !maps.Equal(coins, want) {
		return fmt.Errorf("the balances are %v, and should be %v", coins, want)
	}
	return nil
}
