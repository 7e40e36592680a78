package operator

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Status is how a slip came out.
type Status string

// The statuses.
const (
	Landed  Status = "landed"
	Refused Status = "refused"
	// Waiting is for a slip that lacks only votes, or an earlier slip.
	Waiting Status = "waiting"
)

// A Report is what a run did.
type Report struct {
	Landed  int `json:"landed"`
	Refused int `json:"refused"`
	Waiting int `json:"waiting"`

	Branch string    `json:"branch"`
	Tip    object.ID `json:"tip"`
	// Repair is the one that landed before the blocks, if any did.
	Repair object.ID   `json:"repair,omitzero"`
	Blocks []object.ID `json:"blocks"`
	Slips  []Row       `json:"slips"`
}

// A Row is one slip, however many copies came. Its text can quote a stranger's.
type Row struct {
	Status  Status          `json:"status"`
	Sources []string        `json:"sources"`
	ID      utxo.Hash       `json:"id,omitzero"`
	Kind    txbody.SlipKind `json:"kind,omitzero"`
	From    string          `json:"from,omitzero"`
	Title   string          `json:"title,omitzero"`
	// Block holds the slip, since this run or an earlier one.
	Block   object.ID   `json:"block,omitzero"`
	Rule    ledger.Rule `json:"rule,omitzero"`
	Message string      `json:"message,omitzero"`
	Hint    string      `json:"hint,omitzero"`
}

// A judge says why slips have not landed, once all that can have.
type judge struct {
	chain *chain.Chain
	state *ledger.State
	now   time.Time
	// joining has the folded names of the holders and funds whose admission waits for votes.
	joining map[string]bool
}

func (r *Report) add(c *chain.Chain, slips []*candidate, now time.Time) (err error) {
	j := judge{chain: c, now: now, joining: map[string]bool{}}
	if j.state, err = c.State(); err != nil {
		return err
	}
	counts := map[Status]*int{Landed: &r.Landed, Refused: &r.Refused, Waiting: &r.Waiting}
	for _, slip := range slips {
		row, err := j.row(slip)
		if err != nil {
			return fmt.Errorf("cannot judge %s: %w", row.Sources[0], err)
		}
		if row.Rule != ledger.RuleLanded || slices.ContainsFunc(slip.copies, func(p paper) bool { return p.named }) {
			r.Slips = append(r.Slips, row)
			*counts[row.Status]++
		}
	}
	return nil
}

func (j judge) row(c *candidate) (Row, error) {
	row := Row{Status: Landed, ID: c.id, Block: c.block}
	for _, p := range c.copies {
		row.Sources = append(row.Sources, p.source)
	}
	row.Sources = slices.Compact(row.Sources)
	refusal := c.copies[0].refusal
	if len(c.forms) > 0 {
		row.Kind, row.From, row.Title = c.forms[0].Kind, c.forms[0].From, c.forms[0].Title()
		if c.block.IsZero() {
			err := j.explain(c, &row)
			if refusal = ledger.AsRefusal(err); refusal == nil {
				return row, err
			}
		}
	}
	if refusal != nil {
		row.Status, row.Rule, row.Message, row.Hint = Refused, refusal.Rule, refusal.Message, refusal.Hint
	}
	c.final = refusal == nil || !needsLaterTools(refusal)
	return row, nil
}

// needsLaterTools reports whether a later version of the tools may land what this one refuses.
func needsLaterTools(refusal *ledger.Refusal) bool {
	return errors.Is(refusal, ledger.ErrUpgrade) || errors.Is(refusal, txbody.ErrSlipKind)
}

// explain returns the refusal of a slip that this run has not landed, or else has
// the row say what it waits for.
func (j judge) explain(c *candidate, row *Row) error {
	var refusal *ledger.Refusal
	for _, form := range c.forms {
		p := proposal.FromSlip(c.copies[0].origin, form, forge.User{})
		status, err := proposal.StatusOf(j.chain, p, j.now)
		if err != nil {
			return err
		}
		switch {
		case status.Landed:
			row.Block = status.Block
			landing := chain.SlipLanding{Block: status.Block, Number: status.RecordedNumber}
			return ledger.Refuse(ledger.RuleLanded, "it has landed already, in %s", landing)
		case status.Policy.HasForge() && !status.Policy.IsMove(form):
			return &ledger.Refusal{
				Rule:    ledger.RuleRoad,
				Message: onlyPosted(status.Policy),
				Hint:    "it has just moved; make the proposal again there",
			}
		case status.Verdict != nil:
			return j.awaitVotes(c, status, row)
		case status.Early():
			row.wait(status.Refusal.Message, status.Refusal.Hint)
			return nil
		case j.awaitsAccounts(form, status.Refusal):
			row.wait(status.Refusal.Message, "it waits for a registration or a new fund that is short of votes")
			return nil
		case refusal == nil || refusal.Rule == ledger.RuleSignature:
			// A copy with a bad signature must not hide why the true one is refused.
			refusal = status.Refusal
		}
	}
	return refusal
}

func (r *Row) wait(message, hint string) {
	r.Status = Waiting
	r.Message = message
	r.Hint = hint
}

// awaitsAccounts reports whether every key and fund that a slip lacks is on its way.
func (j judge) awaitsAccounts(slip *txbody.Slip, r *ledger.Refusal) bool {
	lacking := func(name string) bool { return !j.state.CanSpend(name) && !j.joining[ledger.Fold(name)] }
	return (r.Rule == ledger.RuleNoKey || r.Rule == ledger.RuleRecipient || r.Rule == ledger.RuleNoFund) && !lacking(slip.From) &&
		!slices.ContainsFunc(slip.Payments, func(p txbody.Payment) bool { return lacking(p.To) })
}

// awaitVotes has the row of a valid slip say whose votes it lacks.
func (j judge) awaitVotes(c *candidate, status *proposal.Status, row *Row) error {
	if err := status.CountLines(c.votes); err != nil {
		return err
	}
	v := status.Verdict
	switch v.Kind {
	case ledger.KindRegister:
		j.joining[ledger.Fold(v.Author)] = true
	case ledger.KindFundCreate:
		j.joining[ledger.Fold(v.NextFund.Account())] = true
	}
	tally := status.Tally
	needed := text.Count(status.Ballot.Needed, "approval")
	message := fmt.Sprintf("it has %d of the %s that it needs", len(tally.Votes), needed)
	unreadable := slices.IndexFunc(c.copies, func(p paper) bool { return p.badVote != nil })
	if len(tally.Ignored) > 0 {
		message += "; a vote does not count: " + tally.Ignored[0].Reason
	} else if unreadable >= 0 {
		message += "; " + c.copies[unreadable].badVote.Error()
	}
	missing := text.Cut(strings.Join(status.MissingVoters(), ", "), 200)
	row.wait(message, "`gitcoin approve` adds the vote of any of: "+missing)
	return nil
}
