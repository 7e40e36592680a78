package proposal

import (
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

const (
	// clockSlack is how far the clock that dates blocks may lag the forge's.
	clockSlack = 10 * time.Minute
	// MaxLookBack keeps an issue that claims to be ancient from costing the whole history.
	MaxLookBack = 60 * 24 * time.Hour
)

// judgeSlip fills in the status of a slip. Pending is as for [StatusAfter].
func (s *Status) judgeSlip(c *chain.Chain, tip, pending *ledger.State, now time.Time) error {
	err := s.checkSlip(c, tip, pending, now)
	s.Refusal = ledger.AsRefusal(err)
	if err != nil && s.Refusal == nil {
		if s.OnForge() {
			return fmt.Errorf("cannot judge #%d: %w", s.Number, err)
		}
		return err // only the caller knows the name of the file or the branch
	}
	if !s.Open {
		s.Verdict = nil
		s.Ballot = nil
		s.Refusal = nil
	}
	return nil
}

// checkSlip returns nil for a slip that is valid or has landed, and otherwise
// its refusal, or the error that kept it from being judged.
func (s *Status) checkSlip(c *chain.Chain, tip, pending *ledger.State, now time.Time) error {
	var err error
	s.Slip, err = ledger.ReadSlip(s.Body)
	if err != nil {
		return err
	}
	s.Deadline = s.Slip.Expires
	if err := s.checkUsed(c, tip, now); err != nil || s.Landed {
		return err
	}
	date, err := c.NextDate(now)
	if missing, ok := errors.AsType[*gitdb.MissingError](err); ok && missing.Shallow {
		date = now // a holder's shallow clone cannot date its ledger
	} else if err != nil {
		return err
	}
	s.Verdict, err = s.applyRules(c, tip, pending, date)
	if refusal := ledger.AsRefusal(err); refusal != nil && !s.leavesTrace() {
		return s.explainRefusal(c, tip, refusal, now)
	}
	if err != nil {
		return err
	}
	s.Ballot, err = vote.Open(tip, s.Verdict, s.Number)
	return err
}

// applyRules has the ledger judge the slip for a block of a date.
func (s *Status) applyRules(c *chain.Chain, tip, pending *ledger.State, date time.Time) (*ledger.Verdict, error) {
	if err := s.refuseDeletedAuthor(); err != nil {
		return nil, err
	}
	posting := ledger.Posting{Slip: s.Slip, At: date}
	if s.OnForge() || tip.Policy.HasForge() {
		posting.By = s.Account()
	}
	if pending != nil && !ledger.Kind(s.Slip.Kind).PicksCoins() { // which rests on no other slip
		verdict, err := ledger.JudgeSlip(pending, posting)
		refusal := ledger.AsRefusal(err)
		if refusal == nil || refusal.Rule != ledger.RuleSpent {
			return verdict, err
		}
		// If only another pending slip spends the coin, either may land first.
		s.Conflict = refusal
	}
	return c.TrySlip(tip, posting)
}

// explainRefusal looks for a refused slip in the blocks, since whatever has
// landed is refused from then on, by one rule or another. It returns nil if the
// slip has landed as this proposal, and otherwise the refusal to show.
func (s *Status) explainRefusal(c *chain.Chain, tip *ledger.State, refusal *ledger.Refusal, now time.Time) error {
	since := s.earliestLanding(now)
	// A transfer whose coin is unspent has not landed, which spares reading the history.
	if len(s.Slip.Inputs) > 0 {
		_, unspent, err := tip.Coin(s.Slip.Inputs[0])
		if err != nil {
			return err
		}
		if unspent {
			return c.Explain(refusal, tip, since)
		}
	}
	if err := s.FindBlock(c, now); err != nil {
		return err
	}
	if s.Block.IsZero() {
		return c.Explain(refusal, tip, since)
	}
	return s.claimBlock()
}

// leavesTrace reports whether the ledger's state shows for ever that a slip has
// landed, so that no block need be read to know it. Each slip of rules 2 uses up
// an id or closes a bounty.
func (s *Status) leavesTrace() bool { return ledger.Kind(s.Slip.Kind).NeedsRules2() }

// checkUsed looks for the trace of a slip, before any other rule can refuse it: a
// slip that has landed will also expire, and its key may be replaced. It returns nil
// if the slip has landed as this proposal, or is still to be judged.
func (s *Status) checkUsed(c *chain.Chain, tip *ledger.State, now time.Time) error {
	if !s.leavesTrace() {
		return nil
	}
	ledgerID, err := tip.LedgerID()
	if err != nil || ledgerID != s.Slip.LedgerID {
		return err // one text gives the same payment id on every ledger
	}
	landed, err := s.readTrace(tip)
	switch {
	case err != nil:
		return err
	case s.usedByOther():
		return s.refuseUsedID()
	case !landed:
		return nil
	case s.OnForge() && s.Open:
		// Only the block says which issue gets the receipt.
		if err := s.FindBlock(c, now); err != nil {
			return err
		}
		return s.claimBlock()
	default:
		s.markLanded()
		return nil
	}
}

// readTrace sets Used, and reports whether this very slip has used its id or closed its bounty.
func (s *Status) readTrace(tip *ledger.State) (landed bool, err error) {
	id := ledger.SlipID(s.Slip)
	if ledger.Kind(s.Slip.Kind).UsesID() {
		s.Used, err = tip.UsedID(s.Slip.Payer(), s.Slip.PaymentID)
		return s.Used != nil && s.Used.Proposal == id, err
	}
	escrow, err := tip.Escrow(s.Slip.Bounty)
	if escrow == nil || escrow.Bounty == nil || escrow.Bounty.Outcome == nil {
		return false, err
	}
	return escrow.Bounty.Outcome.Proposal == id, nil
}

// FindBlock sets Block and RecordedNumber, if a block holds the slip. It reads the
// history back to that block, or to when the slip's issue could first have held it.
func (s *Status) FindBlock(c *chain.Chain, now time.Time) error {
	landing, err := c.HoldingSlip(ledger.SlipID(s.Slip), s.earliestLanding(now))
	if landing != nil {
		s.Block = landing.Block
		s.RecordedNumber = landing.Number
	}
	return err
}

// claimBlock marks a slip that a block holds as landed, or refuses it as a copy. Only the
// issue that the block names has landed, so that no payee sees one payment as two.
func (s *Status) claimBlock() error {
	switch {
	case s.Block.IsZero():
		return ledger.Refuse(ledger.RuleLanded, "it has landed already, before this issue was opened")
	case s.OnForge() && s.RecordedNumber != s.Number && !s.atOldHome():
		landing := chain.SlipLanding{Block: s.Block, Number: s.RecordedNumber}
		return ledger.Refuse(ledger.RuleLanded, "it has landed already, as %s", landing)
	default:
		s.markLanded()
		return nil
	}
}

func (s *Status) markLanded() {
	s.Landed = true
	s.Recorded = ledger.SlipID(s.Slip)
}

// earliestLanding returns a time before which no block can hold the slip,
// whichever issue brought it. Nothing says when a file was written, so for a
// slip that is on no forge the whole history counts.
func (s *Status) earliestLanding(now time.Time) time.Time {
	if !s.OnForge() {
		return time.Time{}
	}
	written := withinLookBack(s.Slip.Expires.Add(-draft.Life(s.Policy, s.Slip)), now)
	if s.Created.Before(written) {
		written = s.Created
	}
	return written.Add(-clockSlack)
}

// EarlierBlock returns the block that holds an earlier text of an issue, or zero.
func (s *Status) EarlierBlock(c *chain.Chain, now time.Time) (object.ID, error) {
	return c.BlockOfIssue(s.Number, withinLookBack(s.Created, now).Add(-clockSlack))
}

// withinLookBack returns t, or the time [MaxLookBack] before now if that is later.
func withinLookBack(t, now time.Time) time.Time {
	limit := now.Add(-MaxLookBack)
	if t.Before(limit) {
		return limit
	}
	return t
}
