package payments

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// sign signs a slip that no wallet of the simulation writes.
func (w *world) sign(content txbody.Slip) *proposal {
	return w.keep("people: signed a "+string(content.Kind), w.Post(content, nil).Slip, nil)
}

func (w *world) openBounty() { w.handInOrWithhold(w.signOpening()) }

func (w *world) signOpening() *proposal {
	payer := w.anyPayer()
	terms := txbody.BountyTerms{
		Subject:  fmt.Sprint("issue ", len(w.signed)),
		Arbiter:  w.anyPayer(),
		Deadline: w.Now.Add(time.Duration(2+w.rand.IntN(40)) * time.Hour),
	}
	id := txbody.DerivePaymentID(txbody.FromLink, terms.Subject, 0)
	return w.sign(draft.BountySlip(w.author(payer), payer, id, terms, utxo.Amount(1+w.rand.IntN(90))))
}

// anyBounty returns the account of a bounty that has landed, open or not, or "".
func (w *world) anyBounty() string {
	accounts := slices.Sorted(maps.Keys(w.books().bounties))
	if len(accounts) == 0 {
		return ""
	}
	return pick(w, accounts)
}

func (w *world) pledge() {
	if account := w.anyBounty(); account != "" {
		w.handInOrWithhold(w.signPledge(account))
	}
}

func (w *world) signPledge(account string) *proposal {
	payer := w.anyPayer()
	return w.followLink(w.newBill(link, payer, account), w.sitAt(payer, true))
}

func (w *world) closeBounty() {
	if account := w.anyBounty(); account != "" {
		w.handInOrWithhold(w.signClosing(account))
	}
}

// signClosing signs a cancellation, an award or a split. Some are for more than is pledged, or are not the arbiter's.
func (w *world) signClosing(account string) *proposal {
	arbiter := w.books().bounties[account].Arbiter
	if w.chance(10) {
		arbiter = w.anyPayer()
	}
	var awards []txbody.Payment
	for range w.rand.IntN(3) {
		most := int(w.books().balances[account])*2/3 + 1
		awards = append(awards, txbody.Payment{To: w.payeeOf(fund), Amount: utxo.Amount(1 + w.rand.IntN(most))})
	}
	return w.sign(draft.CloseSlip(w.author(arbiter), arbiter, account, awards))
}

// race has pledges, closings and a registration reach one block, within a second of when a deposit is due.
func (w *world) race() {
	if len(w.escrows()) == 0 {
		w.queue = append(w.queue, w.signOpening())
		w.approveAndSweep()
	}
	escrows := w.escrows()
	if len(escrows) == 0 {
		return
	}
	account := pick(w, escrows)
	due := w.books().deposits[account][0].due
	w.Now = latest(w.Now, due.Add(-time.Hour))

	var racers []*proposal
	for _, other := range escrows {
		if utxo.IsBounty(other) {
			racers = append(racers, w.signPledge(other), w.signClosing(other), w.signClosing(other))
		}
	}
	name := account
	if utxo.IsBounty(account) {
		name = pick(w, newcomers)
	}
	if w.chance(50) {
		racers = append(racers, w.keep("people: signed a register", w.KeySlip(txbody.SlipRegister, name, name).Slip, nil))
	}
	w.queue = append(w.queue, racers...)
	w.Now = latest(w.Now, due.Add(pick(w, []time.Duration{-time.Second, -time.Second, 0, time.Second})))
	w.note("race: sweeps at a deadline", account)
	w.approveAndSweep()
}

// escrows returns the accounts that hold deposits.
func (w *world) escrows() []string {
	deposits := w.books().deposits
	return slices.DeleteFunc(slices.Sorted(maps.Keys(deposits)), func(account string) bool {
		return len(deposits[account]) == 0
	})
}

func latest(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
