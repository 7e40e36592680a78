package ledger

import (
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A funding is a new coin, and whose money it is.
type funding struct {
	coin utxo.Coin
	// payers add up to the coin. Each To is a payer here.
	payers []txbody.Payment
}

// deposit puts in escrow those of some new coins that go to a bounty, or to a
// name with no key where the policy returns unclaimed coins.
func (t *trial) deposit(fundings []funding) error {
	var accounts []string
	byAccount := map[string][]funding{}
	for _, f := range fundings {
		if !t.goesInEscrow(f.coin.Owner) {
			continue
		}
		account := Fold(f.coin.Owner)
		if byAccount[account] == nil {
			accounts = append(accounts, account)
		}
		byAccount[account] = append(byAccount[account], f)
	}
	for _, account := range accounts {
		if err := t.depositIn(account, byAccount[account]); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) goesInEscrow(owner string) bool {
	return utxo.IsBounty(owner) || t.Policy.UnclaimedDays > 0 && t.AwaitsKey(owner)
}

// depositIn adds to the escrow of one account. If that is a bounty, the caller
// has checked that it is open, or that the verdict opens it.
func (t *trial) depositIn(account string, fundings []funding) error {
	before, err := t.Escrow(account)
	if err != nil {
		return err
	}
	after := &Escrow{Account: account, Bounty: t.v.Opens}
	if before != nil {
		after.Bounty = before.Bounty
		after.Deposits = slices.Clone(before.Deposits)
	}
	due := t.at.UTC().Truncate(time.Second).Add(t.Policy.Unclaimed())
	if after.Bounty != nil {
		due = after.Bounty.Deadline
	}
	if due.Year() > maxDueYear {
		r := Refuse(RuleTooLarge, "its payment to %s would be due back after the year %d", account, maxDueYear)
		r.Hint = "correct the clock that dates the block"
		return r
	}
	for _, f := range fundings {
		if least := after.LeastDeposit(); f.coin.Amount < least {
			return Refuse(RuleDust, "%s holds %d payments, and now takes only those of %d %s or more",
				utxo.ShortOwner(account), len(after.Deposits), least, t.Policy.Unit())
		}
		for _, p := range f.payers {
			after.Deposits = append(after.Deposits, Deposit{Coin: f.coin.ID, Payer: p.To, Amount: p.Amount, Due: due})
		}
	}
	if len(after.Deposits) > MaxDeposits {
		r := Refuse(RuleTooLarge, "%s would have more than %d unclaimed payments", account, MaxDeposits)
		r.Hint = "ask them to join first"
		return r
	}
	t.saveEscrow(before, after)
	t.v.Escrows = append(t.v.Escrows, after)
	return nil
}

// LeastDeposit returns the smallest payment that the escrow takes next.
//
// Past its first FreeDeposits, each must add a hundredth to the total. So the
// number of deposits stays small enough for one block to release them all, and
// yet an escrow is never full: to shut out a pledge, dust must outweigh it a hundred times.
func (e *Escrow) LeastDeposit() utxo.Amount {
	if len(e.Deposits) < FreeDeposits {
		return 1
	}
	return (e.Total() + 99) / 100
}

// claimDeposits ends the escrow of a name that gets its first key. Its coins are its own from then on.
func (t *trial) claimDeposits() error {
	before, err := t.Escrow(t.v.Author)
	if before != nil {
		t.saveEscrow(before, &Escrow{Account: before.Account})
	}
	return err
}
