package byid

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Consolidation returns the order in which the payer pays their balance to
// themselves. Its block must pick all of their coins for that, and makes one.
func (p *Payer) Consolidation(ctx context.Context) (pay.Order, error) {
	account, err := p.User.Payer(ctx)
	if err != nil {
		return pay.Order{}, err
	}
	coins, err := p.Ledger.Chain.CoinsOf(account)
	if err != nil {
		return pay.Order{}, err
	}
	if len(coins) < 2 {
		return pay.Order{}, hint.Refused(fmt.Errorf("the balance of %s is in one piece, so there is nothing to join", account))
	}
	amount := ledger.Sum(coins[:min(len(coins), txbody.MaxPayInputs)])
	p.Console.Say("This is seldom needed: under rules 2, each payment also tidies its payer's balance.")
	return pay.Order{Payments: []txbody.Payment{{To: account, Amount: amount, Memo: pay.ConsolidateMemo}}}, nil
}
