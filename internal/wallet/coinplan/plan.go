package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxEnded bounds the coins that one transfer spends only to end slips that were given up.
const maxEnded = 20

// atStake returns those of a payment's transfers that could still land, if they
// were reopened, mended or handed in, or if a lost block were made again.
func (o *outlook) atStake(p *payment) (all []*transfer, err error) {
	for _, t := range p.own() {
		dead, err := o.dead(t.tx.Inputs)
		if err != nil {
			return nil, fmt.Errorf("cannot tell whether %s can still land: %w", t.tx.Title(), err)
		}
		if !dead {
			all = append(all, t)
		}
	}
	return all, nil
}

// dead reports whether a transfer with these inputs can never land: a block on
// main's line has spent one of them, or an input of the slip that would make one.
func (o *outlook) dead(inputs []utxo.Hash) (bool, error) {
	_, lacking, err := o.funds(inputs)
	if lacking == nil || err != nil {
		return false, err
	}
	for _, maker := range o.byID {
		if maker.Change == (utxo.Hash{}) || !slices.Contains(inputs, maker.Change) || o.could[maker.id] {
			continue
		}
		if dead, err := o.dead(maker.Inputs); dead || err != nil {
			return dead, err
		}
	}
	spent, err := o.Chain.Spent(inputs)
	if missing, ok := errors.AsType[*gitdb.MissingError](err); ok && missing.Shallow {
		return false, nil // what this clone cannot see proves nothing
	}
	return spent, err
}

// unopposable returns a transfer that no new one can be made to conflict with, or nil:
// it lacks a coin that no block has made, and no coin that it needs is free.
func (p *Purse) unopposable(transfers []*transfer) (*transfer, error) {
	for _, t := range transfers {
		_, lacking, err := p.outlook.funds(t.tx.Inputs)
		if err != nil {
			return nil, err
		}
		if lacking != nil && p.against(p.outlook.needs(t.tx.Inputs...)) == nil {
			return t, nil
		}
	}
	return nil, nil
}

// errStranded refuses to sign beside a transfer that [Purse.unopposable] has returned.
func errStranded(t *transfer, otherwise string) error {
	err := fmt.Errorf("an earlier transfer of this payment, %s, spends a coin that no block of this history has made. "+
		"It can land once one does, and no new transfer can rule that out, so nothing was sent", t.receipt().Label())
	return hint.Refused(hint.With(err,
		"if blocks were given up or undone, have their slips settled again, and then run this again; %s", otherwise))
}

// takeOver has a replacement conflict with all that it replaces, so that only
// one of them can land, whoever reopens or mends the other.
func (s *sending) takeOver(p *payment) error {
	earlier, err := s.purse.outlook.atStake(p)
	if err != nil || earlier == nil {
		return err
	}
	if err := s.oppose(earlier, "if they never will be, pay under an --id that is new"); err != nil {
		return err
	}
	s.say("This replaces an earlier transfer of the same payment. It spends the same coins, so only one of them can land.")
	s.Inputs = nil
	return nil
}

// oppose has the run's transfer conflict with each of some earlier ones.
// Otherwise is the way out for a user if one of them is stranded for good.
func (s *sending) oppose(earlier []*transfer, otherwise string) error {
	stranded, err := s.purse.unopposable(earlier)
	if err != nil {
		return err
	}
	if stranded != nil {
		return errStranded(stranded, otherwise)
	}
	for _, t := range earlier {
		needed := s.purse.outlook.needs(t.tx.Inputs...)
		coins := s.purse.against(needed)
		if coins == nil {
			return s.purse.errHeld(needed)
		}
		s.purse.stake(coins...)
	}
	return nil
}

// against returns free coins whose spending rules a transfer out: those that it
// needs, or else the change of a slip that has taken those.
func (p *Purse) against(needed needs) []utxo.Coin {
	if coins := p.among(needed); coins != nil {
		return coins
	}
	for _, c := range p.Free {
		if p.change[c.ID] && p.outlook.needs(c.ID).clash(needed) {
			return []utxo.Coin{c}
		}
	}
	return nil
}

func (p *Purse) among(needed needs) (coins []utxo.Coin) {
	for _, c := range p.Free {
		if _, ok := needed[c.ID]; ok {
			coins = append(coins, c)
		}
	}
	return coins
}

func (p *Purse) stake(coins ...utxo.Coin) {
	p.staked = append(p.staked, coins...)
	slices.SortFunc(p.staked, func(a, b utxo.Coin) int { return a.ID.Compare(b.ID) })
	p.staked = slices.Compact(p.staked)
}

func (p *Purse) errHeld(needed needs) error {
	const must = "an earlier transfer of this payment could still land, so this one must spend its coins"
	for id := range needed {
		if by := p.held[id]; by != nil {
			return hint.Refused(hint.With(fmt.Errorf("%s, and %s holds those", must, by.Label()),
				"let that land (`gitcoin status %s --wait`) or cancel it, and run this again", by.Ref()))
		}
	}
	return hint.Refused(hint.With(errors.New(must+", and none of them is free"), "see `gitcoin status`"))
}

// endGivenUp has the next transfer, whatever it pays, spend a coin of each slip
// that was given up, refused or let expire. Nothing else takes back a signature.
func (s *sending) endGivenUp(ctx context.Context, p *payment) error {
	o := s.purse.outlook
	for _, old := range o.slips {
		if !o.could[old.id] || !old.journalled && old.issue.Number == 0 || o.byID[old.id] != old || p.has(old.transfer()) {
			continue
		}
		r, err := o.stand(ctx, old)
		if err != nil {
			return err
		} else if r.alive() {
			continue
		}
		coins := s.purse.among(o.needs(old.Inputs...))
		if coins == nil {
			continue
		}
		if !slices.ContainsFunc(coins, func(c utxo.Coin) bool { return slices.Contains(s.purse.staked, c) }) {
			if s.Inputs != nil || len(s.purse.staked) >= maxEnded {
				continue
			}
			s.purse.stake(coins[0])
		}
		if r.Pull.Open {
			s.Warn("%s (%s) will not land, and this ends it; send it again if it is still due", r.Label(), s.InUnit(old.Title()))
		} else {
			s.say("This also ends %s (%s), which was given up: only one of the two can land.", r.Label(), s.InUnit(old.Title()))
		}
	}
	return nil
}
