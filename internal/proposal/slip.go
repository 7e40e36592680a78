package proposal

import (
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

const (
	// clockSlack is how far the clock that dates blocks may lag the forge's.
	clockSlack = 10 * time.Minute
	// MaxLookBack keeps a slip that claims to be ancient from costing the whole history.
	MaxLookBack = 60 * 24 * time.Hour
)

// OfIssue returns an issue as a pull request with no head, which is all that a
// slip is to a forge.
func OfIssue(i forge.Issue) forge.Pull {
	return forge.Pull{
		Number: i.Number, Title: i.Title, Body: i.Body, Author: i.Author, Labels: i.Labels,
		Open: i.Open, Reopened: i.Reopened, Created: i.Created, Updated: i.Updated, URL: i.URL, Comments: i.Comments,
	}
}

// JudgeSlip is [Judge] for what [OfIssue] returns, as if for a block made now.
func JudgeSlip(c *chain.Chain, issue forge.Pull, now time.Time) (*Review, error) {
	state, err := c.State()
	if err != nil {
		return nil, err
	}
	r := &Review{Pull: issue, Policy: state.Policy}
	err = r.judgeSlip(c, state, now)
	if r.Refusal = ledger.AsRefusal(err); err != nil && r.Refusal == nil {
		return nil, fmt.Errorf("cannot judge #%d: %w", issue.Number, err)
	} else if !issue.Open {
		r.Verdict, r.Ballot, r.Refusal = nil, nil, nil
	}
	return r, nil
}

// EarlierBlock returns the block that holds an earlier text of the issue, if any does.
func (r *Review) EarlierBlock(c *chain.Chain, now time.Time) (object.ID, error) {
	since := slices.MaxFunc([]time.Time{r.Pull.Created, now.Add(-MaxLookBack)}, time.Time.Compare)
	return c.BlockOfIssue(r.Pull.Number, since.Add(-clockSlack))
}

// earliest returns when the slip could first have landed, through any issue.
func (r *Review) earliest(now time.Time) time.Time {
	life := draft.Life(r.Policy, r.Slip)
	written := slices.MaxFunc([]time.Time{r.Slip.Expires.Add(-life), now.Add(-MaxLookBack)}, time.Time.Compare)
	return slices.MinFunc([]time.Time{written, r.Pull.Created}, time.Time.Compare)
}

func (r *Review) judgeSlip(c *chain.Chain, state *ledger.State, now time.Time) (err error) {
	if r.Slip, err = ledger.ReadSlip(r.Pull.Body); err != nil {
		return err
	}
	r.Deadline = r.Slip.Expires
	date, err := c.NextDate(now)
	if err != nil {
		return err
	}
	since := r.earliest(now).Add(-clockSlack)
	r.Verdict, err = ledger.JudgeSlip(state, ledger.Posting{Slip: r.Slip, By: r.Author(), At: date})
	if r.Pull.Author.ID < 1 {
		r.Verdict, err = nil, ledger.Refuse(ledger.RuleAuthor, "the account that opened it is gone")
	}
	if err == nil {
		r.Ballot, err = vote.Open(state, r.Verdict, r.Pull.Number)
		return err
	} else if ledger.AsRefusal(err) == nil {
		return err
	}
	// Whatever has landed is refused from then on, by one rule or another.
	id := ledger.SlipID(r.Slip)
	switch landing, errLook := c.HoldingSlip(id, since); {
	case errLook != nil:
		return errLook
	case landing == nil:
		return c.Explain(ledger.AsRefusal(err), state, since)
	case landing.Number != r.Pull.Number && !r.atOldHome():
		r.Block = landing.Block
		return ledger.Refuse(ledger.RuleLanded, "it has landed already, as %s", landing)
	default:
		r.Landed, r.Block, r.Recorded = true, landing.Block, id
		return nil
	}
}
