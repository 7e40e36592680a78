package chain

import (
	"iter"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A FundPayment is a slip that has spent a fund's coins.
type FundPayment struct {
	*txbody.Slip
	SlipLanding
	Date time.Time
}

// PaidBy yields what a fund has paid in the blocks dated since or later, newest block first.
func (c *Chain) PaidBy(account string, since time.Time) iter.Seq2[FundPayment, error] {
	return func(yield func(FundPayment, error) bool) {
		for h, err := range c.heldSince(since) {
			if err != nil {
				yield(FundPayment{}, err)
				return
			}
			for _, p := range h.fromFunds {
				if ledger.SameName(utxo.FundPrefix+p.Fund, account) && !yield(p, nil) {
					return
				}
			}
		}
	}
}
