package operator

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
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
	date  time.Time
	// joining has the folded names of the holders and funds whose admission waits for votes.
	joining map[string]bool
}

func (r *Report) add(c *chain.Chain, slips []*candidate, now time.Time) (err error) {
	j := judge{chain: c, joining: map[string]bool{}}
	if j.state, err = c.State(); err != nil {
		return err
	}
	if j.date, err = c.NextDate(now); err != nil {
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

// explain returns the refusal of a slip, or else has the row say what it waits for.
func (j judge) explain(c *candidate, row *Row) error {
	var refusal *ledger.Refusal
	// A slip bears no date of its writing, so the whole history is looked at.
	if landing, err := j.chain.HoldingSlip(c.id, time.Time{}); err != nil {
		return err
	} else if landing != nil {
		row.Block = landing.Block
		return ledger.Refuse(ledger.RuleLanded, "it has landed already, in %s", landing)
	}
	if policy := j.state.Policy; policy.HasForge() && !policy.IsMove(c.forms[0]) {
		return &ledger.Refusal{Rule: ledger.RuleRoad, Message: onlyPosted(policy), Hint: "it has just moved; make the proposal again there"}
	}
	for _, form := range c.forms {
		v, err := j.chain.JudgeSlip(j.state, ledger.Posting{Slip: form, At: j.date}, time.Time{})
		switch r := ledger.AsRefusal(err); {
		case err == nil:
			return j.awaitVotes(c, v, row)
		case r == nil:
			return err
		case r.Waits:
			row.Status, row.Message, row.Hint = Waiting, r.Message, r.Hint
			return nil
		case j.awaitsAccounts(form, r):
			row.Status, row.Message, row.Hint = Waiting, r.Message, "it waits for a registration or a new fund that is short of votes"
			return nil
		case refusal == nil || refusal.Rule == ledger.RuleSignature:
			refusal = r
		}
	}
	return refusal
}

// awaitsAccounts reports whether every key and fund that a slip lacks is on its way.
func (j judge) awaitsAccounts(slip *txbody.Slip, r *ledger.Refusal) bool {
	lacking := func(name string) bool { return !j.state.CanSpend(name) && !j.joining[ledger.Fold(name)] }
	return (r.Rule == ledger.RuleNoKey || r.Rule == ledger.RuleRecipient || r.Rule == ledger.RuleNoFund) && !lacking(slip.From) &&
		!slices.ContainsFunc(slip.Payments, func(p txbody.Payment) bool { return lacking(p.To) })
}

func (j judge) awaitVotes(c *candidate, v *ledger.Verdict, row *Row) error {
	ballot, tally, err := c.count(j.state, v)
	if err != nil {
		return err
	}
	switch v.Kind {
	case ledger.KindRegister:
		j.joining[ledger.Fold(v.Author)] = true
	case ledger.KindFundCreate:
		j.joining[ledger.Fold(v.NextFund.Account())] = true
	}
	row.Status, row.Message = Waiting, fmt.Sprintf("it has %d of the %s that it needs", len(tally.Votes), text.Count(ballot.Needed, "approval"))
	if len(tally.Ignored) > 0 {
		row.Message += "; a vote does not count: " + tally.Ignored[0].Reason
	} else if i := slices.IndexFunc(c.copies, func(p paper) bool { return p.badVote != nil }); i >= 0 {
		row.Message += "; " + c.copies[i].badVote.Error()
	}
	silent := slices.DeleteFunc(ballot.Voters, func(name string) bool {
		return slices.ContainsFunc(tally.Votes, func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) })
	})
	row.Hint = "`gitcoin approve` adds the vote of any of: " + text.Cut(strings.Join(silent, ", "), 200)
	return nil
}
