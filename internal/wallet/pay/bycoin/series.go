package bycoin

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Series is transfers of which each pays what the earlier ones have left to pay, as those of a
// reward do. It is read at one tip, and is the [pay.Method] for the next of them.
//
// No journal can keep a series straight: another machine or signer may have signed a
// transfer that this one never sees. So each spends the payer's oldest coin. Take two, the
// second made at the same tip as the first or a later one. If the first's coin is unspent
// there, it is still the oldest, and only one of the two can land. If it is spent, the first
// has landed where the second's maker saw it, or never will.
//
// Each also spends the heir of the one before it: its change, or the change of
// whatever has spent that. If their blocks are given up or undone, the later
// transfer then cannot land again without the earlier.
type Series struct {
	// Paid is oldest first.
	Paid []Paid

	payer    *Payer
	account  string
	includes func(txbody.Payment) bool
	// born has the height of each unspent coin of the account, for which its file is only its maker's word.
	born map[utxo.Hash]int64
	// spent has the account's coins that the blocks have spent.
	spent map[utxo.Hash]bool
	// heir is zero if no change is left of the series' last transfer.
	heir utxo.Hash
}

// Paid is one payment that has landed.
type Paid struct {
	txbody.Payment
	Block object.ID
	Time  time.Time
}

// Series audits the ledger, and finds those of an account's payments that a series includes.
func (p *Payer) Series(ctx context.Context, account string, includes func(txbody.Payment) bool) (*Series, error) {
	s := &Series{
		payer:    p,
		account:  account,
		includes: includes,
		born:     map[utxo.Hash]int64{},
		spent:    map[utxo.Hash]bool{},
	}
	if err := p.Ledger.ReplayFor(ctx, account, s.visit); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Series) visit(b *audit.Block) {
	s.receive(b.Start, b.Height)
	for _, e := range b.Entries {
		for _, coin := range e.Inputs {
			if _, own := s.born[coin.ID]; own {
				s.spent[coin.ID] = true
				delete(s.born, coin.ID)
			}
		}
		change := s.receive(e.Outputs, b.Height)
		if e.Transfer == nil || !ledger.SameName(e.Payer(), s.account) {
			continue
		}
		if slices.Contains(e.Transfer.Inputs, s.heir) {
			s.heir = change
		}
		for _, payment := range e.Transfer.Payments {
			if s.includes(payment) {
				s.Paid = append(s.Paid, Paid{Payment: payment, Block: b.Commit, Time: b.Time})
				s.heir = change
			}
		}
	}
}

// receive notes those of some new coins that are the account's, and returns the last of them.
func (s *Series) receive(coins []utxo.Coin, height int64) (last utxo.Hash) {
	for _, coin := range coins {
		if ledger.SameName(coin.Owner, s.account) {
			s.born[coin.ID] = height
			last = coin.ID
		}
	}
	return last
}

// oldest returns the account's oldest unspent coin, or zero if it has none.
func (s *Series) oldest() utxo.Hash {
	if len(s.born) == 0 {
		return utxo.Hash{}
	}
	return slices.MinFunc(slices.Collect(maps.Keys(s.born)), func(a, b utxo.Hash) int {
		return cmp.Or(cmp.Compare(s.born[a], s.born[b]), a.Compare(b))
	})
}

// coins returns those that the next transfer must spend.
func (s *Series) coins() []utxo.Hash {
	return slices.DeleteFunc([]utxo.Hash{s.oldest(), s.heir}, func(id utxo.Hash) bool { return id == utxo.Hash{} })
}

// Order returns the order for the next payments, whose recipients must be names on the ledger. Its id comes
// from them and the blocks, so that every machine and rerun gives the same. Its version keeps the memos in the ledger.
func (s *Series) Order(payments []txbody.Payment) pay.Order {
	digest := journal.Digest("gitcoin/series/1", journal.OrderOf(s.account, payments), s.oldest().String(),
		s.heir.String())
	return pay.Order{Payments: payments, Resolved: true, Version: 2, ID: "series-" + digest}
}

// Begun reports whether this clone has begun an order of the series.
func (s *Series) Begun(o pay.Order) (bool, error) {
	p, err := s.payer.Journal.Payment(s.account, o.ID)
	return p != nil, err
}

// Pay implements [pay.Method] for an order from [Series.Order].
// Its transfer lands only if no other of the series lands first.
func (s *Series) Pay(ctx context.Context, o pay.Order) (*outbox.Result, error) {
	if len(s.born) == 0 {
		return nil, console.Refuse(fmt.Errorf("%s holds no coin", s.account), "run this again once it has been paid")
	}
	return s.payer.pay(ctx, o, s)
}

// rivals returns the earlier transfers of the series that could still land. On one line of blocks,
// the oldest coin conflicts with them all. Once blocks are given up, another coin may be the oldest.
func (s *Series) rivals(set *pending.Set) ([]rival, error) {
	payments, err := s.payer.Journal.PaymentsWithID()
	if err != nil {
		return nil, err
	}
	for _, slip := range set.Slips {
		if t := transferOf(slip); t != nil && slip.Posted() && slip.Offered() && slip.SignedIn(set.Tip) {
			payments = append(payments, &journal.Payment{Transfers: []*journal.Transfer{t}})
		}
	}
	var all []rival
	for _, p := range payments {
		if !ledger.SameName(p.Payer(), s.account) || !slices.ContainsFunc(p.Own(), s.mayBeRival) {
			continue
		}
		transfers, err := notDead(set, p)
		if err != nil {
			return nil, err
		}
		wayOut := "cancel it"
		if p.File() != "" {
			wayOut += ", and delete " + p.File()
		}
		for _, t := range transfers {
			all = append(all, rival{transfer: t, wayOut: wayOut})
		}
	}
	return all, nil
}

// mayBeRival spares a search of the blocks for each transfer that the audit has shown to be dead.
func (s *Series) mayBeRival(t *journal.Transfer) bool {
	isSpent := func(coin utxo.Hash) bool { return s.spent[coin] }
	return slices.ContainsFunc(t.Tx.Payments, s.includes) && !slices.ContainsFunc(t.Tx.Inputs, isSpent)
}
