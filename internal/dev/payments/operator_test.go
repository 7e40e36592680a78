package payments

import (
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const lacksVote = "it lacks a signer's vote"

var operator = gitdb.Author{Name: "operator", Email: "operator@example.org"}

// sweep lands the queue, in any order, until a block would be empty. What lacks only a vote or the balance stays.
func (w *world) sweep() {
	w.rand.Shuffle(len(w.queue), func(i, j int) { w.queue[i], w.queue[j] = w.queue[j], w.queue[i] })
	for w.landBlock() {
		w.counts["blocks"]++
	}
	w.queue = slices.DeleteFunc(w.queue, func(p *proposal) bool {
		if !p.isOfRules2() {
			return true
		}
		why := w.whyNot(w.books(), p)
		if why == "" {
			w.t.Fatalf("%q is valid and was handed in, and has not landed", p.Slip.Title())
		}
		w.note("left out: "+why, p.Slip.Title())
		return why != lacksVote && why != short
	})
	for _, account := range w.escrows() {
		if w.books().hasDue(account, w.Now) {
			w.t.Fatalf("a return from %s is due, and was not made", account)
		}
	}
}

func (p *proposal) isOfRules2() bool { return p.Slip != nil && ledger.Kind(p.Slip.Kind).NeedsRules2() }

// whyNot returns why a slip of rules 2 is not ready, by some books and its votes, or "".
func (w *world) whyNot(b *books, p *proposal) string {
	if why := b.whyNot(p.Slip, w.Now, w.State().Policy); why != "" || p.Slip.Payer() != fund {
		return why
	}
	for name := range p.approvers {
		if name != p.Slip.From {
			return ""
		}
	}
	return lacksVote
}

// offer returns a proposal as it would be posted now, under a number.
func (w *world) offer(p *proposal, number int) chain.Offer {
	o := chain.Offer{Number: p.Number, Author: p.Author, Head: p.Head, Body: p.Body}
	if p.Slip != nil {
		o = chain.Offer{Slip: p.Slip}
	}
	if p.Slip != nil && w.State().Policy.HasForge() {
		o.Number = number
		o.Author = lt.Account(p.Slip.From)
	}
	o.Votes = func(v *ledger.Verdict) ([]ledger.Vote, bool, error) {
		ballot := lt.Must(vote.Open(w.State(), v, o.Number))(w.t)
		var votes []ledger.Vote
		for i, voter := range ballot.Voters {
			if len(votes) < ballot.Needed && (v.Fund == nil || p.approvers[voter]) {
				signature := lt.Must(ballot.Signature(lt.Key(voter)))(w.t).String()
				votes = append(votes, ledger.Vote{Voter: voter, Comment: int64(10*o.Number + i), Signature: signature})
			}
		}
		return votes, len(votes) == ballot.Needed, nil
	}
	return o
}

// landBlock makes one block of the queue, checks it, and reports whether there was anything to land.
func (w *world) landBlock() bool {
	const firstIssue = 1000 // above the numbers of the pull requests
	block := lt.Must(w.Chain.NewBlock(w.Now))(w.t)
	offers := make([]chain.Offer, len(w.queue))
	joining := map[string]bool{}
	for i, p := range w.queue {
		offers[i] = w.offer(p, firstIssue+i)
		if p.Slip != nil && p.Slip.Kind == txbody.SlipRegister {
			_, err := block.Judge(offers[i])
			joining[p.Slip.From] = joining[p.Slip.From] || err == nil
		}
	}
	taken := lt.Must(block.Fill(offers, ledger.MaxEntries))(w.t)
	if block.Empty() {
		return false
	}

	next := w.books().clone()
	for _, v := range block.Returns {
		w.enterReturn(next, v.Release.Account, joining)
	}
	for name, isReady := range joining {
		if isReady && w.books().hasDue(name, w.Now) {
			w.counts["race: a registration beat a return"]++
		}
	}
	var landed []*proposal
	for _, i := range taken {
		w.enter(next, w.queue[i])
		landed = append(landed, w.queue[i])
		w.queue[i] = nil
	}
	w.queue = slices.DeleteFunc(w.queue, func(p *proposal) bool { return p == nil })
	w.checkRaces(next, landed)

	commit := lt.Must(block.Seal(operator))(w.t)
	w.check(audit.CheckNext(w.Chain, commit))
	w.extend(commit, next)
	return true
}

func (w *world) enterReturn(next *books, account string, joining map[string]bool) {
	if joining[account] {
		w.t.Fatalf("a block makes a return from %s, whose registration is ready", account)
	}
	w.check(next.giveBack(account, w.Now))
	if !utxo.IsBounty(account) {
		w.note("returned: from a name", account)
		return
	}
	w.note("returned: from a bounty", account)
	if slices.ContainsFunc(w.queue, func(p *proposal) bool { return p.Slip != nil && p.Slip.Bounty == account }) {
		w.counts["race: a deadline beat a closing"]++
	}
}

// enter adds a proposal that has landed to the books.
func (w *world) enter(next *books, p *proposal) {
	s := p.Slip
	if s == nil {
		tx := lt.Must(txbody.Parse(p.Body))(w.t)
		next.transfer(tx.From, tx.Payments[0])
		w.note("landed: pull request", p.Title)
		return
	}
	w.note("landed: "+string(s.Kind), s.Title(), s.PaymentID)
	switch s.Kind {
	case txbody.SlipRegister:
		next.register(s.From)
	case txbody.SlipTransfer:
		next.transfer(s.From, s.Payments[0])
	default:
		if why := w.whyNot(next, p); why == lacksVote {
			w.t.Fatalf("%q has landed, though %s", s.Title(), why)
		}
		w.check(next.land(s, w.Now, w.State().Policy))
	}
	if s.Kind == txbody.SlipVoid {
		w.cancelled[idOf(s)] = true
	}
}

// checkRaces requires that each cancellation which was ready for a block has won, and counts that block's other races.
func (w *world) checkRaces(next *books, landed []*proposal) {
	for _, p := range w.queue {
		if !p.isOfRules2() || p.Slip.PaymentID.IsZero() || w.whyNot(w.books(), p) != "" {
			continue
		}
		winner := next.used[idOf(p.Slip)]
		switch {
		case p.Slip.Kind == txbody.SlipVoid && winner != txbody.SlipVoid:
			w.t.Fatalf("the cancellation of %s was ready, and has not won", p.Slip.PaymentID)
		case p.Slip.Kind != txbody.SlipVoid && winner == txbody.SlipVoid:
			w.counts["race: a cancellation beat its payment"]++
		case p.Slip.Kind != txbody.SlipVoid && winner != "":
			w.counts["race: one slip of an id beat another"]++
		}
	}
	for _, p := range landed {
		if p.bill != nil && p.Slip.Kind == txbody.SlipPay && next.bounties[p.bill.to].closed {
			w.counts["race: a pledge landed in the block that closed its bounty"]++
		}
	}
}

// extend makes a block the tip, and holds it against its books.
func (w *world) extend(tip object.ID, b *books) {
	w.Reset(tip)
	w.line = append(w.line, snapshot{tip: tip, books: b})
	w.check(b.checkBalances(balancesAt(w.t, w.Chain)))
	_, err := b.checkBills(w.cancelled)
	w.check(err)
}

func balancesAt(t lt.T, c *chain.Chain) map[string]utxo.Amount {
	balances := map[string]utxo.Amount{}
	for coin, err := range c.Coins() {
		lt.Must(coin, err)(t)
		balances[coin.Owner] += coin.Amount
	}
	return balances
}

// abandon gives up the last few blocks. Some of all that was signed is handed in again, and some is not.
func (w *world) abandon() {
	lost := min(1+w.rand.IntN(3), len(w.line)-1)
	if lost == 0 {
		return
	}
	w.line = w.line[:len(w.line)-lost]
	w.Reset(w.line[len(w.line)-1].tip)
	w.note("operator: abandoned blocks", lost)
	for _, p := range w.signed {
		if w.chance(40) {
			w.queue = append(w.queue, p)
		}
	}
}

// repair has a maintainer delete the file of a used id, and then lands a payment of that id. A repair must undo both.
func (w *world) repair() {
	used := slices.DeleteFunc(slices.Clone(w.signed), func(p *proposal) bool {
		return p.Slip == nil || p.Slip.Kind != txbody.SlipPay || w.books().used[idOf(p.Slip)] == ""
	})
	if len(used) == 0 {
		return
	}
	p := pick(w, used)
	w.Reset(w.Commit([]object.Edit{{Path: ledger.UsedIDPath(p.Slip.Payer(), p.Slip.PaymentID)}}, "tidy up"))
	block := lt.Must(w.Chain.NewBlock(w.Now))(w.t)
	taken := lt.Must(block.Fill([]chain.Offer{w.offer(p, 1)}, ledger.MaxEntries))(w.t)
	failed := w.Tip()
	if len(taken) > 0 {
		failed = lt.Must(block.Seal(operator))(w.t)
		w.counts["operator: repaired away a payment of a used id"]++
	}
	by := operator
	by.When = w.Now
	repair := lt.Must(audit.NewRepair(w.t.Context(), w.Repo, audit.Options{Tip: failed}, by))(w.t)
	w.note("operator: repaired")
	w.extend(repair.Commit, w.books())
	w.queue = append(w.queue, p)
}

// move takes the ledger to another forge, where its holders bind their names, or to none. The queue stays behind.
func (w *world) move() {
	to := pick(w, []ledger.Forge{ledger.GitHub, ledger.NoForge})
	w.Now = w.Now.Add(time.Minute)
	w.Land(w.FiledMove("alice", to, fmt.Sprintf("https://home%d.example.org/a/b", len(w.story))))
	if to != ledger.NoForge {
		for name := range w.State().Keys.All() {
			w.Land(w.BindSlip(name, lt.Account(name)))
		}
	}
	w.note("operator: moved", to)
	w.queue = nil
	w.extend(w.Tip(), w.books())
}
