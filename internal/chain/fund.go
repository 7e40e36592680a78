package chain

import (
	"fmt"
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
		for l, err := range (history{c, c.tip}).back() {
			var paid []FundPayment
			var date time.Time
			if err == nil {
				paid, date, err = c.paidIn(l, account)
			}
			if err != nil {
				yield(FundPayment{}, err)
				return
			} else if !date.IsZero() && date.Before(since) {
				return
			}
			for _, p := range paid {
				if !yield(p, nil) {
					return
				}
			}
		}
	}
}

// paidIn gives a date only for a recorded block, since other commits may have any.
func (c *Chain) paidIn(l *link, account string) (paid []FundPayment, date time.Time, err error) {
	commit, err := c.Repo.Commit(l.id)
	if err != nil {
		return nil, date, err
	}
	record, err := ownRecord(c.Repo, commit)
	if record == nil {
		return nil, date, err
	}
	for _, e := range record.Entries {
		if !e.IsSlip() || e.Kind != ledger.KindTransfer {
			continue
		}
		slip, err := txbody.ParseSlip(e.Body)
		if err != nil {
			return nil, date, fmt.Errorf("a slip of the block %s cannot be read: %w", l.id.Short(), err)
		} else if ledger.SameName(utxo.FundPrefix+slip.Fund, account) {
			paid = append(paid, FundPayment{slip, SlipLanding{l.id, e.Pull}, commit.Committed})
		}
	}
	return paid, commit.Committed, nil
}
