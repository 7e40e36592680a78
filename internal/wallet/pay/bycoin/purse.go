package bycoin

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/coinplan"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Purse is a payer's coins, less those that an open transfer spends.
// For a slip it also has the change of earlier slips.
type Purse struct {
	*coinplan.Purse
	Owner string

	ledger *view.View
	set    *pending.Set
	// open has the user's pull requests, and the payer's slips that are on their way.
	open []*pending.Entry
}

// Purse returns the coins that the user can spend now. It writes nothing.
func (p *Payer) Purse(ctx context.Context) (*Purse, error) {
	owner, err := p.User.Payer(ctx)
	if err != nil {
		return nil, err
	}
	purse := &Purse{Owner: owner, ledger: p.Ledger}
	filter := pending.Filter{Name: owner, Closed: true}
	if !utxo.IsFund(owner) {
		filter = pending.Filter{Name: owner, Login: p.User.Account().Login}
		purse.open, err = p.Pending.MyPulls(ctx)
		if err != nil {
			return nil, err
		}
	}
	purse.set, err = p.Pending.Read(ctx, filter)
	if err != nil {
		return nil, err
	}
	slips, err := purse.set.Transfers(ctx)
	if err != nil {
		return nil, err
	}
	purse.open = append(purse.open, slips...)
	index, err := p.Ledger.Index(ctx)
	if err != nil {
		return nil, err
	}
	f, err := p.form()
	if err != nil {
		return nil, err
	}

	var open []coinplan.Open
	for _, e := range purse.Underway() {
		open = append(open, coinplan.Open{
			Name:      e.Label(),
			Inputs:    e.Verdict.Inputs,
			Outputs:   e.Verdict.Outputs,
			Spendable: f.isSlip() && isApplied(e),
			Waits:     e.After != nil,
		})
	}
	purse.Purse = coinplan.NewPurse(purse.set.Coins, owner, index.Coins(owner), open)
	return purse, nil
}

func isApplied(e *pending.Entry) bool { return e.Known != nil && e.Known.Applied() }

// Underway returns the payer's transfers that can land as they stand.
func (p *Purse) Underway() []*pending.Entry {
	return slices.DeleteFunc(slices.Clone(p.open), func(e *pending.Entry) bool {
		return !e.Viable() || e.Verdict.Transfer == nil
	})
}

// refOf returns what a command line calls the open transfer that has a label.
func (p *Purse) refOf(label string) string {
	i := slices.IndexFunc(p.open, func(e *pending.Entry) bool { return e.Label() == label })
	return p.open[i].Ref()
}

// Check returns why the free coins cannot pay a total, or nil.
func (p *Purse) Check(total utxo.Amount) error {
	free := ledger.Sum(p.Free)
	if free >= total {
		return nil
	}
	if all := free + p.Held; all < total {
		after := ""
		if p.Held == 0 && slices.ContainsFunc(p.open, isApplied) {
			after = ", once their open slips have landed"
		}
		err := fmt.Errorf("%s holds %s, %s short of %s%s",
			p.Owner, p.ledger.Amount(all), text.Number(total-all), text.Number(total), after)
		return console.Refuse(err, "send less, or wait for a payment to land")
	}
	err := fmt.Errorf("%s has %s free, %s short of %s: open transfers spend the other %s, change included",
		p.Owner, p.ledger.Amount(free), text.Number(total-free), text.Number(total), text.Number(p.Held))
	return console.Refuse(err, "let one land (`gitcoin status %s --wait`) or cancel it; --csv pays many at once",
		p.Underway()[0].Ref())
}

// take returns the coins that the user named, by their txids or the first digits of those.
func (p *Purse) take(names []string, total utxo.Amount) ([]utxo.Coin, error) {
	var coins []utxo.Coin
	for _, name := range names {
		coin, err := p.takeOne(strings.ToLower(strings.TrimSpace(name)))
		if err != nil {
			return nil, err
		}
		if slices.Contains(coins, coin) {
			return nil, console.Refuse(fmt.Errorf("the input %s is listed twice", coin.ID), "list each coin once")
		}
		coins = append(coins, coin)
	}
	if sum := ledger.Sum(coins); sum < total {
		return nil, ledger.Refuse(ledger.RuleFunds, "the inputs hold %s, %s short of %s",
			p.ledger.Amount(sum), text.Number(total-sum), text.Number(total))
	}
	return coins, nil
}

const listsCoins = "`gitcoin balance --coins` lists your coins"

func (p *Purse) takeOne(digits string) (utxo.Coin, error) {
	const fewest = 8
	padded, err := utxo.ParseHash(digits + strings.Repeat("0", max(0, 64-len(digits))))
	if err != nil || len(digits) < fewest {
		err := fmt.Errorf("%.70q is not a txid, or its first %d digits or more", digits, fewest)
		return utxo.Coin{}, hint.With(err, listsCoins)
	}
	matches := func(c utxo.Coin) bool { return c.ID[0] == padded[0] && strings.HasPrefix(c.ID.String(), digits) }
	var found []utxo.Coin
	for _, coin := range p.Free {
		if matches(coin) {
			found = append(found, coin)
		}
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if len(found) > 1 {
		return utxo.Coin{}, hint.With(fmt.Errorf("%d of your coins begin with %s", len(found), digits),
			"give more digits")
	}
	for _, e := range p.Underway() {
		if slices.ContainsFunc(e.Verdict.Inputs, matches) {
			return utxo.Coin{}, console.Refuse(fmt.Errorf("the open transfer %s spends the coin %s", e.Label(), digits),
				"withdraw it with `gitcoin cancel %s`, or name another coin", e.Ref())
		}
	}
	coin, unspent, err := p.ledger.State.Coin(padded)
	if err != nil {
		return utxo.Coin{}, err
	}
	if unspent {
		return utxo.Coin{}, ledger.Refuse(ledger.RuleOwner, "the coin %s belongs to %s, not to %s", digits, coin.Owner,
			p.Owner)
	}
	return utxo.Coin{}, console.Refuse(fmt.Errorf("%s has no unspent coin %s", p.Owner, digits), listsCoins)
}
