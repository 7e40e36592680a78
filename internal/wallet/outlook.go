package wallet

import (
	"context"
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

	byID   map[utxo.Hash]*slip
	makers map[utxo.Hash]*slip // by the txid of each coin that they would make
	could  map[*slip]bool

	tip   *ledger.State
	state *ledger.State // with the live slips that have been judged so far
	date  time.Time     // of a block made now
}

// add takes in a slip. Of its copies, the one that speaks for it is found by its id and its coins.
func (o *outlook) add(s *slip, speaks bool) {
	if o.slips = append(o.slips, s); !speaks {
		return
	}
	if o.byID[s.id] = s; s.Kind == txbody.SlipTransfer {
		// A txid does not depend on the funds, and with the most there can be there is change.
		coins, _ := s.Transfer().Outputs(utxo.MaxAmount) // a slip that was read has passed its checks
		for _, c := range coins {
			o.makers[c.ID] = s
		}
	}
}

// couldLand reports whether each of a transfer's inputs is unspent, or would be
// made by a slip that could land. It counts on neither expiry nor withdrawal: a
// block can be dated back, and whatever was closed can be posted again.
func (o *outlook) couldLand(inputs []utxo.Hash) (bool, error) {
	for _, id := range inputs {
		_, there, err := o.tip.Coin(id)
		if maker := o.makers[id]; err == nil && !there && maker != nil {
			there, err = o.unsettled(maker)
		}
		if err != nil || !there {
			return false, err
		}
	}
	return true, nil
}

// unsettled reports whether a slip is a transfer that has not landed, and could.
func (o *outlook) unsettled(s *slip) (could bool, err error) {
	could, known := o.could[s]
	if !known && s.Kind == txbody.SlipTransfer {
		if could, err = o.couldLand(s.Inputs); err == nil {
			o.could[s] = could
		}
	}
	return could, err
}

// parent returns the slip that must land before a coin exists, or nil.
func (o *outlook) parent(coin utxo.Hash) (*slip, error) {
	maker := o.makers[coin]
	if maker == nil {
		return nil, nil
	}
	if could, err := o.unsettled(maker); !could {
		return nil, err
	}
	return maker, nil
}

// needs maps each coin that must be spent for a transfer to land, to the slip
// before it that spends that coin, or to nil for its own inputs.
type needs map[utxo.Hash]*slip

func (o *outlook) needs(inputs []utxo.Hash) (needs, error) {
	all := needs{}
	var walk func(inputs []utxo.Hash, by *slip) error
	walk = func(inputs []utxo.Hash, by *slip) error {
		for _, id := range inputs {
			if _, seen := all[id]; seen {
				continue
			}
			all[id] = by
			parent, err := o.parent(id)
			if parent != nil {
				err = walk(parent.Inputs, parent)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return all, walk(inputs, nil)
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
		could, err := o.unsettled(s)
		if err != nil {
			return nil, err
		} else if !could || !s.offered() {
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

// prune has the journal forget the slips that are long over.
func (o *outlook) prune() error {
	for _, s := range o.slips {
		could, err := o.unsettled(s)
		if err == nil && !could && s.journalled && o.date.Sub(s.Expires) > keptAfterExpiry {
			err = o.journal().forgetSlip(s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Promised returns what a name's slips will pay others when they land, and how
// many they are. It asks the forge only if the clone wrote one that could.
func (w *Wallet) Promised(ctx context.Context, name string) (sum utxo.Amount, count int, err error) {
	kept, err := w.journal().slips()
	i := slices.IndexFunc(kept, func(s *slip) bool { return ledger.SameName(s.From, name) && s.offered() && s.Expires.After(w.now()) })
	if i < 0 {
		return 0, 0, err
	}
	o, err := w.gather(ctx, w.authorOf(kept[i]))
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
		count++
		for _, p := range s.Payments {
			if !ledger.SameName(p.To, name) {
				sum += p.Amount
			}
		}
	}
	return sum, count, nil
}
