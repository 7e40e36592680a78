package ledger

import (
	"crypto/sha256"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Release is coins leaving an escrow, by an award, a cancellation or a return.
type Release struct {
	// Account is the bounty or the name that they leave.
	Account string
	// Bounty is that bounty, with its outcome. It is nil for a name.
	Bounty *Bounty
	// Awards is what the arbiter pays, and Refunds what goes back, once to each payer.
	Awards, Refunds []txbody.Payment
}

// JudgeReturn judges the return of all that is due in an account's escrow, in a
// block of some date. A return needs no signature and no vote, since it follows
// from the state and the date alone. It closes a bounty.
func JudgeReturn(s *State, account string, at time.Time) (*Verdict, error) {
	t := &trial{State: s, at: at, v: &Verdict{Kind: KindReturn}}
	if err := t.giveBack(account); err != nil {
		return nil, err
	}
	return t.v, nil
}

// ApplyReturns judges and applies the returns that a block of some date lists, in order.
func ApplyReturns(s *State, accounts []string, at time.Time) ([]*Verdict, *State, error) {
	var verdicts []*Verdict
	for _, account := range accounts {
		v, err := JudgeReturn(s, account, at)
		if err != nil {
			return nil, nil, err
		}
		verdicts = append(verdicts, v)
		s = Apply(s, v)
	}
	return verdicts, s, nil
}

func (t *trial) giveBack(account string) error {
	before, err := t.Escrow(account)
	if err != nil {
		return err
	}
	if before == nil || !before.Holds() || before.Account != account {
		return Refuse(RuleReturn, "%.50q holds nothing that could return", account)
	}
	var due, later []Deposit
	parts := []string{account}
	for _, d := range before.Deposits {
		if t.at.Before(d.Due) {
			later = append(later, d)
			continue
		}
		due = append(due, d)
		parts = append(parts, d.Coin.String())
	}
	if due == nil {
		return Refuse(RuleReturn, "nothing of %s is due before %s", account, before.NextDue().Format(time.RFC3339))
	}
	t.v.ID = proposalID(KindReturn, parts...)
	if before.Bounty != nil {
		return t.closeBounty(before, Expired, nil)
	}
	t.saveEscrow(before, &Escrow{Account: account, Deposits: later})
	return t.release(account, due, nil)
}

// release spends the coins of some deposits. It pays the awards from the oldest
// deposits, and gives what is left of each back to its own payer. The awards
// must not pass the deposits.
func (t *trial) release(account string, deposits []Deposit, awards []txbody.Payment) error {
	tx := &txbody.Transfer{Version: 2, From: account}
	for _, d := range deposits {
		tx.Inputs = append(tx.Inputs, d.Coin)
	}
	slices.SortFunc(tx.Inputs, utxo.Hash.Compare)
	tx.Inputs = slices.Compact(tx.Inputs)
	funds, err := t.takeInputs(tx)
	if err != nil {
		return err
	}
	if funds != sumDeposits(deposits) {
		return Refuse(RuleFunds, "the coins of %s hold %d, and its deposits say %d", account, funds, sumDeposits(deposits))
	}

	left := depositQueue(slices.Clone(deposits))
	fundings := make([]funding, len(awards))
	var awarded utxo.Amount
	for i, award := range awards {
		fundings[i].payers = left.take(award.Amount)
		awarded += award.Amount
	}
	refunds := left.take(funds - awarded)

	tx.Payments = slices.Concat(awards, refunds)
	for _, p := range tx.Payments {
		t.v.Outputs = append(t.v.Outputs, utxo.Coin{Owner: p.To, Amount: p.Amount})
	}
	txbody.NameOutputs(t.releaseNonce(), t.v.Outputs)
	if err := t.checkOutputsNew(); err != nil {
		return err
	}
	if err := t.writeCoins(tx); err != nil {
		return err
	}
	t.v.Transfer = tx
	t.v.Release = &Release{Account: account, Awards: awards, Refunds: refunds}
	for i := range fundings {
		fundings[i].coin = t.v.Outputs[i]
	}
	return t.deposit(fundings)
}

// releaseNonce is the hash of the signed message, as for every slip. A return has
// none, and takes its proposal id.
func (t *trial) releaseNonce() utxo.Hash {
	if t.v.Slip == nil {
		return t.v.ID
	}
	return sha256.Sum256(t.message)
}

// A depositQueue is what is left of some deposits, oldest first.
type depositQueue []Deposit

// take removes an amount from the oldest deposits, and returns how much of it
// was each payer's, in the order in which it met them.
func (q *depositQueue) take(amount utxo.Amount) []txbody.Payment {
	var shares []txbody.Payment
	places := map[string]int{}
	for amount > 0 {
		oldest := &(*q)[0]
		part := min(amount, oldest.Amount)
		if _, met := places[oldest.Payer]; !met {
			places[oldest.Payer] = len(shares)
			shares = append(shares, txbody.Payment{To: oldest.Payer})
		}
		shares[places[oldest.Payer]].Amount += part
		amount -= part
		oldest.Amount -= part
		if oldest.Amount == 0 {
			*q = (*q)[1:]
		}
	}
	return shares
}
