package wallet

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step/review"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Purse is the user's coins, less those that an open transfer of theirs spends.
type Purse struct {
	Owner string
	// Free is largest first.
	Free []utxo.Coin

	held    map[utxo.Hash]int // the pull request that spends each
	heldSum utxo.Amount
	open    []*review.Review // the user's pull requests
}

// Purse returns the coins that the user can spend now.
func (w *Wallet) Purse(ctx context.Context) (_ *Purse, err error) {
	p := &Purse{held: map[utxo.Hash]int{}}
	if p.Owner, err = w.Name(ctx); err != nil {
		return nil, err
	}
	if p.open, err = w.myReviews(ctx); err != nil {
		return nil, err
	}
	for _, r := range p.open {
		if !w.alive(r) {
			continue
		}
		for _, c := range r.Verdict.Inputs {
			if p.held[c.ID] == 0 {
				p.held[c.ID], p.heldSum = r.Pull.Number, p.heldSum+c.Amount
			}
		}
	}
	index, err := w.Index(ctx)
	if err != nil {
		return nil, err
	}
	p.Free = slices.DeleteFunc(index.Coins(p.Owner), func(c utxo.Coin) bool { return p.held[c.ID] != 0 })
	return p, nil
}

// holder returns an open pull request that spends one of some coins, or 0.
func (p *Purse) holder(coins []utxo.Hash) int {
	for _, id := range coins {
		if n := p.held[id]; n != 0 {
			return n
		}
	}
	return 0
}

// Sum adds up coins of one ledger, whose supply is itself an amount.
func Sum(coins []utxo.Coin) (sum utxo.Amount) {
	for _, c := range coins {
		sum += c.Amount
	}
	return sum
}

// Pick takes the smallest coin that is enough, which leaves the large ones free
// for other transfers, or else the fewest coins.
func (p *Purse) Pick(total utxo.Amount) ([]utxo.Coin, error) {
	for _, c := range slices.Backward(p.Free) {
		if c.Amount >= total {
			return []utxo.Coin{c}, nil
		}
	}
	var sum utxo.Amount
	for i, c := range p.Free {
		if sum += c.Amount; sum >= total {
			return p.Free[:i+1], nil
		}
	}
	if all := sum + p.heldSum; all < total {
		return nil, hint.Refused(hint.With(fmt.Errorf("%s holds %s GTC, %s short of %s",
			p.Owner, text.Number(all), text.Number(total-all), text.Number(total)), "send less, or wait for a payment to land"))
	}
	first := 0
	for _, number := range p.held {
		if first == 0 || number < first {
			first = number
		}
	}
	return nil, hint.Refused(hint.With(fmt.Errorf("%s has %s GTC free, %s short of %s: open transfers spend the other %s, change included",
		p.Owner, text.Number(sum), text.Number(total-sum), text.Number(total), text.Number(p.heldSum)),
		"let one land (`gitcoin status %d --wait`) or cancel it; --csv pays many at once", first))
}

// take returns the coins that the user named, by their txids or the first digits of those.
func (w *Wallet) take(p *Purse, names []string, total utxo.Amount) ([]utxo.Coin, error) {
	var coins []utxo.Coin
	for _, name := range names {
		c, err := w.takeOne(p, strings.ToLower(strings.TrimSpace(name)))
		if err != nil {
			return nil, err
		}
		if slices.Contains(coins, c) {
			return nil, hint.Refused(hint.With(fmt.Errorf("the input %s is listed twice", c.ID), "list each coin once"))
		}
		coins = append(coins, c)
	}
	if sum := Sum(coins); sum < total {
		return nil, ledger.Refuse(ledger.RuleFunds, "the inputs hold %s GTC, %s short of %s", text.Number(sum), text.Number(total-sum), text.Number(total))
	}
	return coins, nil
}

func (w *Wallet) takeOne(p *Purse, digits string) (utxo.Coin, error) {
	const fewest = 8
	const list = "`gitcoin balance --coins` lists your coins"
	low, err := utxo.ParseHash(digits + strings.Repeat("0", max(0, 64-len(digits))))
	if err != nil || len(digits) < fewest {
		return utxo.Coin{}, hint.With(fmt.Errorf("%.70q is not a txid, or its first %d digits or more", digits, fewest), list)
	}
	var found []utxo.Coin
	for _, c := range p.Free {
		if c.ID[0] == low[0] && strings.HasPrefix(c.ID.String(), digits) {
			found = append(found, c)
		}
	}
	if len(found) == 1 {
		return found[0], nil
	} else if len(found) > 1 {
		return utxo.Coin{}, hint.With(fmt.Errorf("%d of your coins begin with %s", len(found), digits), "give more digits")
	}
	for id, number := range p.held {
		if strings.HasPrefix(id.String(), digits) {
			return utxo.Coin{}, hint.Refused(hint.With(fmt.Errorf("the open transfer #%d spends the coin %s", number, digits), "withdraw it with `gitcoin cancel %d`, or name another coin", number))
		}
	}
	if c, unspent, err := w.State.Coin(low); err != nil {
		return c, err
	} else if unspent {
		return c, ledger.Refuse(ledger.RuleOwner, "the coin %s belongs to %s, not to %s", digits, c.Owner, p.Owner)
	}
	return utxo.Coin{}, hint.Refused(hint.With(fmt.Errorf("%s has no unspent coin %s", p.Owner, digits), list))
}
