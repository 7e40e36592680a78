package genesis

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// rest returns the account that gets what the shares leave of the supply.
func (p Plan) rest() string {
	if p.Fund != nil {
		return utxo.FundPrefix + p.Fund.Name
	}
	return p.Founder.Login
}

// NamesRest reports whether a share goes to the account that would get the rest.
// The shares must then be the whole supply.
func (p Plan) NamesRest() bool {
	return slices.ContainsFunc(p.Shares, func(share ledger.Holding) bool { return ledger.SameName(share.Owner, p.rest()) })
}

// Shared returns the sum of the shares. It refuses two shares for one holder.
func (p Plan) Shared() (sum utxo.Amount, err error) {
	seen := map[string]bool{}
	for _, share := range p.Shares {
		if seen[ledger.Fold(share.Owner)] {
			return 0, hint.With(fmt.Errorf("%s has two shares", share.Owner), "give their sum once")
		}
		seen[ledger.Fold(share.Owner)] = true
		sum, err = sum.Add(share.Amount)
		if err != nil {
			return 0, hint.With(fmt.Errorf("the shares add up to more than the supply can be, %s", text.Number(utxo.MaxAmount)),
				"lower them")
		}
	}
	return sum, nil
}

// holdings returns the shares, after one for what they leave of the supply.
func (p Plan) holdings(unit string) ([]ledger.Holding, error) {
	shared, err := p.Shared()
	switch {
	case err != nil:
		return nil, err
	case shared == p.Supply:
		return p.Shares, nil
	case shared > p.Supply:
		return nil, hint.With(fmt.Errorf("the shares add up to more than the supply of %s %s", text.Number(p.Supply), unit),
			"lower them, or raise --supply to %d or more", shared)
	case !p.NamesRest():
		return slices.Insert(slices.Clone(p.Shares), 0, ledger.Holding{Owner: p.rest(), Amount: p.Supply - shared}), nil
	}
	err = fmt.Errorf("%s is the founder, who gets all that the other holders do not", p.rest())
	if p.Fund != nil {
		err = fmt.Errorf("%s gets all that the holders do not", p.rest())
	}
	return nil, hint.With(err, "leave that share out, or give --supply %d, the sum of the shares", shared)
}
