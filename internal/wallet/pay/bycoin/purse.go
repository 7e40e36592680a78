package wallet

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Purse is the user's coins or a fund's, less those that an open transfer spends.
// For a slip it also has the change of earlier slips.
type Purse struct {
	Owner string
	// Free is largest first.
	Free []utxo.Coin

	change map[utxo.Hash]bool // those of Free that no block has made yet
	staked []utxo.Coin        // those of Free that the next transfer must spend

	held    map[utxo.Hash]*Standing // what spends each
	heldSum utxo.Amount             // of those whose change is not in Free
	open    []*Standing             // the user's pull requests, and their slips that pay
	outlook *outlook
}

// Purse returns the coins that the user can spend now.
func (w *Wallet) Purse(ctx context.Context) (_ *Purse, err error) {
	p := &Purse{held: map[utxo.Hash]*Standing{}, change: map[utxo.Hash]bool{}}
	if p.Owner, err = w.payer(ctx); err != nil {
		return nil, err
	}
	who := author{name: p.Owner, spends: true}
	if w.Fund == "" {
		who = author{name: p.Owner, login: w.account.Login}
		if p.open, err = w.myPulls(ctx); err != nil {
			return nil, err
		}
	}
	if p.outlook, err = w.gather(ctx, who); err != nil {
		return nil, err
	}
	slips, err := p.outlook.pending(ctx)
	if err != nil {
		return nil, err
	}
	index, err := w.Index(ctx)
	if err != nil {
		return nil, err
	}
	p.open, p.Free = append(p.open, slips...), index.Coins(p.Owner)
	for _, r := range p.open {
		if r.alive() {
			p.hold(r, w.writesSlips())
		}
	}
	p.Free = slices.DeleteFunc(p.Free, func(c utxo.Coin) bool { return p.held[c.ID] != nil })
	if len(p.change) > 0 {
		slices.SortStableFunc(p.Free, func(a, b utxo.Coin) int { return cmp.Compare(b.Amount, a.Amount) })
	}
	return p, nil
}

func (p *Purse) hold(r *Standing, forSlip bool) {
	chains := forSlip && r.slip != nil && r.slip.live
	for _, c := range r.Verdict.Inputs {
		if p.held[c.ID] == nil && !chains && r.After == nil {
			p.heldSum += c.Amount
		}
		p.held[c.ID] = cmp.Or(p.held[c.ID], r)
	}
	for _, c := range r.Verdict.Outputs {
		if chains && ledger.SameName(c.Owner, p.Owner) {
			p.Free, p.change[c.ID] = append(p.Free, c), true
		}
	}
}

// holder returns an open proposal that spends one of some coins, or nil.
func (p *Purse) holder(coins []utxo.Hash) *Standing {
	for _, id := range coins {
		if r := p.held[id]; r != nil {
			return r
		}
	}
	return nil
}

// Sum adds up coins of one ledger, whose supply is itself an amount.
func Sum(coins []utxo.Coin) (sum utxo.Amount) {
	for _, c := range coins {
		sum += c.Amount
	}
	return sum
}

// Pick adds to the coins that must be spent. It takes change that no block has
// made yet only if the other coins fall short, since that ties two slips together.
func (p *Purse) Pick(total utxo.Amount) ([]utxo.Coin, error) {
	if Sum(p.staked) >= total {
		return p.staked, nil
	}
	for _, wary := range []bool{true, false} {
		coins := slices.DeleteFunc(slices.Clone(p.Free), func(c utxo.Coin) bool { return slices.Contains(p.staked, c) || wary && p.change[c.ID] })
		if picked := pick(coins, total-Sum(p.staked)); picked != nil {
			return slices.Concat(p.staked, picked), nil
		}
	}
	return nil, p.errShort(total)
}

// pick takes the smallest coin that is enough, which leaves the large ones free
// for other transfers, or else the fewest coins.
func pick(coins []utxo.Coin, total utxo.Amount) []utxo.Coin {
	for _, c := range slices.Backward(coins) {
		if c.Amount >= total {
			return []utxo.Coin{c}
		}
	}
	var sum utxo.Amount
	for i, c := range coins {
		if sum += c.Amount; sum >= total {
			return coins[:i+1]
		}
	}
	return nil
}

func (p *Purse) errShort(total utxo.Amount) error {
	sum, after := Sum(p.Free), ""
	if slices.ContainsFunc(p.open, func(r *Standing) bool { return r.slip != nil && r.slip.live }) && p.heldSum == 0 {
		after = ", once their open slips have landed"
	}
	if all := sum + p.heldSum; all < total {
		return hint.Refused(hint.With(fmt.Errorf("%s holds %s, %s short of %s%s",
			p.Owner, p.outlook.Amount(all), text.Number(total-all), text.Number(total), after), "send less, or wait for a payment to land"))
	}
	first := p.open[slices.IndexFunc(p.open, func(r *Standing) bool { return r.alive() && r.Verdict.Inputs != nil })]
	return hint.Refused(hint.With(fmt.Errorf("%s has %s free, %s short of %s: open transfers spend the other %s, change included",
		p.Owner, p.outlook.Amount(sum), text.Number(total-sum), text.Number(total), text.Number(p.heldSum)),
		"let one land (`gitcoin status %s --wait`) or cancel it; --csv pays many at once", first.Ref()))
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
		return nil, ledger.Refuse(ledger.RuleFunds, "the inputs hold %s, %s short of %s", w.Amount(sum), text.Number(total-sum), text.Number(total))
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
	for id, by := range p.held {
		if strings.HasPrefix(id.String(), digits) {
			return utxo.Coin{}, hint.Refused(hint.With(fmt.Errorf("the open transfer %s spends the coin %s", by.Label(), digits), "withdraw it with `gitcoin cancel %s`, or name another coin", by.Ref()))
		}
	}
	if c, unspent, err := w.State.Coin(low); err != nil {
		return c, err
	} else if unspent {
		return c, ledger.Refuse(ledger.RuleOwner, "the coin %s belongs to %s, not to %s", digits, c.Owner, p.Owner)
	}
	return utxo.Coin{}, hint.Refused(hint.With(fmt.Errorf("%s has no unspent coin %s", p.Owner, digits), list))
}
