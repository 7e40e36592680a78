package ledger

import (
	"time"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Bounty is the part of an [Escrow] that only a bounty has.
type Bounty struct {
	txbody.BountyTerms
	// Opener paid the first pledge.
	Opener string `json:"opener"`
	// Recoveries is how often the arbiter's key had been recovered when the bounty opened.
	Recoveries int `json:"arbiter_recoveries,omitzero"`
	// Outcome is nil while the bounty is open.
	Outcome *Outcome `json:"outcome,omitzero"`
}

// An Outcome says how a bounty closed.
type Outcome struct {
	Closing Closing `json:"closing"`
	// Proposal is the proposal id of the slip or the return that closed it.
	Proposal utxo.Hash `json:"proposal_id"`
	Awards   []Share   `json:"awards,omitempty"`
	Refunds  []Share   `json:"refunds,omitempty"`
}

// A Share is what one account got of a bounty.
type Share struct {
	To     string      `json:"to"`
	Amount utxo.Amount `json:"amount"`
}

// A Closing is one of the ways in which a bounty closes.
type Closing string

// The three ways.
const (
	Awarded   Closing = "awarded"
	Cancelled Closing = "cancelled"
	Expired   Closing = "expired"
)

// OpenAt reports whether a block of some date may still add to the bounty, award it or cancel it.
func (b *Bounty) OpenAt(at time.Time) bool { return b.Outcome == nil && at.Before(b.Deadline) }

// openSlip judges a slip that opens a bounty. But for its terms it is a pay slip,
// whose one payment is the first pledge.
func (t *trial) openSlip(slip *txbody.Slip) error {
	used, err := t.useID(slip)
	if err != nil {
		return err
	}
	if err := t.checkTerms(slip.Terms); err != nil {
		return err
	}
	bounty := &Bounty{BountyTerms: slip.Terms, Opener: t.Spelling(slip.Payer())}
	bounty.Arbiter = t.Spelling(bounty.Arbiter)
	arbiter, err := t.countsOf(bounty.Arbiter)
	if err != nil {
		return err
	}
	bounty.Recoveries = arbiter.Recoveries
	if err := t.countOpenBounties(bounty.Opener, +1); err != nil {
		return err
	}
	t.v.Opens = bounty
	return t.payUnder(used, slip)
}

func (t *trial) checkTerms(terms txbody.BountyTerms) error {
	switch {
	case !isLabel(terms.Subject, MaxSubject):
		return Refuse(RuleBounty, "a subject is one line of at most %d characters, none of them hidden", MaxSubject)
	case !t.CanSpend(terms.Arbiter):
		return Refuse(RuleBounty, "the arbiter %s is neither a fund nor a person with a key", terms.Arbiter)
	case !t.at.Before(terms.Deadline):
		return Refuse(RuleBounty, "its deadline, %s, has passed", terms.Deadline.Format(time.RFC3339))
	case terms.Deadline.Sub(t.at) > MaxEscrowDays*day:
		return Refuse(RuleBounty, "its deadline is more than %d days away", MaxEscrowDays)
	}
	return nil
}

// checkPledge judges a payment to a bounty's account.
func (t *trial) checkPledge(account string) error {
	if t.v.Kind != KindPay && t.v.Opens == nil {
		r := Refuse(RuleBounty, "it pays %s, and only a payment by id can pledge", utxo.ShortOwner(account))
		r.Hint = "pledge with `gitcoin bounty add`"
		return r
	}
	if t.v.Opens != nil {
		return nil // reading the slip has checked that it pays the bounty which it opens
	}
	_, err := t.openBounty(account)
	return err
}

// openBounty returns the escrow of a bounty, or a refusal unless that is open.
func (t *trial) openBounty(account string) (*Escrow, error) {
	e, err := t.Escrow(account)
	switch {
	case err != nil:
		return nil, err
	case e == nil || e.Bounty == nil:
		return nil, Refuse(RuleNoBounty, "there is no %s on this ledger", account)
	case e.Bounty.Outcome != nil:
		return nil, Refuse(RuleBountyClosed, "%s is closed: it was %s", utxo.ShortOwner(account), e.Bounty.Outcome.Closing.inWords())
	case !e.Bounty.OpenAt(t.at):
		return nil, Refuse(RuleBountyClosed, "%s is closed: its deadline, %s, has passed",
			utxo.ShortOwner(account), e.Bounty.Deadline.Format(time.RFC3339))
	}
	return e, nil
}

func (c Closing) inWords() string {
	if c == Expired {
		return "returned at its deadline"
	}
	return string(c)
}

// awardSlip judges the slip with which an arbiter pays a bounty out.
func (t *trial) awardSlip(slip *txbody.Slip) error {
	e, err := t.arbitrate(slip)
	if err != nil {
		return err
	}
	tx := &txbody.Transfer{Payments: slip.Payments}
	if err := t.checkPayees(tx); err != nil {
		return err
	}
	if err := t.checkRecipients(tx); err != nil {
		return err
	}
	total, err := tx.Total()
	if err != nil {
		return Refuse(RuleBody, "%v", err)
	}
	if total > e.Total() {
		r := t.RefuseShort(utxo.ShortOwner(e.Account), e.Total(), total)
		r.Hint = "award no more than is pledged"
		return r
	}
	return t.closeBounty(e, Awarded, slip.Payments)
}

// cancelSlip judges the slip with which an arbiter gives every pledge back.
func (t *trial) cancelSlip(slip *txbody.Slip) error {
	e, err := t.arbitrate(slip)
	if err != nil {
		return err
	}
	return t.closeBounty(e, Cancelled, nil)
}

// arbitrate requires that a slip is signed for the arbiter of an open bounty,
// and returns that bounty's escrow.
func (t *trial) arbitrate(slip *txbody.Slip) (*Escrow, error) {
	if err := t.signForPayer(slip); err != nil {
		return nil, err
	}
	e, err := t.openBounty(slip.Bounty)
	if err != nil {
		return nil, err
	}
	if !SameName(slip.Payer(), e.Bounty.Arbiter) {
		return nil, Refuse(RuleArbiter, "the arbiter of %s is %s, not %s", utxo.ShortOwner(e.Account), e.Bounty.Arbiter, slip.Payer())
	}
	// Otherwise the validators could take any bounty, by recovering its arbiter's key.
	arbiter, err := t.countsOf(e.Bounty.Arbiter)
	if err != nil {
		return nil, err
	}
	if arbiter.Recoveries != e.Bounty.Recoveries {
		r := Refuse(RuleArbiter, "the key of %s has been recovered since %s opened", e.Bounty.Arbiter, utxo.ShortOwner(e.Account))
		r.Hint = "its pledges return at its deadline; open a new bounty for the subject"
		return nil, r
	}
	return e, nil
}

// closeBounty pays the awards, gives the rest back, and records the outcome.
func (t *trial) closeBounty(before *Escrow, closing Closing, awards []txbody.Payment) error {
	if err := t.release(before.Account, before.Deposits, awards); err != nil {
		return err
	}
	closed := *before.Bounty
	closed.Outcome = &Outcome{
		Closing:  closing,
		Proposal: t.v.ID,
		Awards:   sharesOf(awards),
		Refunds:  sharesOf(t.v.Release.Refunds),
	}
	t.v.Release.Bounty = &closed
	t.saveEscrow(before, &Escrow{Account: before.Account, Bounty: &closed, Deposits: before.Deposits})
	return t.countOpenBounties(closed.Opener, -1)
}

func sharesOf(payments []txbody.Payment) (shares []Share) {
	for _, p := range payments {
		shares = append(shares, Share{To: p.To, Amount: p.Amount})
	}
	return shares
}
