package wallet

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An outlook is the ledger as it will be once some slips have landed. It knows
// which of them spends the change of which, and so which can never both land.
type outlook struct {
	*Wallet
	slips      []*slip // the oldest first
	unreadable []*Standing
	unfetched  string // an inbox branch that the remote lists and did not deliver, if any

	byID  map[utxo.Hash]*slip
	could map[utxo.Hash]bool // by id: the transfers that have not landed, and could
	made  map[utxo.Hash]made // by txid: the coins that those would make

	tip   *ledger.State
	state *ledger.State // with the live slips that have been judged so far
	date  time.Time     // of a block made now
}

type made struct {
	by     *slip
	amount utxo.Amount
}

// add takes in a slip. Of its copies, the one that speaks for it is found by its id.
func (o *outlook) add(s *slip, speaks bool) {
	if o.slips = append(o.slips, s); speaks {
		o.byID[s.id] = s
	}
}

// trace follows the coins from the tip through the slips. It counts on neither
// expiry nor withdrawal: a block can be dated back, and what was closed can be
// posted again.
func (o *outlook) trace() error {
	o.could, o.made = map[utxo.Hash]bool{}, map[utxo.Hash]made{}
	early := map[utxo.Hash][]*slip{} // by a coin that they lack
	for queue := slices.Collect(maps.Values(o.byID)); len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		funds, lacking, err := o.funds(s.Inputs)
		switch {
		case err != nil:
			return err
		case lacking != nil:
			early[*lacking] = append(early[*lacking], s)
			continue
		case s.Kind != txbody.SlipTransfer:
			continue
		}
		coins, _ := s.Transfer().Outputs(funds) // one that overdraws makes none
		o.could[s.id] = coins != nil
		for _, c := range coins {
			o.made[c.ID], s.Change = made{s, c.Amount}, c.ID
			queue = append(queue, early[c.ID]...)
		}
	}
	return nil
}

// funds adds up inputs, or returns one that is neither unspent nor to be made.
func (o *outlook) funds(inputs []utxo.Hash) (sum utxo.Amount, lacking *utxo.Hash, err error) {
	for _, id := range inputs {
		c, unspent, err := o.tip.Coin(id)
		if err != nil {
			return 0, nil, err
		} else if !unspent && o.made[id].by == nil {
			return 0, &id, nil
		}
		sum += c.Amount + o.made[id].amount
	}
	return sum, nil, nil
}

// needs maps each coin that must be spent for a transfer to land, to the slip
// before it that spends that coin, or to nil for its own inputs.
type needs map[utxo.Hash]*slip

func (o *outlook) needs(inputs ...utxo.Hash) needs {
	all := needs{}
	var walk func(inputs []utxo.Hash, by *slip)
	walk = func(inputs []utxo.Hash, by *slip) {
		for _, id := range inputs {
			if _, seen := all[id]; seen {
				continue
			}
			if all[id] = by; o.made[id].by != nil {
				walk(o.made[id].by.Inputs, o.made[id].by)
			}
		}
	}
	walk(inputs, nil)
	return all
}

// clash reports whether two transfers cannot both land: they need one coin, and
// not for one slip that comes before both.
func (n needs) clash(other needs) bool {
	for id, by := range n {
		if otherBy, shared := other[id]; shared && (by == nil || by != otherBy) {
			return true
		}
	}
	return false
}

// pending judges the slips that are on their way, and returns where they stand.
// Afterwards the outlook's state has all that will land.
func (o *outlook) pending(ctx context.Context) (all []*Standing, err error) {
	for _, s := range o.slips {
		if !o.could[s.id] || !s.offered() {
			continue
		}
		standing, err := o.stand(ctx, s)
		if err != nil {
			return nil, err
		}
		all = append(all, standing)
	}
	return all, nil
}

// prune has the journal forget the slips that are long over. It keeps one that never landed if a payment
// with an id rests on its change, since nothing else would show that the payment is dead.
func (o *outlook) prune() error {
	var over []*slip
	for _, s := range o.slips {
		if s.journalled && !o.could[s.id] && o.date.Sub(s.Expires) > keptAfterExpiry {
			over = append(over, s)
		}
	}
	if over == nil {
		return nil
	}
	named, err := o.journal().withIDs()
	if err != nil {
		return err
	}
	var wanted []utxo.Hash
	for _, p := range named {
		for _, t := range p.own() {
			wanted = append(wanted, t.tx.Inputs...)
		}
	}
	// A slip expires after those whose change it spends.
	for _, s := range slices.Backward(over) {
		if slices.Contains(wanted, s.Change) {
			landing, err := o.Chain.HoldingSlip(s.id, time.Time{})
			if landing == nil || err != nil {
				wanted = append(wanted, s.Inputs...)
				continue
			}
		}
		if err := o.journal().forgetSlip(s); err != nil {
			return err
		}
	}
	return nil
}

// Promised returns what a name's slips will pay others when they land, and how
// many they are. For a person, it asks the forge only if the clone wrote one that could.
func (w *Wallet) Promised(ctx context.Context, name string) (sum utxo.Amount, count int, err error) {
	kept, err := w.journal().slips()
	i := slices.IndexFunc(kept, func(s *slip) bool { return ledger.SameName(s.payer(), name) && s.offered() && s.Expires.After(w.now()) })
	who := author{name: name}
	if i >= 0 {
		who = w.authorOf(kept[i])
	} else if !utxo.IsFund(name) {
		return 0, 0, err
	}
	o, err := w.gather(ctx, who)
	if err == nil {
		_, err = o.pending(ctx)
	}
	if err != nil {
		return 0, 0, err
	}
	for _, s := range o.slips {
		if !s.live {
			continue
		}
		_, leaves := paidTo(s.Payments, name)
		sum, count = sum+leaves, count+1
	}
	return sum, count, nil
}
